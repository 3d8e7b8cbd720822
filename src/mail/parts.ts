// All use of mailparser's internals is in this file.
import type { Transform } from 'node:stream';
import { MailParser, type HeaderLines, type Headers } from 'mailparser';
import { HeaderText } from './header-text.js';
import { LimitError, type Shape } from './limits.js';
import { takeUuencoded } from './uuencode.js';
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
  contentType: string | false;
  charset: string | false;
  disposition: string | false;
  filename: string | false;
  encoding: string | false;
  flowed: boolean;
  delSp: boolean;
}

type Chunk = MimeNode | { type: 'data' | 'body'; node: MimeNode; value: Buffer };

interface TreeNode {
  headers: Headers;
  decoder?: Transform;
  isAttachment?: boolean;
  disposition?: string;
}

interface Internals extends MailParser {
  processHeaders(lines: HeaderLines): Headers;
  createNode(node: MimeNode): TreeNode;
  processChunk(chunk: Chunk, done: (error?: Error) => void): void;
}

const ADDRESS_FIELDS = new Set(['from', 'to', 'cc', 'bcc', 'reply-to']);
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

function describe(node: MimeNode, encoding: string): Omit<Part, 'bytes'> {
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
  };
}

/** mailparser, made to hand over every leaf as bytes: its own text handling guesses no charsets. */
class PartParser extends (MailParser as unknown as new (options: object) => Internals) {
  readonly #shape: Shape;
  readonly #warn: Warn;
  readonly #leaves: { decoder: Transform; part: Promise<Part> }[] = [];
  /** Multiparts that have not been closed, with their content for as long as they have no child. */
  readonly #open = new Map<MimeNode, Buffer[] | undefined>();
  #current: MimeNode | undefined;

  constructor(shape: Shape, warn: Warn) {
    super({ ignoreEmbedded: true, maxHeadSize: shape.headerBytes, maxChildNodes: shape.parts + 1 });
    this.#shape = shape;
    this.#warn = warn;
  }

  override processHeaders(lines: HeaderLines): Headers {
    if (!this.#current?.root) return new Map();
    const text = new HeaderText(this.#current.charset || '', this.#warn);
    return super.processHeaders(
      lines
        .filter(({ key }) => ADDRESS_FIELDS.has(key))
        .map(({ key, line }) => ({ key, line: text.asUtf8(line) })),
    );
  }

  override createNode(node: MimeNode): TreeNode {
    this.#current = node;
    const encoding = (node.encoding = encodingOf(node, this.#warn));
    const created = super.createNode(node);
    if (node.parentNode) this.#open.set(node.parentNode, undefined);
    if (node.multipart) this.#open.set(node, []);
    const { decoder } = created;
    if (!decoder) return created;

    // Neither an attachment nor inline, so mailparser feeds the decoder and leaves its output to us.
    created.isAttachment = false;
    created.disposition = 'collected';
    const chunks: Buffer[] = [];
    const part = new Promise<Part>((resolve) => {
      const finish = (): void => {
        const bytes = (chunks.length === 1 && chunks[0]) || Buffer.concat(chunks);
        resolve({ ...describe(node, encoding), bytes });
      };
      decoder.on('data', (chunk: Buffer) => chunks.push(chunk)).on('end', finish);
      decoder.on('error', (error) => this.destroy(error));
    });
    this.#leaves.push({ decoder, part });
    return created;
  }

  override processChunk(chunk: Chunk, done: (error?: Error) => void): void {
    if (chunk.type === 'node' && ancestors(chunk).length > this.#shape.depth) {
      this.destroy(new LimitError('too-deep', `Its parts are nested more than ${this.#shape.depth} deep.`));
      return;
    }
    if (chunk.type === 'data') this.#noteStructure(chunk.node, chunk.value);
    // This runs from an event, where an exception would end the process.
    try {
      super.processChunk(chunk, done);
    } catch (error) {
      this.destroy(error as Error);
    }
  }

  #noteStructure(node: MimeNode, lines: Buffer): void {
    const childless = this.#open.get(node);
    if (childless) childless.push(lines);
    else if (/^--.*--\s*$/m.test(lines.toString('latin1', 0, 1024))) this.#open.delete(node);
  }

  /** Call it once the stream has ended. */
  async parts(): Promise<Part[]> {
    for (const { decoder } of this.#leaves) if (!decoder.writableEnded) decoder.end();
    const parts = await Promise.all(this.#leaves.map(({ part }) => part));
    for (const [node, content] of this.#open) {
      if (!content) {
        this.#warn('unclosed-multipart', 'A multipart has no closing boundary; the mail may be cut short.');
        continue;
      }
      this.#warn(
        'missing-boundary',
        'The boundary of a multipart never occurs; its content was read as text.',
      );
      parts.push({ ...describe(node, ''), contentType: 'text/plain', bytes: Buffer.concat(content) });
    }
    return parts;
  }
}

function asLimitError(error: Error & { code?: string }, shape: Shape): Error {
  if (error.code !== 'EMAXLEN') return error;
  return error.message.includes('header')
    ? new LimitError('header-too-large', `A header block is larger than ${shape.headerBytes / 1024} KB.`)
    : new LimitError('too-many-parts', `It has more than ${shape.parts} parts.`);
}

function uudecode(part: Part): Part {
  if (part.encoding !== 'uuencode') return part;
  const [file] = takeUuencoded(part.bytes.toString('latin1').replaceAll('\r\n', '\n')).files;
  return file ? { ...part, bytes: file.bytes } : part;
}

/** @throws LimitError for a mail beyond `shape`. */
export async function splitMail(raw: Buffer, shape: Shape, warn: Warn): Promise<SplitMail> {
  const parser = new PartParser(shape, warn);
  const parts = await new Promise<Part[]>((resolve, reject) => {
    parser.on('error', (error: Error) => reject(asLimitError(error, shape)));
    parser.on('end', () => void parser.parts().then(resolve, reject));
    parser.resume().end(raw);
  });
  return { lines: parser.headerLines || [], fields: parser.headers || new Map(), parts: parts.map(uudecode) };
}
