/** The letters of the scripts that put spaces between words. `\p{L}` would cost ten times as much. */
const LETTER = '[a-z\\u00c0-\\u024f\\u0370-\\u052f\\u1e00-\\u1eff]';
const SPACED = new RegExp(LETTER);

/** A list from vocabulary.ts as the source of a pattern for lower-case text. It captures nothing. */
export function terms(list: string): string {
  const atWordStart: string[] = [];
  const anywhere: string[] = [];
  // Longest first, so that a phrase wins over its first word.
  for (const term of list
    .trim()
    .split(/,\s*/)
    .sort((a, b) => b.length - a.length)) {
    const isSpaced = SPACED.test(term);
    const source = term.replace(/^\*/, '').replaceAll('(', '(?:').replaceAll('*', `${LETTER}{0,20}`);
    (isSpaced && !term.startsWith('*') ? atWordStart : anywhere).push(
      isSpaced ? `${source}(?!${LETTER})` : source,
    );
  }
  return `(?:${[`(?<!${LETTER})(?:${atWordStart.join('|')})`, ...anywhere].join('|')})`;
}

export function anyOf(...lists: string[]): RegExp {
  return new RegExp(terms(lists.join(',')));
}
