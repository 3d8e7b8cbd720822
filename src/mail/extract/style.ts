// The little of CSS that decides what a reader notices. A style is a set of these bits.
import { remembering } from './remember.js';

export const HIDDEN = 1;
export const BOLD = 2;
export const LARGE = 4;
/** It has a background or a frame, as a button does. */
export const FILLED = 8;
export const STRUCK = 16;

const DECLARATION =
  /(?:^|[;\s])(display|visibility|opacity|max-height|font-size|font-weight|letter-spacing|background(?:-color)?|border-radius|text-decoration(?:-line)?)\s*:\s*([^;!]*)/gi;
const PIXELS: Record<string, number> = {
  pt: 4 / 3,
  em: 16,
  rem: 16,
  '%': 0.16,
};

function isLarge(size: string): boolean {
  const unit = /pt|r?em|%/.exec(size)?.[0] ?? '';
  return parseFloat(size) * (PIXELS[unit] ?? 1) >= 20 || size.includes('x-large');
}

function styleOfDeclaration(property: string, value: string): number {
  switch (property) {
    case 'display':
      return value.startsWith('none') ? HIDDEN : 0;
    case 'visibility':
      return value.startsWith('hidden') ? HIDDEN : 0;
    case 'opacity':
    case 'max-height':
      return parseFloat(value) === 0 ? HIDDEN : 0;
    case 'font-size':
      // A size of 0 hides nothing: layouts set it on a container, and its children set their own.
      return isLarge(value) ? LARGE : 0;
    case 'font-weight':
      return /^(?:bold|[6-9]00)/.test(value) ? BOLD : 0;
    case 'letter-spacing':
      return parseFloat(value) >= (value.includes('em') ? 0.1 : 2) ? LARGE : 0;
    case 'text-decoration':
    case 'text-decoration-line':
      return value.includes('line-through') ? STRUCK : 0;
    default:
      return isFill(value) ? FILLED : 0;
  }
}

export function isFill(value: string): boolean {
  return !/^(?:none|transparent|inherit|white|#fff(?:fff)?\b|0(?:px)?\s*$)/i.test(value);
}

function styleOfDeclarations(css: string): number {
  let style = 0;
  DECLARATION.lastIndex = 0;
  for (let found; (found = DECLARATION.exec(css));) {
    style |= styleOfDeclaration(found[1]!.toLowerCase(), found[2]!.toLowerCase());
  }
  return style;
}

export const readStyle = remembering(styleOfDeclarations);

/** The styles of a style sheet's `.class` and `#id` rules. Those inside `@media` do not always hold. */
export const readSheet = remembering((css): ReadonlyMap<string, number> => {
  const styles = new Map<string, number>();
  let depth = 0;
  let done = 0;
  let selectors = '';
  for (const { 0: brace, index } of css.matchAll(/[{}]/g)) {
    if (brace === '{') {
      if (depth++ === 0) selectors = css.slice(done, index);
    } else if (depth > 0 && --depth === 0) {
      const style = styleOfDeclarations(css.slice(done, index));
      for (const selector of style ? selectors.split(',') : []) {
        const name = /(?:^|[;/])\s*[a-z\d]*([.#][\w-]+)$/i.exec(selector.trimEnd().slice(-100))?.[1];
        if (name) styles.set(name, (styles.get(name) ?? 0) | style);
      }
    }
    done = index + 1;
  }
  return styles;
});
