// A search reads every stored mail, and few of them match. Parsing each one and working out its visible text is
// slow, so this first passes over those whose stored JSON cannot hold a word, however it is spelled there.
// It lets too many through rather than too few, and `mismatch` decides.
import { oneLine } from '../../client/protocol/text.js';
import { literally } from '../base/patterns.js';
import type { Entry } from '../store/store.js';

/** The start of the first few words rules out enough, and keeps the patterns small. */
const MOST = { words: 4, characters: 24 };
/** A pattern's stack grows with the text, so a larger mail is simply let through. */
const LARGEST_SIFTED = 1024 * 1024;

const numbered = (codes: number[]): string =>
  `&#(?:${codes.flatMap((code) => [`0*${code}`, `x0*${code.toString(16)}`]).join('|')});`;

// What `visibleText` leaves out in the middle of a word: "<b>Sign</b>up", "ver&shy;ify".
const INVISIBLE = `[\\xad\\u200b\\u200c\\ufeff]|\\u034f|&shy;|&zwnj;|${numbered([0xad, 0x200b, 0x200c, 0xfeff, 0x34f])}`;
const INLINE = '<[/!?]?(?:a|abbr|b|big|code|em|font|i|mark|s|small|span|strong|sub|sup|u|wbr)(?![a-z0-9])';
/** With no quote that might hold a `>`. In JSON, a double quote has a backslash before it. */
const PLAIN_MARKUP = String.raw`${INLINE}(?:[^<>"']|(?<==\\)"[^<>"]*"|(?<==)'[^<>']*')*>|<!--[^<>]*-->`;
const LEFT_OUT = `(?:${INVISIBLE}|${PLAIN_MARKUP})*`;
/** Its end is not easy to tell, so the word may go on anywhere. */
const OTHER_MARKUP = `(?!${PLAIN_MARKUP})(?:${INLINE}|<!--|<style|<script|<title)`;

/** Capitals that a pattern does not take for the letter that they become. */
const ODD_CAPITALS: Record<string, string> = { i: '\u0130', k: '\u212a', ß: '\u1e9e', θ: '\u03f4' };
/** Those that have a name as entities. Padding is made of others, and must not stand for a whole word. */
const NAMED = { characters: /[&<>"'\xa1-\u0161\u200d-\u2192]/, entity: '&(?!nbsp|zwnj)\\w{2,8};' };

/** No two of them may match the same text, or a near miss would be tried in every combination. */
function spellingsOf(character: string): string {
  const cases = new Set([character, character.toUpperCase(), ODD_CAPITALS[character] ?? character]);
  const forms = [...cases].filter((each) => Array.from(each).length === 1);
  const isCasedUnit = forms.length > 1 && character.length === 1;
  const written = isCasedUnit
    ? [`[${forms.join('')}]`]
    : forms.map((each) => literally(JSON.stringify(each).slice(1, -1)));
  const named = NAMED.characters.test(character) ? [NAMED.entity] : [];
  return `(?:${[...written, numbered(forms.map((each) => each.codePointAt(0)!)), ...named].join('|')})`;
}

function patternOf(word: string): RegExp {
  // A mark may be part of the letter before it, as in a lower-case İ, so the pattern ends there.
  const characters = Array.from(word.split(/\p{M}/u, 1)[0]!).slice(0, MOST.characters);
  const spellings = characters.map(spellingsOf);
  const last = spellings.pop() ?? '';
  const source = spellings.reduceRight((rest, each) => `${each}${LEFT_OUT}(?:${rest}|${OTHER_MARKUP})`, last);
  return new RegExp(source, 'i');
}

/** Gives a test that is false only for mail that does not have every word of `search`. */
export function searchSieve(search: string): (entry: Entry) => boolean {
  const words = oneLine(search).normalize().toLowerCase().split(' ', MOST.words);
  const sought = words.map((word) => ({ word, pattern: patternOf(word) }));
  const isAscii = words.every((word) => /^[!-~]*$/.test(word));
  return ({ content, arrival: { envelope } }) => {
    if (content.length > LARGEST_SIFTED) return true;
    const json = isAscii ? content.toString() : content.toString().normalize();
    const addresses = oneLine(`${envelope.from} ${envelope.to.join(' ')}`)
      .normalize()
      .toLowerCase();
    return sought.every(({ word, pattern }) => addresses.includes(word) || pattern.test(json));
  };
}
