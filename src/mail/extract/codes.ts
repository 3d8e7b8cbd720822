// The rule that docs/codes-and-links.md describes. The words are in vocabulary.ts.
import { mailLimits } from '../limits.js';
import { readPlain, type Page, type Span } from './page.js';
import { anyOf, terms } from './terms.js';
import { tokensOf, type Token } from './tokens.js';
import { CODE, ENTER, LINKING, OTHER_CODE, OTHER_NUMBER, PURPOSE, SECRECY } from './vocabulary.js';

const POINTS = {
  // Of these four, only the first that applies counts.
  named: 6,
  ledUpTo: 4,
  inSentence: 3,
  nearby: 2,

  alone: 2,
  large: 2,
  bold: 1,
  introduced: 1,
  askedFor: 1,
  purpose: 1,
  sixDigits: 1,
  year: -2,
  wordlike: -1,
  long: -2,
};
/** A token with fewer points is not a code. */
const ENOUGH = 5;
/** Nor is one that is further than this behind the best. */
const MARGIN = 3;
/** With this many points in the HTML, the text part need not be read. */
const CERTAIN = 8;

const LABEL = new RegExp(`(${terms(OTHER_CODE)})|(${terms(CODE)})|${terms(OTHER_NUMBER)}`, 'g');
const LINKS_TO_VALUE = new RegExp(`^(?:[\\s:：=*_"'\`«“„「【[(>.–—-]|${terms(LINKING)}){0,30}$`);
const INTRODUCES = new RegExp(`(?:[:：]|${terms(LINKING)})[\\s*_"'\`«“„「【[(]*$`);
/** A single line break ends no sentence: plain text is wrapped. */
const SENTENCE_END = /[.!?]\s|[。！？]|\n\s*\n/;
const HAS_ENTER = anyOf(ENTER);
const ENDS_IN_ENTER = new RegExp(`${terms(ENTER)} ?$`);
const HAS_PURPOSE = anyOf(PURPOSE, SECRECY);
const OBSOLETE = /\b(?:old|earlier|previous|expired) (?:\w+ )?code\W*$/;

interface Label extends Span {
  kind: 'code' | 'other code' | 'other number';
}

function labelsIn(text: string): Label[] {
  const labels: Label[] = [];
  LABEL.lastIndex = 0;
  for (let found; (found = LABEL.exec(text));) {
    const kind = found[1] ? 'other code' : found[2] ? 'code' : 'other number';
    labels.push({ kind, start: found.index, end: LABEL.lastIndex });
  }
  return labels;
}

const isCode = ({ kind }: Label): boolean => kind === 'code';

/** A name reaches to the end of its sentence, or of the line that gave its value. */
const isSpent = (since: string): boolean => SENTENCE_END.test(since.trimEnd()) || /\d{4}.*\n/.test(since);

/** Each of a list of backup codes has the wording of the first. */
function beforeList(before: string, length: number): string {
  const lines = before.split('\n');
  const isSibling = (line: string): boolean =>
    /^[\s*-]*(\S*\d\S*)\s*$/.exec(line.slice(0, 80))?.[1]?.length === length;
  while (lines.length > 1 && isSibling(lines.at(-2)!)) lines.splice(-2, 1);
  return lines.join('\n');
}

