// What one candidate has in its favour, by the tables of docs/codes-and-links.md. codes.ts decides among them.
import { mailLimits } from '../limits.js';
import type { Candidate } from './candidates.js';
import { isInOffer, isKnownWord, isPartOfLabel } from './doubts.js';
import { layoutOf, type Context, type Layout } from './layout.js';
import type { Page } from './page.js';
import { wordingOf, type Wording } from './wording.js';

/** Whether it is a code. The docs have this table and the next, and a test holds them together. */
export const POINTS = {
  shape: { sixDigits: 3, digits: 2, random: 2, commonFigure: 0, wordAndNumber: 0, wordOrYear: 0, long: 0 },
  layout: { large: 3, stressed: 1, alone: 1, afterColon: 1, aside: 0, runsOn: -2 },
  mail: { short: 1, prices: -2 },
  wording: { named: 6, ledUpTo: 5, askedFor: 4, inSentence: 3, nearby: 3, purpose: 1, otherTopic: -2 },
} as const;

/** Whether it is the code, and not another candidate. Shape has no say: a customer number has six digits too. */
export const CLAIM = {
  layout: { large: 3, stressed: 1, alone: 1, afterColon: 0, aside: -3, runsOn: -2 },
  wording: { named: 7, ledUpTo: 6, askedFor: 6, inSentence: 3, nearby: 3, purpose: 1, otherTopic: -2 },
} as const;

const SHORT_MAIL = 2000;
const PRICE = /[$€£¥₹₩₽] ?\d|\d ?[€£₽]|(?<![\d./])\d+[.,]\d\d(?![\d.,:/-])/;

interface Table {
  layout: Record<keyof typeof POINTS.layout, number>;
  wording: Record<keyof typeof POINTS.wording, number>;
}

export interface Weighed extends Candidate {
  points: number;
  claim: number;
  layout: Layout & Context;
  wording: Wording;
}

export const isSetApart = ({ alone, large, stressed, afterColon }: Layout): boolean =>
  alone || large || stressed || afterColon;
export const isPointedAt = (wording: Wording): boolean =>
  wording === 'named' || wording === 'ledUpTo' || wording === 'askedFor';
export const isInSentence = (wording: Wording): boolean => isPointedAt(wording) || wording === 'inSentence';
export const isFigure = ({ value }: { value: string }): boolean => /^\d+$/.test(value);

/** What looks like a word or a year is a code only where the wording leaves little doubt. */
function isMereWord({ value }: Candidate, layout: Layout, wording: Wording): boolean {
  if (layout.inLink || isKnownWord(value)) return true;
  if (/^[A-Z][a-z]+$/.test(value)) return true;
  if (/^[a-z]+$/.test(value)) return wording !== 'named' && !(wording === 'ledUpTo' && layout.alone);
  if (isPointedAt(wording)) return false;
  if (!layout.alone && !layout.large) return true;
  return !(wording === 'inSentence' || layout.afterColon || (wording === 'nearby' && layout.afterSentence));
}

/** The cases that no number of points makes a code. */
function isRuledOut(
  candidate: Candidate,
  layout: Layout & Context,
  wording: Wording,
  subject: string,
): boolean {
  const { value, shape } = candidate;
  // An abbreviation in running text: "KHTML", "GPT-4o".
  if (/^\D+$|-/.test(value) && !isSetApart(layout) && !isInSentence(wording)) return true;
  if (!isFigure(candidate) && isPartOfLabel(value, layout)) return true;
  if (layout.inAddress && !isInSentence(wording)) return true;
  if (shape === 'wordOrYear' && isMereWord(candidate, layout, wording)) return true;
  // A user's name, or a model's.
  if (shape === 'wordAndNumber' && !layout.alone && !isInSentence(wording)) return true;
  return !isFigure(candidate) && isInOffer(layout, subject);
}

function ofLayout({ layout: rows }: Table, layout: Layout, wording: Wording): number {
  return (
    (layout.large ? rows.large : 0) +
    (layout.stressed ? rows.stressed : 0) +
    // A cell beside another is that one's value, and does not stand alone.
    (layout.alone && !layout.inRow ? rows.alone : 0) +
    (layout.afterColon ? rows.afterColon : 0) +
    (layout.aside ? rows.aside : 0) +
    (layout.runsOn && !isInSentence(wording) ? rows.runsOn : 0)
  );
}

function ofWording({ wording: rows }: Table, layout: Layout, wording: Wording): number {
  if (wording === 'silent' || wording === 'somethingElse') return 0;
  // That another sentence speaks of a code counts only for a candidate that stands out.
  return wording === 'nearby' && !isSetApart(layout) ? 0 : rows[wording];
}

/** Those that are struck out or named as something else stay, since that holds wherever else the value stands. */
export function weigh(candidates: Candidate[], page: Page, subject: string): Weighed[] {
  if (candidates.length === 0) return [];
  const short = page.text.length <= SHORT_MAIL ? POINTS.mail.short : 0;
  const prices = PRICE.test(page.text.slice(0, mailLimits.codeSearchLength)) ? POINTS.mail.prices : 0;
  return candidates.flatMap((candidate) => {
    const layout = layoutOf(candidate, page);
    const wording = wordingOf(layout, subject);
    const isDenied = layout.struck || wording === 'somethingElse';
    if (!isDenied && isRuledOut(candidate, layout, wording, subject)) return [];
    const by = (table: Table): number => ofLayout(table, layout, wording) + ofWording(table, layout, wording);
    const points = POINTS.shape[candidate.shape] + by(POINTS) + short + (isInSentence(wording) ? 0 : prices);
    const { value, start, end, shape } = candidate;
    return { value, start, end, shape, points, claim: by(CLAIM), layout, wording };
  });
}
