// mailparser's splitter finds the boundaries and reads the MIME headers. Everything that leans on its internals
// is in this file, and is why its version is pinned. Its streams are left out: with the whole mail at hand they
// are most of its cost, and they decode text before its charset can be checked.
import MessageSplitter from '@zone-eu/mailsplit/lib/message-splitter.js';
import { LimitError, type Shape } from '../limits.js';
import { ancestors, type MimeNode, type Section } from './section.js';

export { parseAddressHeader } from 'mailparser';

/** What a line is to the current part: its own boundary, or that of a part around it. */
const Delimiter = { opensChild: 1, closesSelf: 2, opensSibling: 3, closesParent: 4 } as const;

interface Splitter {
  /** `headers` is `false` until they have ended. */
  node: MimeNode;
  newNode(): void;
  checkBoundary(line: Buffer): (typeof Delimiter)[keyof typeof Delimiter] | false;
  processLine(line: Buffer, isLast: boolean, done: (error?: Error | null) => void): void;
}

const CR = 0x0d;
const LF = 0x0a;
const DASHES = Buffer.from('--');

/** One serves all mails, since a parse never pauses. */
const splitter = new MessageSplitter({ ignoreEmbedded: true }) as unknown as Splitter;

/** The start of the next line that could be a boundary, so that the lines between cost nothing. */
function nextDashedLine(raw: Buffer, from: number): number {
  for (let at = raw.indexOf(DASHES, from); at >= 0;) {
    const start = at > from && raw[at - 1] === CR ? at - 1 : at;
    if (start === from || raw[start - 1] === LF) return start;
    const end = raw.indexOf(LF, at);
    at = end < 0 ? -1 : raw.indexOf(DASHES, end);
  }
  return raw.length;
}

/** The line break before a boundary belongs to the boundary. */
function withoutLastBreak(body: Buffer): Buffer {
  return body.at(-1) === LF ? body.subarray(0, body.at(-2) === CR ? -2 : -1) : body;
}

/**
 * Every part of a mail, multiparts too, in order. The first is the mail itself.
 * @throws LimitError for a mail beyond `shape`.
 */
export function sectionsOf(raw: Buffer, shape: Shape): Section[] {
  const { parts, depth, headerBytes } = shape;
  Object.assign(splitter, { maxHeadSize: headerBytes, maxChildNodes: parts + 1, nodeCounter: 0 }).newNode();
  const check = (error?: Error | null): void => {
    if (!error) return;
    throw error.message.includes('header')
      ? new LimitError('header-too-large', `A header block is larger than ${headerBytes / 1024} KB.`)
      : new LimitError('too-many-parts', `It has more than ${parts} parts.`);
  };
  const sections = new Map<MimeNode | false, Section>();
  /** The section whose body the lines are in. Until it ends, its body reaches to the end of the mail. */
  let open: Section | undefined;

  for (let start = 0, isLast = false; !isLast;) {
    const { node } = splitter;
    const inHeaders = !node.headers;
    if (!inHeaders) start = nextDashedLine(raw, start);
    const lineFeed = raw.indexOf(LF, start);
    isLast = lineFeed < 0;
    const end = isLast ? raw.length : lineFeed + 1;
    const line = raw.subarray(start, end);
    const delimiter = splitter.checkBoundary(line);
    if (inHeaders || delimiter) splitter.processLine(line, isLast, check);

    if (inHeaders && node.headers) {
      if (ancestors(node).length > depth)
        throw new LimitError('too-deep', `Its parts are nested more than ${depth} deep.`);
      open = { node, body: raw.subarray(delimiter ? start : end), hasChildren: false, isClosed: false };
      sections.set(node, open);
      const parent = sections.get(node.parentNode);
      if (parent) parent.hasChildren = true;
    }
    if (delimiter === Delimiter.closesSelf || delimiter === Delimiter.closesParent)
      sections.get(splitter.node)!.isClosed = true;
    if (open && delimiter && delimiter !== Delimiter.closesSelf) {
      open.body = withoutLastBreak(open.body.subarray(0, open.body.length - (raw.length - start)));
      open = undefined;
    }
    start = end;
  }
  return [...sections.values()];
}
