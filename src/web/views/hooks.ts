import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';

export function useRedraw(): () => void {
  const [, setCount] = useState(0);
  return () => setCount((count) => count + 1);
}

/** Listens on the window for as long as the component lasts, always with the latest `listener`. */
export function useWindowEvent<Name extends keyof WindowEventMap>(
  name: Name,
  listener: (event: WindowEventMap[Name]) => void,
): void {
  const latest = useRef(listener);
  latest.current = listener;
  useLayoutEffect(() => {
    const call = (event: WindowEventMap[Name]): void => latest.current(event);
    addEventListener(name, call);
    return () => removeEventListener(name, call);
  }, [name]);
}

/** Single keys, by `KeyboardEvent.key`. They rest while the user types or a dialog is open. */
export function useShortcuts(actions: Record<string, ((event: KeyboardEvent) => void) | undefined>): void {
  useWindowEvent('keydown', (event) => {
    const busy =
      (event.target as Element).closest('input, textarea') ?? document.querySelector('dialog[open]');
    const action = actions[event.key];
    if (!action || busy || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action(event);
  });
}

export interface Loaded<Value> {
  value?: Value;
  error?: Error;
}

/** The outcome of `load`, which runs again when `key` changes. Until then the last outcome stays. */
export function useLoaded<Value>(load: () => Promise<Value>, key: unknown): Loaded<Value> {
  const [outcome, setOutcome] = useState<Loaded<Value>>({});
  useEffect(() => {
    let wanted = true;
    load().then(
      (value) => wanted && setOutcome({ value }),
      (error: Error) => wanted && setOutcome({ error }),
    );
    return () => void (wanted = false);
  }, [key]);
  return outcome;
}
