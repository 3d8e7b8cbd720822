// Most mail is a text and a page in one or two multiparts, written by a library that keeps to the rules. That is cut
// up here with a few native searches. At anything else this gives up, and mailparser's splitter, to which test/mail
// holds it, reads the whole mail.
import type { HeaderLines } from 'mailparser';
import { mailLimits, type Shape } from '../limits.js';
import { ancestors, type MimeNode, type Section } from './section.js';

const FIELD = /(([!-9;-~]+):[^\r\n]*(?:\r\n[ \t][^\r\n]*)*)\r\n/y;
const GAP = String.raw`[ \t]*(?:\r\n[ \t]+)?`;
const parameter = (name: string): string => String.raw`(?:;${GAP}${name}=(?:"([\w+./:=-]+)"|([\w+.-]+)))?`;
const CONTENT_TYPE = new RegExp(
  `^content-type:${GAP}(text/plain|text/html|multipart/([a-z]+))${parameter('boundary')}${parameter('charset')}$`,
  'i',
);
const ENCODING = /^content-transfer-encoding: ?([\w-]*)$/i;
const LAST_DELIMITER_END = /^--(?:\r\n)*$/;
/** What the splitter counts for a line at the least. */
const LINE_COST = 64;

function nodeOf(
  lines: HeaderLines,
  parentNode: MimeNode | false,
): { node: MimeNode; boundary?: string } | undefined {
  const first = (name: string): string | undefined => lines.find(({ key }) => key === name)?.line;
  const type = CONTENT_TYPE.exec(first('content-type') ?? '');
  const encoding = ENCODING.exec(first('content-transfer-encoding') ?? 'content-transfer-encoding:');
  if (!type || !encoding || first('content-disposition')) return undefined;
  const node = {
    root: !parentNode,
    parentNode,
    headers: { lines },
    multipart: type[2]?.toLowerCase() ?? false,
    contentType: type[1]!.toLowerCase(),
    charset: type[5] ?? type[6] ?? false,
    disposition: false,
    filename: false,
    encoding: encoding[1]!.toLowerCase(),
    flowed: false,
    delSp: false,
  } as const;
  const boundary = type[3] ?? type[4];
  return Boolean(boundary) === Boolean(node.multipart) ? { node, boundary } : undefined;
}

/** Its methods each read a stretch of the mail, and say whether that was plain. */
class Cutter {
  readonly sections: Section[] = [];
  readonly #raw: Buffer;
  /** One character for each byte. */
  readonly #text: string;
  readonly #shape: Shape;

  constructor(raw: Buffer, shape: Shape) {
    this.#raw = raw;
    this.#text = raw.toString('latin1');
    this.#shape = shape;
  }

  part(start: number, end: number, parentNode: MimeNode | false): boolean {
    const text = this.#text;
    const lines: HeaderLines[number][] = [];
    let at = (FIELD.lastIndex = start);
    for (let found; (found = FIELD.exec(text)); at = FIELD.lastIndex)
      lines.push({ key: found[2]!.toLowerCase(), line: found[1]! });
    const bodyStart = at + 2;
    if (bodyStart > end || !text.startsWith('\r\n', at)) return false;
    const plain = nodeOf(lines, parentNode);
    if (!plain || !this.#isWithinShape(plain.node, text.slice(start, bodyStart))) return false;

    const { node, boundary } = plain;
    const hasChildren = boundary !== undefined;
    this.sections.push({
      node,
      body: this.#raw.subarray(bodyStart, end),
      hasChildren,
      isClosed: hasChildren,
    });
    return !hasChildren || this.#children(bodyStart, end, `--${boundary}`, node);
  }

  #children(start: number, end: number, delimiter: string, parentNode: MimeNode): boolean {
    const within = this.#text.slice(0, end);
    for (let from = start; ;) {
      const at = within.indexOf(delimiter, from);
      if (at < 0 || !within.startsWith('\r\n', at - 2)) return false;
      if (from > start && !this.part(from, at - 2, parentNode)) return false;
      const after = at + delimiter.length;
      if (!within.startsWith('\r\n', after))
        return from > start && LAST_DELIMITER_END.test(within.slice(after));
      from = after + 2;
    }
  }

  /** With room to spare, so that the splitter decides each close case. */
  #isWithinShape(node: MimeNode, header: string): boolean {
    const { parts, depth, headerBytes } = this.#shape;
    const headerCost = header.length + LINE_COST * header.split('\n').length;
    return this.sections.length < parts && ancestors(node).length <= depth && headerCost <= headerBytes;
  }
}

/** What `sectionsOf` would give, or `undefined`. */
export function plainSectionsOf(raw: Buffer, shape: Shape): Section[] | undefined {
  if (raw.length > mailLimits.inlineBytes) return undefined;
  const cutter = new Cutter(raw, shape);
  return cutter.part(0, raw.length, false) ? cutter.sections : undefined;
}
