// What the browser keeps between visits. It may refuse to, and the inbox then merely forgets.

type Shelf = 'localStorage' | 'sessionStorage';

/** Found from this script's own URL, which is right with or without the page's closing slash. */
export const gatewayUrl = import.meta.url.replace(/\/assets\/[^/]*$/, '');

/** Two gateways may share an origin under different sub-paths. */
const slot = (name: string): string => `mailwire ${gatewayUrl} ${name}`;

export function recall<Value>(name: string, shelf: Shelf = 'localStorage'): Value | undefined {
  try {
    return (JSON.parse(window[shelf].getItem(slot(name)) ?? 'null') as Value | null) ?? undefined;
  } catch {
    return undefined;
  }
}

export function remember(name: string, value: unknown, shelf: Shelf = 'localStorage'): void {
  try {
    if (value === undefined) window[shelf].removeItem(slot(name));
    else window[shelf].setItem(slot(name), JSON.stringify(value));
  } catch {
    // Storage is blocked or full.
  }
}
