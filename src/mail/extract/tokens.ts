// Which stretches of text have the shape of a code. codes.ts weighs them.
import { mailLimits } from '../limits.js';
import type { Page, Span } from './page.js';
import { terms } from './terms.js';
import { UNIT } from './vocabulary.js';

export interface Token extends Span {
  /** As it would be typed. */
  value: string;
  /** Nothing else is in its line or table cell. */
  alone: boolean;
}

const SHAPES = [
  // One character to a box: 4 8 2 9 1 3.
  String.raw`[\dA-Z](?:[ \t\n][\dA-Z](?![\w-])){3,9}`,
  // Even groups: 482 913.
  String.raw`\d{3} \d{3}(?: \d{3})?|\d{4} \d{4}|\d\d \d\d \d\d`,
  // A word with a digit, a hyphen or a capital inside it, which passes over nearly all prose.
  String.raw`(?:\d|[A-Za-z][a-z]{0,20}[\dA-Z-])[A-Za-z\d-]{0,63}`,
  // Any other word, if a colon comes before it and the line ends with it.
  String.raw`(?<=[:：]\s{1,8})[A-Za-z][a-z]{3,15}(?= *(?:\n|$))`,
];
const TOKEN = new RegExp(String.raw`(?<![\w-])(?:${SHAPES.join('|')})(?![\w-])`, 'g');

/** It continues a number, a price, an address, a path or a word. */
const JOINED_BEFORE = /(?:[#№$€£¥₹₩©〒] ?|[+@/\\&%\u00c0-\u024f]|\w[.=]|\d[,:]|\d\) ?|n\.?[º°] ?)$/i;
const JOINED_AFTER = new RegExp(
  String.raw`^(?:[@/\\=+\u00c0-\u024f]|[,:]\d|\.[a-z\d]| ?[%€£$₽]| ?${terms(UNIT)})`,
);

function valueOf(written: string): string | undefined {
  const value = written.replace(/\s/g, '');
  if (/^[\d-]+$/.test(value)) {
    // Uneven groups are a date or a phone number, and two years are a range.
    const isEven = /^(?:\d{4,10}|\d{3}-\d{3}(?:-\d{3})?|\d{4}-\d{4}|\d\d-\d\d-\d\d)$/.test(value);
    return isEven && !/^(?:19|20)\d\d-20\d\d$/.test(value) ? value.replaceAll('-', '') : undefined;
  }
  if (value.length < 4 || /^-|-$|--/.test(value)) return undefined;
  // 10th, 24h, 6-digit, 30-minute.
  return /^\d{1,3}(?:st|nd|rd|th|am|pm|min|px|[kmg]b|-[a-zA-Z][a-z]{2,}(?:-[a-z]+)*)$/.test(value)
    ? undefined
    : value;
}

export function tokensOf({ text: whole, anchors }: Page): Token[] {
  const text = whole.slice(0, mailLimits.codeSearchLength);
  const urls = anchors.filter(({ bare }) => bare);
  const tokens: Token[] = [];
  let url = 0;
  TOKEN.lastIndex = 0;
  for (let found; tokens.length < mailLimits.codeCandidates && (found = TOKEN.exec(text));) {
    const { 0: written, index: start } = found;
    const end = start + written.length;
    while (urls[url] && urls[url]!.end <= start) url++;
    if (urls[url] && urls[url]!.start <= start) {
      TOKEN.lastIndex = Math.max(end, urls[url]!.end);
      continue;
    }
    const value = valueOf(written);
    if (!value) continue;
    const before = text.slice(Math.max(0, start - 40), start);
    const after = text.slice(end, end + 40);
    const alone =
      /(?:^|[\n\t])[ *_>"'`[(«“「【-]*$/.test(before) && /^[ *_"'`\])»”」】.-]*(?:[\n\t]|$)/.test(after);
    // Letters alone are a code only where they differ from the words around them.
    const isAmongWords = /^[A-Z-]+$/.test(value)
      ? /^ [A-Z]{2}/.test(after) || /[A-Z]{4} $/.test(before)
      : !/[a-z][A-Z]|[A-Z]{2}/.test(value) && !/[:：] ?$/.test(before);
    if (!alone && !/\d/.test(value) && isAmongWords) continue;
    if (JOINED_BEFORE.test(before.slice(-4)) || JOINED_AFTER.test(after.toLowerCase())) continue;
    // One group of a phone or card number.
    if (/^\d+$/.test(value) && (/(?:^|[^\w.:-])\d{2,4} $/.test(before) || /^ \d{3,4}\b/.test(after))) {
      if (value.length < 6 || /\D/.test(written)) continue;
    }
    tokens.push({ value, start, end, alone });
  }
  return tokens;
}
