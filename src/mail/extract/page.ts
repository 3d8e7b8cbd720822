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
  /** The preheader and its like, which an inbox may show in its list. Its entities are still encoded. */
  hiddenHtml: string;
  anchors: Anchor[];
  images: Image[];
  bold: Span[];
  large: Span[];
  struck?: Span[];
  /** Plain text, where a line may break in the middle of a sentence. */
  wrapped?: boolean;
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
  return text.search(IRREGULAR) < 0 ? text : text.replace(IRREGULAR, regular);
}

const SCHEME = /[a-z][a-z\d+.-]*$/i;
const URL_START = /:\/\/|\bwww\.(?=[\w-]+\.)/g;
/** A space, a quote, or the middle of a Markdown link. Most URLs need no more than this, which compiles quickly. */
const ASCII_END = /[^!#-;=?-_a-~]|\]\(|$/g;
/** The same, or the punctuation of any other script, unless it joins a name: ジョン・レノン, col·legi, Bose–Einstein, 1939–45. */
const URL_END =
  /[\s<>"`\uff04\uff0b\uff1c-\uff1e\uff5c\uff5e]|\]\(|(?![!-~]|(?<=[\u30a1-\u30fc])・[\u30a1-\u30fc]|(?<=l)·l|(?<=\p{L})–\p{Lu}|(?<=\d)–\d)\p{P}|$/gu;
/** The further lines of a URL in angle brackets, quoted or not, as far as the closing one. */
const WRAPPED_REST = /^(?:[ \t]*\r?\n[ \t>]*[^\s<>]+)+(?=>)/;
/** Chinese, Japanese, Korean and Thai put no space between a URL and the next word. */
const NEXT_WORD = /[\u0e00-\u0e7f\u3040-\u9fff\uac00-\ud7af]/;

/** Where the run of characters that a URL may have ends. */
function endOfRun(text: string, from: number): number {
  ASCII_END.lastIndex = from;
  const end = ASCII_END.exec(text)!.index;
  if (!(text.charCodeAt(end) > 0x7f)) return end;
  URL_END.lastIndex = end;
  return URL_END.exec(text)!.index;
}

/** Angle brackets let a URL be wrapped over lines (RFC 3986, appendix C). This is what follows its first line. */
function wrappedRest(text: string, start: number, end: number): string {
  if (!/<(?:URL:)?$/.test(text.slice(Math.max(0, start - 5), start))) return '';
  return WRAPPED_REST.exec(text.slice(end, start + mailLimits.urlLength))?.[0] ?? '';
}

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
    const runEnd = endOfRun(text, URL_START.lastIndex);
    const run = text.slice(start, Math.min(runEnd, start + mailLimits.urlLength));
    const rest = wrappedRest(text, start, runEnd);
    URL_START.lastIndex = runEnd + rest.length;
    const url = rest ? run + rest.replace(/[\s>]/g, '') : trimUrl(run);
    if (url.length <= scheme.length + 3) continue;
    const label = /\[([^[\]\n]+)\]\($/.exec(
      text[start - 1] === '(' ? text.slice(Math.max(0, start - 120), start) : '',
    );
    const href = isWww ? `http://${url}` : url;
    const end = rest ? runEnd + rest.length : start + url.length;
    anchors.push({ href, text: label?.[1] ?? url, start, end, bare: true });
  }
  return anchors;
}

/** Each link is given its own copy of the base, so a longer one is ignored. */
const MAX_BASE_LENGTH = 2000;

/** Resolves a page's relative links and images against its `<base href>`. The others stay as written. */
export function resolveAgainst(base: string, { anchors, images }: Page): void {
  if (base.length > MAX_BASE_LENGTH) return;
  const resolved = (url: string): string =>
    /^(?:$|#|[a-z][a-z\d+.-]*:)/i.test(url) || !URL.canParse(url, base) ? url : new URL(url, base).href;
  for (const anchor of anchors) anchor.href = resolved(anchor.href);
  for (const image of images) image.src = resolved(image.src);
}

export function readPlain(source: string): Page {
  const text = asTyped(source);
  return {
    text,
    hiddenHtml: '',
    anchors: bareUrls(text),
    images: [],
    bold: [],
    large: [],
    wrapped: true,
  };
}
