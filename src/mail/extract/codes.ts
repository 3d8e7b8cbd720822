// The rule that docs/codes-and-links.md describes. It asks two questions, and keeps them apart.
//
//   candidates ──▶ which is it? ─────────────▶ is it a code? ── sure ──▶ codes
//   by shape       claim: layout + wording     points: the same + shape
//                    └─ it has rivals ──▶ codeCandidates ◀── unsure ─┘
import { mailLimits } from '../limits.js';
import { candidatesIn, type Candidate } from './candidates.js';
import { withAsciiDigits } from './digits.js';
import { isOfUnknownKind, isOnlyMentioned } from './doubts.js';
import { readPlain, type Page } from './page.js';
import { isFigure, isInSentence, isPointedAt, isSetApart, weigh, type Weighed } from './points.js';

/** The points of a code and of a plausible candidate, and the lead in claim that leaves another behind. */
export const NEEDED = { sure: 6, plausible: 3, lead: 3 } as const;
/** With this many points in one body, the next need not be read. */
const CERTAIN = 8;

export interface Codes {
  codes: string[];
  codeCandidates: string[];
}

const isWordOrYear = ({ shape }: Candidate): boolean => shape === 'wordOrYear';
const isPlausible = ({ points }: Weighed): boolean => points >= NEEDED.plausible;
/** A four-digit PIN has no points for its shape, and is in the running all the same. */
const isInTheRunning = (each: Weighed): boolean =>
  isPlausible(each) || each.shape === 'random' || isFigure(each);
const isSpokenOf = ({ wording }: Weighed): boolean => isInSentence(wording) || wording === 'nearby';
const standsOut = ({ layout }: Weighed): boolean => layout.alone || layout.large;
const valuesOf = (list: Weighed[]): string[] => list.slice(0, mailLimits.codes).map(({ value }) => value);

/** Each value once, the strongest claim first. What is struck out or an order number in one place is so in all. */
function rank(weighed: Weighed[]): Weighed[] {
  const valuesWhere = (test: (each: Weighed) => boolean): Set<string> =>
    new Set(weighed.filter(test).map(({ value }) => value));
  const struck = valuesWhere(({ layout }) => layout.struck);
  const others = valuesWhere(({ wording }) => wording === 'somethingElse');
  const byValue = new Map<string, Weighed>();
  for (const each of weighed.toSorted((a, b) => b.claim - a.claim || b.points - a.points)) {
    if (struck.has(each.value) || (others.has(each.value) && !isInSentence(each.wording))) continue;
    const first = byValue.get(each.value);
    if (!first) byValue.set(each.value, each);
    else if (each.points > first.points) byValue.set(each.value, { ...first, points: each.points });
  }
  return [...byValue.values()];
}

/** In "Use code 730155 to sign in to B2BHub" the wording points at both, and one is a product's name. */
function withoutNames(running: Weighed[]): Weighed[] {
  const isName = ({ value, shape, layout, wording }: Weighed): boolean =>
    (shape === 'wordAndNumber' || /[A-Z][a-z]{2}/.test(value)) && wording !== 'named' && !isSetApart(layout);
  const others = running.filter((each) => !isName(each));
  return others.some((each) => /\d/.test(each.value) && isPointedAt(each.wording)) ? others : running;
}

/** "Code 111222 is cancelled. Here is 730155": a code and its replacement have one form, in any language. */
function mayReplace(other: Weighed, best: Weighed): boolean {
  const isAlike = other.shape === best.shape && other.value.length === best.value.length;
  if (!isAlike || other.start < best.start || standsOut(best)) return false;
  return best.wording === 'inSentence' || (best.wording === 'named' && isOnlyMentioned(best.layout));
}

function isSure(each: Weighed, subject: string): boolean {
  const { points, shape, layout, wording } = each;
  if (points < NEEDED.sure) return false;
  if ((shape === 'wordOrYear' || shape === 'wordAndNumber') && !isSpokenOf(each)) return false;
  // A course or a bank has a code too, but seldom one of six digits, or set out by itself.
  return (
    shape === 'sixDigits' || standsOut(each) || !isInSentence(wording) || !isOfUnknownKind(layout, subject)
  );
}

function decide(ranked: Weighed[], subject: string): Codes {
  const running = withoutNames(ranked.filter(isInTheRunning));
  const [best] = running;
  if (!best) return { codes: [], codeCandidates: [] };
  const front = running.filter((each) => best.claim - each.claim < NEEDED.lead || mayReplace(each, best));
  const sure = front.filter((each) => isSure(each, subject));

  // Any one of a list of backup codes will do, so they are no rivals.
  const isList = isSpokenOf(best) && front.every(({ layout }) => layout.inList);
  // Nor are values that the mail calls codes: it has several.
  const areAllCodes = best.wording === 'named' && front.every(({ wording }) => isPointedAt(wording));
  if (sure.length > 0 && (front.length === 1 || isList || areAllCodes))
    return { codes: valuesOf(sure), codeCandidates: [] };

  const mayBeCode = front.some((each) => isPlausible(each) || (isFigure(each) && each.points > 0));
  return { codes: [], codeCandidates: mayBeCode ? valuesOf(front) : [] };
}

/** A mail's one-time codes, likeliest first; or, where the rule is unsure, what might be one. */
export function readCodes(subjectLine: string, bodies: Page[]): Codes {
  const subject = subjectLine.slice(0, 200).toLowerCase();
  const heading = readPlain(subjectLine.slice(0, 1000));
  const weighed: Weighed[] = [];
  const words: (() => void)[] = [];
  const hasReached = (needed: number): boolean => {
    const reaches = ({ points }: Weighed): boolean => points >= needed;
    return weighed.some(reaches) && rank(weighed).some(reaches);
  };

  for (const body of [...bodies, heading]) {
    const page = withAsciiDigits(body);
    const add = (candidates: Candidate[]): void =>
      void weighed.push(...weigh(candidates, page, body === heading ? '' : subject));
    const candidates = candidatesIn(page);
    add(candidates.filter((each) => !isWordOrYear(each)));
    words.push(() => add(candidates.filter(isWordOrYear)));
    if (hasReached(CERTAIN)) break;
  }
  // A word or a year gives way to any other code.
  if (!hasReached(NEEDED.sure)) for (const addWords of words) addWords();
  return decide(rank(weighed), subject);
}
