import type { HeaderLines } from 'mailparser';
import type { Shape } from '../limits.js';
import { quote, type Warn } from '../warnings.js';
import { readAddresses, type AddressFields } from './addresses.js';
import { HeaderText } from './header-text.js';
import { sectionsOf } from './mailparser.js';
import { plainSectionsOf } from './plain.js';
import { ancestors, type MimeNode } from './section.js';
import { decodeTransfer } from './transfer.js';

/** A leaf of the MIME tree, with its transfer encoding undone and its charset not yet. */
export interface Part {
  contentType: string;
  charset: string;
  disposition: string;
  filename: string;
  contentId: string | null;
  contentLocation: string;
  /** The whole Content-Type, with its parameters. */
  typeHeader: string;
  /** Inside multipart/related. */
  related: boolean;
  /** Its place makes it a form of the body: it is an alternative, or the root of a multipart/related. */
  isRendition: boolean;
  /** The number of multiparts around it. */
  depth: number;
  flowed: boolean;
  delSp: boolean;
  encoding: string;
  isRoot: boolean;
  bytes: Buffer;
}

export interface SplitMail {
  lines: HeaderLines;
  addresses: AddressFields;
  parts: Part[];
}

const KNOWN_ENCODING = /^(?:|[78] ?-?bits?|binary|base64|quoted-printable|uuencode)$/;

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

function headerOf(node: MimeNode, name: string): string {
  const line = node.headers.lines.find(({ key }) => key === name)?.line ?? '';
  return line.slice(line.indexOf(':') + 1).trim();
}

/** A long URL is folded anywhere, and one that is not ASCII is written as encoded words (RFC 2557). */
function locationOf(node: MimeNode): string {
  const written = headerOf(node, 'content-location');
  if (written === '') return '';
  return new HeaderText('', () => {}).decode(written.replace(/\r?\n[ \t]*/g, '')).replace(/^"|"$/g, '');
}

function partOf(node: MimeNode, previous: MimeNode | undefined, encoding: string, bytes: Buffer): Part {
  const around = ancestors(node);
  const within = around[0]?.multipart;
  const isUntyped = !node.headers.lines.some(({ key }) => key === 'content-type');
  const isDigested = isUntyped && node.parentNode && node.parentNode.multipart === 'digest';
  const type = /^[^\s/]+\/[^\s;,]+/.exec(node.contentType || '')?.[0] ?? 'text/plain';
  return {
    contentType: isDigested ? 'message/rfc822' : type,
    charset: node.charset || '',
    disposition: node.disposition || '',
    filename: node.filename || '',
    contentId: headerOf(node, 'content-id').replace(/^<|>$/g, '').trim() || null,
    contentLocation: locationOf(node),
    typeHeader: headerOf(node, 'content-type'),
    related: around.some(({ multipart }) => multipart === 'related'),
    isRendition: within === 'alternative' || (within === 'related' && previous === around[0]),
    depth: around.length,
    flowed: node.flowed,
    delSp: node.delSp,
    encoding,
    isRoot: node.root,
    bytes,
  };
}

/** @throws LimitError for a mail beyond `shape`. */
export function splitMail(raw: Buffer, shape: Shape, warn: Warn): SplitMail {
  const sections = plainSectionsOf(raw, shape) ?? sectionsOf(raw, shape);
  const root = sections[0]?.node;
  const lines = root?.headers.lines ?? [];
  const addresses = readAddresses(lines, new HeaderText(root?.charset || '', warn));

  const parts: Part[] = [];
  for (const [index, { node, body, hasChildren, isClosed }] of sections.entries()) {
    const previous = sections[index - 1]?.node;
    if (!node.multipart) {
      const encoding = encodingOf(node, warn);
      parts.push(partOf(node, previous, encoding, decodeTransfer(body, encoding)));
    } else if (!hasChildren) {
      warn('missing-boundary', 'The boundary of a multipart never occurs; its content was read as text.');
      parts.push({ ...partOf(node, previous, '', body), contentType: 'text/plain' });
    } else if (!isClosed) {
      warn('unclosed-multipart', 'A multipart has no closing boundary; the mail may be cut short.');
    }
  }
  return { lines, addresses, parts };
}
