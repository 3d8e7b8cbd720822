// Splits HTML into text, tags and comments by the rules of htmlparser2's tokenizer, which test/mail holds it to.
// That one steps through each character in JavaScript. Native searches and patterns are quick from the first mail.
//
// No pattern here can fail once it has begun: whatever is left unclosed runs to the end. So the time is linear.

export interface Visitor {
  /** With its entities still encoded. */
  text(text: string): void;
  /** A start or end tag as written, for `partsOf`. */
  tag(source: string): void;
  comment(text: string): void;
}

export interface TagParts {
  /** In lower case. */
  name: string;
  isEnd: boolean;
  isSelfClosing: boolean;
  /** Names in lower case, and values with their entities still encoded. */
  attributes: [name: string, value: string][];
}

const SPACE = String.raw` \t\n\f\r`;
const NAME = `[^${SPACE}/>]`;
const ATTRIBUTE = `[${SPACE}/]*(${NAME}[^${SPACE}/>=]*)(?:[${SPACE}]*=[${SPACE}]*(?:"([^"]*)"?|'([^']*)'?|([^${SPACE}>]*)))?`;
/** A hundred at a time, which bounds the pattern's stack. */
const ATTRIBUTES = `(?:${ATTRIBUTE}){0,100}[${SPACE}/]*`;

const TAG = new RegExp(`<[a-zA-Z]${NAME}*${ATTRIBUTES}|</[${SPACE}]*[a-zA-Z][^>]*`, 'y');
const MORE_ATTRIBUTES = new RegExp(ATTRIBUTES, 'y');
const NEXT_ATTRIBUTE = new RegExp(ATTRIBUTE, 'y');
const TAG_NAME = new RegExp(`^<(?:/[${SPACE}]*([^${SPACE}>]+)|(${NAME}+))`);
/** What opens a declaration, an instruction or a malformed end tag. Each runs to the next `>`. */
const OTHER_MARKUP = new RegExp(`<[!?]|</[${SPACE}]*(?=[^${SPACE}>])`, 'y');

/** Elements that hold no markup, and what ends each. */
const RAW_TEXT = new Map(
  ['script', 'style', 'textarea', 'title', 'xmp'].map((name) => [
    name,
    new RegExp(`</${name}[${SPACE}>]`, 'gi'),
  ]),
);
const OPENS_RAW_TEXT = new RegExp(`^<(?:${[...RAW_TEXT.keys()].join('|')})[${SPACE}/>]`, 'i');

const LESS_THAN = 0x3c;
const GREATER_THAN = 0x3e;

export function partsOf(source: string): TagParts {
  const { 0: opening, 1: ended, 2: started } = TAG_NAME.exec(source)!;
  const name = (ended ?? started!).toLowerCase();
  const attributes: TagParts['attributes'] = [];
  if (ended) return { name, isEnd: true, isSelfClosing: false, attributes };
  let at = (NEXT_ATTRIBUTE.lastIndex = opening.length);
  for (let found; (found = NEXT_ATTRIBUTE.exec(source)); at = NEXT_ATTRIBUTE.lastIndex)
    attributes.push([found[1]!.toLowerCase(), found[2] ?? found[3] ?? found[4] ?? '']);
  return { name, isEnd: false, isSelfClosing: source.includes('/', at), attributes };
}

// Each of these reads what starts at `start`, and returns where it ends.

function readRawText(html: string, start: number, tag: string, visitor: Visitor): number {
  const { name, isSelfClosing } = partsOf(tag);
  if (isSelfClosing) return start;
  const endTag = RAW_TEXT.get(name)!;
  endTag.lastIndex = start;
  const end = endTag.exec(html)?.index ?? html.length;
  if (end > start) visitor.text(html.slice(start, end));
  return end;
}

/** `TAG` has matched as far as `reached`. A tag that the end of the mail cuts short is dropped. */
function readTag(html: string, start: number, reached: number, visitor: Visitor): number {
  while (reached < html.length && html.charCodeAt(reached) !== GREATER_THAN) {
    MORE_ATTRIBUTES.lastIndex = reached;
    MORE_ATTRIBUTES.test(html);
    reached = MORE_ATTRIBUTES.lastIndex;
  }
  if (reached === html.length) return reached;
  const source = html.slice(start, reached + 1);
  visitor.tag(source);
  return OPENS_RAW_TEXT.test(source) ? readRawText(html, reached + 1, source, visitor) : reached + 1;
}

function readText(html: string, start: number, visitor: Visitor): number {
  const next = html.indexOf('<', start + 1);
  const end = next < 0 ? html.length : next;
  visitor.text(html.slice(start, end));
  return end;
}

/** What starts with `<` and is no tag. */
function readOther(html: string, start: number, visitor: Visitor): number {
  if (html.startsWith('<!--', start)) {
    // `<!-->` is a whole comment.
    const end = html.indexOf('-->', start + 2);
    visitor.comment(html.slice(start + 4, end < 0 ? html.length : end + 2));
    return end < 0 ? html.length : end + 3;
  }
  if (html.startsWith('<![CDATA[', start)) {
    const end = html.indexOf(']]>', start + 9);
    return end < 0 ? html.length : end + 3;
  }
  OTHER_MARKUP.lastIndex = start;
  if (!OTHER_MARKUP.test(html)) return readText(html, start, visitor);
  const inside = OTHER_MARKUP.lastIndex;
  // A declaration is never empty.
  const least = html.startsWith('<!-', start) ? 2 : html.startsWith('<!', start) ? 1 : 0;
  const end = html.indexOf('>', inside + least);
  if (end >= 0) return end + 1;
  // Left open, it was more likely meant as text: "</3".
  if (inside < html.length) visitor.text(html.slice(inside));
  return html.length;
}

export function scan(html: string, visitor: Visitor): void {
  for (let at = 0; at < html.length;) {
    TAG.lastIndex = at;
    if (html.charCodeAt(at) !== LESS_THAN) at = readText(html, at, visitor);
    else if (TAG.test(html)) at = readTag(html, at, TAG.lastIndex, visitor);
    else at = readOther(html, at, visitor);
  }
}
