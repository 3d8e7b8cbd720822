// The rule that docs/codes-and-links.md describes. The words are in vocabulary.ts.
import { mailLimits } from '../limits.js';
import { readPlain, type Page, type Span } from './page.js';
import { anyOf } from './terms.js';
import { tokensOf, type Token } from './tokens.js';
import { ENTER, PURPOSE, SECRECY } from './vocabulary.js';
import { introduces, underHeading, wordingOf, type Wording } from './wording.js';

const WORDING_POINTS = {
  named: 6,
  ledUpTo: 4,
  inSentence: 3,
  above: 2,
  nearby: 2,
  silent: 0,
  somethingElse: 0,
};
const SIGN_POINTS = {
  alone: 2,
  large: 2,
  bold: 1,
  introduced: 1,
  askedFor: 1,
  purpose: 1,
  sixDigits: 1,
  long: -2,
};
/** A token with fewer points is not a code. */
const ENOUGH = 5;
/** Nor is one that is further than this behind the best. */
const MARGIN = 3;
/** With this many points in the HTML, the text part need not be read. */
const CERTAIN = 8;

type Signs = Record<keyof typeof SIGN_POINTS, boolean>;

const HAS_ENTER = anyOf(ENTER);
const HAS_PURPOSE = anyOf(PURPOSE, SECRECY);
const YEAR = /^(?:19|20)\d\d$/;
/** A digit, five consonants in a row, or even groups of capitals. */
const NO_WORD = /\d|[^aeiouyAEIOUY-]{5}|^[A-Z]{3}-[A-Z]{3}$|^[A-Z]{4}(?:-[A-Z]{4})+$/;
/** Capitals, capitals in odd places, or a phrase of three words. */
const UNUSUAL_WORD = /^[A-Z-]+$|[a-z][A-Z]|[A-Z]{2}[a-z]|^(?:[a-z]+-){2}/;

/** Each of a list of backup codes has the wording of the first. */
function beforeList(before: string, length: number): string {
  const lines = before.split('\n');
  const isSibling = (line: string): boolean =>
    /^[\s*-]*(\S*\d\S*)\s*$/.exec(line.slice(0, 80))?.[1]?.length === length;
  while (lines.length > 1 && isSibling(lines.at(-2)!)) lines.splice(-2, 1);
  return lines.join('\n');
}

/** The cases that no number of points makes a code. */
function isRuledOut(value: string, wording: Wording, signs: Signs, before: string): boolean {
  const { alone, large, bold, introduced, askedFor, purpose } = signs;
  if (wording === 'somethingElse') return true;
  const isInSentence = WORDING_POINTS[wording] >= WORDING_POINTS.inSentence;
  const isSetApart = alone || large || bold || introduced;
  // A postal code in the footer, or a value in a table whose row is named for something else.
  if (!isInSentence && (!isSetApart || (before.endsWith('\t') && !large && !askedFor))) return true;
  if (wording === 'silent' && !(askedFor ? purpose || (alone && introduced) : purpose && alone && large))
    return true;

  // A random code can look like a year or a word. It is taken where the wording points at it.
  const isPointedAt =
    wording === 'named' ||
    wording === 'ledUpTo' ||
    (isSetApart && (isInSentence || wording === 'above' || askedFor));
  if (YEAR.test(value)) return !isPointedAt;
  if (NO_WORD.test(value)) return false;
  const isUnusual = UNUSUAL_WORD.test(value) || (wording === 'named' && /[:：]\s*$/.test(before.slice(-20)));
  return !isPointedAt || !isUnusual || HAS_PURPOSE.test(value.toLowerCase());
}

function pointsOf({ value, start, end, alone }: Token, page: Page, subject: string): number {
  const covers = (span: Span): boolean => span.start <= start && span.end > start;
  // The words on a button.
  if (!NO_WORD.test(value) && page.anchors.some(covers)) return 0;
  const lead = page.text.slice(Math.max(0, start - 300), start).toLowerCase();
  const after = page.text.slice(end, end + 80).toLowerCase();
  const before = alone ? beforeList(underHeading(lead, after), end - start) : lead;
  const wording = wordingOf(before, after, subject, alone);
  const large = page.large.some(covers);
  const signs: Signs = {
    alone,
    large,
    // Plain text has no bold, and gives a code a paragraph of its own instead.
    bold: !large && (page.bold.some(covers) || (alone && /\n\s*\n\s*$/.test(before.slice(-40)))),
    introduced: introduces(before),
    askedFor: HAS_ENTER.test(before.slice(-100)),
    purpose: [subject, before, after].some((text) => HAS_PURPOSE.test(text)),
    sixDigits: /^\d{6}$/.test(value),
    long: value.length > 12,
  };
  if (isRuledOut(value, wording, signs, before)) return 0;
  return Object.entries(SIGN_POINTS).reduce(
    (sum, [sign, points]) => (signs[sign as keyof Signs] ? sum + points : sum),
    WORDING_POINTS[wording],
  );
}

/** The one-time codes in a mail, likeliest first. */
export function findCodes(subjectLine: string, bodies: Page[]): string[] {
  const heading = readPlain(subjectLine.slice(0, 1000));
  const subject = heading.text.slice(0, 200).toLowerCase();
  const found = new Map<string, number>();
  let best = 0;
  for (const page of [...bodies, heading]) {
    for (const token of tokensOf(page)) {
      const points = pointsOf(token, page, page === heading ? '' : subject);
      if (points >= ENOUGH && points > (found.get(token.value) ?? 0)) found.set(token.value, points);
      best = Math.max(best, points);
    }
    if (best >= CERTAIN) break;
  }
  return [...found]
    .filter(([, points]) => points >= best - MARGIN)
    .sort(([, a], [, b]) => b - a)
    .slice(0, mailLimits.codes)
    .map(([value]) => value);
}