/** The points for the wording around a token; `undefined` where the wording says that it is something else. */
function wordingPoints(before: string, after: string, subject: string, alone: boolean): number | undefined {
  const labels = labelsIn(before);
  const since = (label: Label): string => before.slice(label.end);
  const last = labels.at(-1);
  const lastCode = labels.findLast(({ kind }) => kind !== 'other number');
  const inSentence = lastCode && since(lastCode).length < 100 && !isSpent(since(lastCode));

  if (inSentence && !isCode(lastCode)) return undefined;
  if (last && LINKS_TO_VALUE.test(since(last))) {
    const isPastItsEnd = since(last).includes('.') && (isCode(last) || since(last).includes('\n'));
    if (isCode(last) && !isPastItsEnd) return OBSOLETE.test(before.slice(-40)) ? undefined : POINTS.named;
    // "The code for your account is 1234" and a greeting above a code name no other number.
    const isOfCode = inSentence && !/[\n\t]/.test(before.slice(lastCode.end, last.start));
    if (!isPastItsEnd && !(isOfCode && (alone || INTRODUCES.test(since(last))))) return undefined;
  }
  if (inSentence) return INTRODUCES.test(before.slice(-20)) ? POINTS.ledUpTo : POINTS.inSentence;

  const following = labelsIn(after);
  // Some languages put the name after the number.
  if (following[0]?.kind === 'other number' && after.slice(0, following[0].start) === ' ') return undefined;
  const next = following.find(({ kind }) => kind !== 'other number');
  const between = after.slice(0, next?.start);
  if (next && !SENTENCE_END.test(between) && !/[\n\t\d]/.test(between)) {
    if (!isCode(next)) return undefined;
    // "123456 is your code".
    const opens = /(?:^|[\n\t]|[.!?:\]] |[。】]|use )[ *"]*$/.test(before.slice(-8));
    return opens ? POINTS.named : POINTS.inSentence;
  }
  if (ENDS_IN_ENTER.test(before.slice(-20))) return POINTS.inSentence;
  return (lastCode && isCode(lastCode)) || (next && isCode(next)) || labelsIn(subject).some(isCode)
    ? POINTS.nearby
    : 0;
}

function pointsOf({ value, start, end, alone }: Token, page: Page, subject: string): number {
  const lead = page.text.slice(Math.max(0, start - 300), start).toLowerCase();
  const before = alone ? beforeList(lead, end - start) : lead;
  const after = page.text.slice(end, end + 80).toLowerCase();
  const wording = wordingPoints(before, after, subject, alone);
  if (wording === undefined) return 0;
  const covers = (span: Span): boolean => span.start <= start && span.end >= start + 1;
  const large = page.large.some(covers);
  // Plain text has no bold, and gives a code a paragraph of its own instead.
  const bold = !large && (page.bold.some(covers) || (alone && /\n\s*\n\s*$/.test(before.slice(-40))));
  const introduced = INTRODUCES.test(before.slice(-20));
  const askedFor = HAS_ENTER.test(before.slice(-100));
  const purpose = HAS_PURPOSE.test(subject) || HAS_PURPOSE.test(before) || HAS_PURPOSE.test(after);
  // No digit, and nothing that rules out a word: five consonants in a row, or even groups of capitals.
  const wordlike =
    !/\d|[^aeiouy-]{5}/i.test(value) && !/^(?:[A-Z]{3}-[A-Z]{3}|[A-Z]{4}(?:-[A-Z]{4})+)$/.test(value);
  const year = /^(?:19|20)\d\d$/.test(value);

  // The value in a table's row is what the row's name says.
  if (before.endsWith('\t') && wording < POINTS.inSentence && !large && !askedFor) return 0;
  // A number in the midst of a sentence that names no code is a postal code or the like.
  if (wording < POINTS.inSentence && !(alone || large || bold || introduced)) return 0;
  const isOffered = askedFor ? purpose || (alone && introduced) : purpose && alone && large && !year;
  if (wording === 0 && !isOffered) return 0;
  if (wordlike) {
    // Headings, buttons and brands are letters that stand alone too.
    const isPointedAt = wording === POINTS.named || (alone && labelsIn(before).some(isCode));
    const isRandom = /^[A-Z-]+$|[a-z][A-Z].*[A-Z]|^(?:[a-z]+-){2}/.test(value) || (alone && introduced);
    const isWording =
      HAS_PURPOSE.test(value.toLowerCase()) || /^ [A-Z]{2}/.test(page.text.slice(end, end + 3));
    if (!isPointedAt || !isRandom || isWording || page.anchors.some(covers)) return 0;
  }
  const signs = { alone, large, bold, introduced, askedFor, purpose, wordlike, year };
  const shape = { sixDigits: /^\d{6}$/.test(value), long: value.length > 12 };
  return Object.entries({ ...signs, ...shape }).reduce(
    (sum, [sign, holds]) => (holds ? sum + POINTS[sign as keyof typeof POINTS] : sum),
    wording,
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
