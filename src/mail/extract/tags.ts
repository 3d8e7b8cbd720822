// What a tag means for the page, as far as the tag alone can say.
import { decodeHTMLAttribute } from 'entities/decode';
import { remembering } from './remember.js';
import { partsOf } from './scanner.js';
import { BOLD, FILLED, HIDDEN, isFill, LARGE, readStyle, STRUCK } from './style.js';

/** What parts two pieces of text, weakest first. */
export const GAPS = ['', ' ', '\t', '\n'];
export const [SPACE, CELL, LINE] = [1, 2, 3];

const READ = [
  'alt',
  'bgcolor',
  'class',
  'height',
  'hidden',
  'href',
  'id',
  'size',
  'src',
  'style',
  'width',
] as const;
export type Attributes = Partial<Record<(typeof READ)[number], string>>;

export interface Tag {
  name: string;
  isEnd: boolean;
  /** It has no content: `<br>`, or `<title/>`, which must not hide the rest. */
  isEmpty: boolean;
  /** It closes an open element of its kind. */
  closesSibling: boolean;
  /** An index into `GAPS`. */
  gap: number;
  /** Without what a style sheet adds. */
  style: number;
  /** `.class` and `#id`, by which a style sheet may add to it. */
  selectors: string[];
  attributes: Attributes;
}

const names = (list: string): Set<string> => new Set(list.split(' '));
const IS_READ = new Set<string>(READ);
const VOID = names('area base br col embed hr img input link meta source track wbr');
const BLOCK = names(
  'address article blockquote body br center dd div dl dt footer form h1 h2 h3 h4 h5 h6 header hr li main ol p pre section table tr ul',
);
const CLOSES_SIBLING = names('dd dt li p td th tr');
const TAG_STYLES = new Map([
  ...['script', 'style', 'template', 'title', 'xml'].map((name) => [name, HIDDEN] as const),
  ...['b', 'code', 'h4', 'kbd', 'mark', 'pre', 'strong', 'tt'].map((name) => [name, BOLD] as const),
  ...['big', 'h1', 'h2', 'h3'].map((name) => [name, LARGE] as const),
  ...['del', 's', 'strike'].map((name) => [name, STRUCK] as const),
]);

function styleOf(name: string, { style: css, class: classes, hidden, bgcolor, size }: Attributes): number {
  let style = TAG_STYLES.get(name) ?? 0;
  if (css) style |= readStyle(css);
  if (classes && /button|btn|\bcta/i.test(classes)) style |= FILLED;
  if (hidden !== undefined) style |= HIDDEN;
  if (bgcolor && isFill(bgcolor)) style |= FILLED;
  if (size && name === 'font' && /^(?:[5-7]|\+[2-4])$/.test(size)) style |= LARGE;
  return style;
}

function readTag(source: string): Tag {
  const { name, isEnd, isSelfClosing, attributes: written } = partsOf(source);
  const attributes: Attributes = {};
  for (const [key, value] of written)
    if (IS_READ.has(key)) attributes[key as keyof Attributes] ??= decodeHTMLAttribute(value);
  const selectors: string[] = [];
  for (const each of attributes.class?.split(/\s+/) ?? []) selectors.push(`.${each}`);
  if (attributes.id) selectors.push(`#${attributes.id}`);
  return {
    name,
    isEnd,
    isEmpty: VOID.has(name) || (isSelfClosing && TAG_STYLES.get(name) === HIDDEN),
    closesSibling: CLOSES_SIBLING.has(name),
    gap: BLOCK.has(name) ? LINE : name === 'td' || name === 'th' ? CELL : 0,
    style: styleOf(name, attributes),
    selectors,
    attributes,
  };
}

export const tagOf = remembering(readTag);
