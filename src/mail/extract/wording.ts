// What the words around a token say of it. All text here is in lower case.
import type { Span } from './page.js';
import { terms } from './terms.js';
import { CODE, ENTER, LINKING, OTHER_CODE, OTHER_NUMBER } from './vocabulary.js';

export type Wording =
  /** "Your code is X", "X is your code" */
  | 'named'
  /** "Your code for Acme is X" */
  | 'ledUpTo'
  /** "When asked for a code, give X", "Enter X" */
  | 'inSentence'
  /** An earlier sentence speaks of a code. */
  | 'above'
  /** The next sentence or the subject does. */
  | 'nearby'
  | 'silent'
  /** "Order X", "Promo code X" */
  | 'somethingElse';

const LABEL = new RegExp(`(${terms(OTHER_CODE)})|(${terms(CODE)})|${terms(OTHER_NUMBER)}`, 'g');
const LINKS_TO_VALUE = new RegExp(`^(?:[\\s:：=*_"'\`«“„「【[(>.–—-]|${terms(LINKING)}){0,30}$`);
const INTRODUCES = new RegExp(`(?:[:：]|${terms(LINKING)})[\\s*_"'\`«“„「【[(]*$`);
const ENDS_IN_ENTER = new RegExp(`${terms(ENTER)} ?$`);
/** A single line break ends no sentence: plain text is wrapped. */
const SENTENCE_END = /[.!?]\s|[。！？]|\n\s*\n/;
const SENTENCE_START = /(?:^|[\n\t]|[.!?:\]] |[。】]|use )[ *"]*$/;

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
const isAnyCode = ({ kind }: Label): boolean => kind !== 'other number';

/** It ends in a colon, or in "is". */
export const introduces = (before: string): boolean => INTRODUCES.test(before.slice(-20));

/**
 * In a table with a row of headings, a cell is named by its column, not by the words just before it. This
 * gives `before` as if that heading stood to the cell's left.
 */
export function underHeading(before: string, after: string): string {
  const lines = before.split('\n');
  const left = lines.pop()!;
  const cellsOf = (row: string): string[] => row.split('\t');
  const width = cellsOf(left + after.split('\n', 1)[0]).length;
  if (width === 1 || labelsIn(left).length > 0) return before;
  for (let row; (row = lines.pop()) && cellsOf(row).length === width;) {
    if (/\d{4}/.test(row)) continue;
    if (labelsIn(row).length === 0) break;
    return [...lines, `${cellsOf(row)[cellsOf(left).length - 1]}\t`].join('\n');
  }
  return before;
}

/** A name reaches to the end of its sentence, or of the line that gave its value. */
function reaches(since: string): boolean {
  return since.length < 100 && !SENTENCE_END.test(since.trimEnd()) && !/\d{4}.*\n/.test(since);
}

function wordingBefore(before: string, alone: boolean): Wording {
  const labels = labelsIn(before);
  const last = labels.at(-1);
  const code = labels.findLast(isAnyCode);
  const inSentence = code && reaches(before.slice(code.end));
  if (inSentence && !isCode(code)) return 'somethingElse';

  const gap = before.slice(last?.end);
  // A full stop after "No." or "Ref." ends no sentence.
  const isCutOff = last && gap.includes('.') && (isCode(last) || gap.includes('\n'));
  if (last && !isCutOff && LINKS_TO_VALUE.test(gap)) {
    if (isCode(last)) return 'named';
    // "The code for your account is X" names no account.
    const isOfCode = inSentence && !/[\n\t]/.test(before.slice(code.end, last.start));
    if (!isOfCode || !(alone || introduces(gap))) return 'somethingElse';
  }
  if (inSentence) return introduces(before) ? 'ledUpTo' : 'inSentence';
  return code && isCode(code) ? 'above' : 'silent';
}

function wordingAfter(before: string, after: string): Wording {
  const labels = labelsIn(after);
  // Some languages put the name after the number.
  if (labels[0]?.kind === 'other number' && after.slice(0, labels[0].start) === ' ') return 'somethingElse';
  const code = labels.find(isAnyCode);
  if (!code) return 'silent';
  const gap = after.slice(0, code.start);
  if (SENTENCE_END.test(gap) || /[\n\t\d]/.test(gap)) return isCode(code) ? 'nearby' : 'silent';
  if (!isCode(code)) return 'somethingElse';
  return SENTENCE_START.test(before.slice(-8)) ? 'named' : 'inSentence';
}

/** The token's own sentence decides, what precedes it first; then what is further off. */
export function wordingOf(before: string, after: string, subject: string, alone: boolean): Wording {
  const earlier = wordingBefore(before, alone);
  if (earlier !== 'above' && earlier !== 'silent') return earlier;
  const later = wordingAfter(before, after);
  if (later !== 'nearby' && later !== 'silent') return later;
  if (ENDS_IN_ENTER.test(before.slice(-20))) return 'inSentence';
  if (earlier === 'above') return earlier;
  return later === 'nearby' || labelsIn(subject).some(isCode) ? 'nearby' : 'silent';
}
