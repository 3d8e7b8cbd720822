import { mailLimits } from '../limits.js';

/** A stretch of a page's text. */
export interface Span {
  start: number;
  end: number;
}

export interface Anchor extends Span {
  href: string;
  /** What a reader sees of it: its words, or else its image's alt text. */
  text: string;
  id?: string;
  /** A URL written out in the text, not an element. */
  bare?: boolean;
  button?: boolean;
  hidden?: boolean;
}

export interface Image {
  src: string;
  alt: string | undefined;
  /** Hidden, or a tracking pixel. */
  unseen: boolean;
}

/** A body as its reader sees it. */
export interface Page {
  /** Blocks are set apart by a line break and table cells by a tab. Hidden text is left out. */
  text: string;
  /** The preheader and its like, which an inbox may show in its list. */
  hiddenText: string;
  anchors: Anchor[];
  images: Image[];
  bold: Span[];
  large: Span[];
}

/** Invisible characters, marks of writing direction, odd spaces, and the digits of other scripts. */
const IRREGULAR =
  /[\xa0\xad\u2000-\u2011\u202a-\u202f\u2060-\u2069\u3000\ufeff\u061c\u0660-\u0669\u06f0-\u06f9\u0966-\u096f\uff0d\uff10-\uff19\uff21-\uff3a]|\u034f/g;

function regular(character: string): string {
  const unit = character.charCodeAt(0);
  if (unit === 0x2010 || unit === 0x2011) return '-';
  if (unit > 0xff00) return String.fromCharCode(unit - 0xfee0);
  if (unit >= 0x660 && unit <= 0x96f) return String(unit >= 0x966 ? unit - 0x966 : unit & 0xf);
  return unit !== 0xfeff && /\s/.test(character) ? ' ' : '';
}

/** Text as a person would type it. */
export function asTyped(text: string): string {
  return text.replace(IRREGULAR, regular);
}

const SCHEME = /[a-z][a-z\d+.-]*$/i;
const URL_START = /:\/\/|\bwww\.(?=[\w-]+\.)/g;
/** A space, a quote, CJK punctuation, or the middle of a Markdown link. */
const URL_END = /[\s<>"`«»‘’“”„…\u3001-\u303f\uff01-\uff0f\uff1a-\uff1f]|\]\(|$/g;
/** Chinese, Japanese, Korean and Thai put no space between a URL and the next word. */
const NEXT_WORD = /[\u0e00-\u0e7f\u3040-\u9fff\uac00-\ud7af]/;

/** Where a URL ends: before a bracket that it did not open, and before the sentence's punctuation. */
function trimUrl(run: string): string {
  const word = run.search(NEXT_WORD);
  // Such letters may start a segment of a URL made for reading, but follow no token.
  const isNextWord = word > 0 && /[a-z\d]$|[\w-]{20}/i.test(run.slice(Math.max(0, word - 60), word));
  let end = isNextWord ? word : run.length;
  let open = 0;
  for (const { 0: bracket, index } of run.slice(0, end).matchAll(/[()[\]]/g)) {
    open += bracket === '(' || bracket === '[' ? 1 : -1;
    if (open >= 0) continue;
    end = index;
    break;
  }
  while (end > 0 && ".,;:!?'*([".includes(run[end - 1]!)) end--;
  return run.slice(0, end);
}

/** The URLs written out in a text, of any scheme and host: `myapp://` and `http://my_app:8080` too. */
export function bareUrls(text: string): Anchor[] {
  const anchors: Anchor[] = [];
  URL_START.lastIndex = 0;
  for (let found; anchors.length < mailLimits.anchors && (found = URL_START.exec(text));) {
    const isWww = found[0] !== '://';
    const lead = isWww ? '' : text.slice(Math.max(0, found.index - 31), found.index);
    const scheme = /https?$/i.exec(lead)?.[0] ?? SCHEME.exec(lead)?.[0] ?? '';
    if (!isWww && !scheme) continue;
    const start = found.index - scheme.length;
    URL_END.lastIndex = URL_START.lastIndex;
    const end = (URL_START.lastIndex = URL_END.exec(text)!.index);
    const url = trimUrl(text.slice(start, Math.min(end, start + mailLimits.urlLength)));
    if (url.length <= scheme.length + 3) continue;
    const label = /\[([^[\]\n]+)\]\($/.exec(
      text[start - 1] === '(' ? text.slice(Math.max(0, start - 120), start) : '',
    );
    const href = isWww ? `http://${url}` : url;
    anchors.push({ href, text: label?.[1] ?? url, start, end: start + url.length, bare: true });
  }
  return anchors;
}

export function readPlain(source: string): Page {
  const text = asTyped(source);
  return { text, hiddenText: '', anchors: bareUrls(text), images: [], bold: [], large: [] };
}
