// All use of mailparser's internals is in this file.
import type { Transform } from 'node:stream';
import { MailParser, type HeaderLines, type Headers } from 'mailparser';
import { HeaderText } from './header-text.js';
import { LimitError, type Shape } from './limits.js';
import { decodeTransfer } from './transfer.js';
import { quote, type Warn } from './warnings.js';

/** A leaf of the MIME tree, with its transfer encoding undone and its charset not yet. */
export interface Part {
  contentType: string;
  charset: string;
  disposition: string;
  filename: string;
  contentId: string | null;
  /** Inside multipart/related. */
  related: boolean;
  flowed: boolean;
  delSp: boolean;
  encoding: string;
  isRoot: boolean;
  bytes: Buffer;
}

export interface SplitMail {
  lines: HeaderLines;
  /** mailparser's reading of the address headers. */
  fields: Headers;
  parts: Part[];
}

interface MimeNode {
  type: 'node';
  root: boolean;
  parentNode: MimeNode | false;
  headers: { lines: HeaderLines };
  multipart: string | false;
  _boundary: Buffer | false;
  contentType: string | false;
  charset: string | false;
  disposition: string | false;
  filename: string | false;
  encoding: string | false;
  flowed: boolean;
  delSp: boolean;
}

type Chunk = MimeNode | { type: 'data' | 'body'; node: MimeNode; value: Buffer };

interface Internals extends MailParser {
  splitter: Transform;
  processHeaders(lines: HeaderLines): Headers;
  readData(): void;
}

const ADDRESS_FIELDS = new Set(['from', 'to', 'cc', 'bcc', 'reply-to']);
const CLOSING_LINE = /^--(.{1,998})--[ \t]*$/gm;
const KNOWN_ENCODING = /^(?:|[78] ?-?bits?|binary|base64|quoted-printable|uuencode)$/;

function ancestors(node: MimeNode): MimeNode[] {
  return node.parentNode ? [node.parentNode, ...ancestors(node.parentNode)] : [];
}

function encodingOf(node: MimeNode, warn: Warn): string {
  const declared = node.encoding || '';
  const meant = /base-?64/.test(declared)
    ? 'base64'
    : /quoted.?printable/.test(declared)
      ? 'quoted-printable'
      : declared.replace(/^(?:x-)?uue(?:ncode)?$/, 'uuencode');
  if (!KNOWN_ENCODING.test(meant)) {
    warn(
      'unknown-encoding',
      `The transfer encoding ${quote(declared)} is unknown; the part was read as it is.`,
    );
  }
  return meant;
}

function partOf(node: MimeNode, encoding: string, bytes: Buffer): Part {
  const id = node.headers.lines.find(({ key }) => key === 'content-id')?.line;
  const isUntyped = !node.headers.lines.some(({ key }) => key === 'content-type');
  const isDigested = isUntyped && node.parentNode && node.parentNode.multipart === 'digest';
  const type = /^[^\s/]+\/[^\s;,]+/.exec(node.contentType || '')?.[0] ?? 'text/plain';
  return {
    contentType: isDigested ? 'message/rfc822' : type,
    charset: node.charset || '',
    disposition: node.disposition || '',
    filename: node.filename || '',
    contentId:
      id
        ?.slice(id.indexOf(':') + 1)
        .trim()
        .replace(/^<|>$/g, '')
        .trim() || null,
    related: ancestors(node).some(({ multipart }) => multipart === 'related'),
    flowed: node.flowed,
    delSp: node.delSp,
    encoding,
    isRoot: node.root,
    bytes,
  };
}

function asLimitError(error: Error & { code?: string }, shape: Shape): Error {
  if (error.code !== 'EMAXLEN') return error;
  return error.message.includes('header')
    ? new LimitError('header-too-large', `A header block is larger than ${shape.headerBytes / 1024} KB.`)
    : new LimitError('too-many-parts', `It has more than ${shape.parts} parts.`);
}

const joined = (chunks: Buffer[]): Buffer => (chunks.length === 1 && chunks[0]) || Buffer.concat(chunks);

/**
 * mailparser, made to hand over every leaf as bytes. Its own handling of leaves guesses no charsets, and
 * takes several streams and turns of the event loop for each.
 */
class PartParser extends (MailParser as unknown as new (options: object) => Internals) {
  readonly #shape: Shape;
  readonly #warn: Warn;
  readonly #leaves = new Map<MimeNode, Buffer[]>();
  /** Each with its content, for as long as it has no child. */
  readonly #multiparts = new Map<MimeNode, Buffer[] | undefined>();
  readonly #closedBoundaries = new Set<string | undefined>();
  #root: MimeNode | undefined;

  constructor(shape: Shape, warn: Warn) {
    super({ ignoreEmbedded: true, maxHeadSize: shape.headerBytes, maxChildNodes: shape.parts + 1 });
    this.#shape = shape;
    this.#warn = warn;
  }

  async split(raw: Buffer): Promise<SplitMail> {
    await new Promise((resolve, reject) => {
      this.on('error', (error: Error) => reject(asLimitError(error, this.#shape)));
      this.splitter.on('end', resolve).end(raw);
    });
    const lines = this.#root?.headers.lines ?? [];
    const text = new HeaderText(this.#root?.charset || '', this.#warn);
    const fields = this.processHeaders(
      lines
        .filter(({ key }) => ADDRESS_FIELDS.has(key))
        .map(({ key, line }) => ({ key, line: text.asUtf8(line) })),
    );
    return { lines, fields, parts: this.#parts() };
  }

  override readData(): void {
    for (let chunk: Chunk | null; (chunk = this.splitter.read() as Chunk | null);) {
      if (chunk.type === 'node') this.#noteNode(chunk);
      else if (chunk.type === 'body') this.#leaves.get(chunk.node)?.push(chunk.value);
      else this.#noteStructure(chunk.node, chunk.value);
    }
  }

  #noteNode(node: MimeNode): void {
    const { depth } = this.#shape;
    if (ancestors(node).length > depth) {
      this.splitter.destroy(new LimitError('too-deep', `Its parts are nested more than ${depth} deep.`));
    }
    this.#root ??= node;
    if (node.parentNode) this.#multiparts.set(node.parentNode, undefined);
    (node.multipart ? this.#multiparts : this.#leaves).set(node, []);
  }

  #noteStructure(node: MimeNode, lines: Buffer): void {
    this.#multiparts.get(node)?.push(lines);
    // Closing lines in a row come as one chunk, under the node of the first.
    for (const [, boundary] of lines.toString('latin1').matchAll(CLOSING_LINE))
      this.#closedBoundaries.add(boundary);
  }

  #parts(): Part[] {
    const parts = Array.from(this.#leaves, ([node, chunks]) => {
      const encoding = encodingOf(node, this.#warn);
      return partOf(node, encoding, decodeTransfer(joined(chunks), encoding));
    });
    for (const [node, content] of this.#multiparts) {
      if (!content) {
        if (this.#closedBoundaries.has(node._boundary.toString())) continue;
        this.#warn('unclosed-multipart', 'A multipart has no closing boundary; the mail may be cut short.');
        continue;
      }
      this.#warn(
        'missing-boundary',
        'The boundary of a multipart never occurs; its content was read as text.',
      );
      parts.push({ ...partOf(node, '', joined(content)), contentType: 'text/plain' });
    }
    return parts;
  }
}

/** @throws LimitError for a mail beyond `shape`. */
export function splitMail(raw: Buffer, shape: Shape, warn: Warn): Promise<SplitMail> {
  return new PartParser(shape, warn).split(raw);
}
