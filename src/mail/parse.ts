import type { Content, Warning } from '../../client/protocol/wire.js';
import { readCodes } from './extract/codes.js';
import { readHtml } from './extract/html.js';
import { findLinks } from './extract/links.js';
import { readPlain } from './extract/page.js';
import { LimitError, mailLimits, type Shape } from './limits.js';
import { describeFile, digestOf, readBodies, type Bodies } from './mime/bodies.js';
import { readHeaders } from './mime/headers.js';
import { splitMail } from './mime/parts.js';
import { firstLongLine, hasBareLineFeed, headerEnd, repair } from './mime/repair.js';
import { unwrap } from './mime/wrappers.js';
import { emptyContent } from './reading.js';
import { warnInto, type Warn } from './warnings.js';

const ignore: Warn = () => {};

function checkLines(raw: Buffer, repaired: Buffer, warn: Warn): void {
  if (hasBareLineFeed(raw))
    warn('bare-lf', 'Some lines end in a bare LF rather than CRLF, which many mail servers refuse.');
  const long = firstLongLine(repaired);
  if (!long) return;
  warn(
    'long-line',
    `Line ${long.number} is ${long.length} octets long. Many mail servers refuse or break a line over 998; send it as quoted-printable or base64.`,
  );
}

/** @throws LimitError for a mail beyond `shape`. */
export function parseMail(raw: Buffer, earlier: Warning[], shape: Shape): Content {
  const warnings = [...earlier];
  const warn = warnInto(warnings);
  if (raw.length <= 2 && raw.toString().trim() === '') {
    warn('empty-message', 'The mail is empty.');
    return emptyContent(warnings);
  }
  const repaired = repair(raw, warn);
  const mail = splitMail(repaired, shape, warn);
  // A binary part has no lines.
  if (!mail.parts.some(({ encoding }) => encoding === 'binary')) checkLines(raw, repaired, warn);
  const { from, to, cc, replyTo, subject, date, messageId, headers } = readHeaders(mail, warn);
  const { text, html, files } = unwrap(readBodies(mail.parts, warn), shape, warn);
  if (files.length > shape.parts)
    throw new LimitError('too-many-parts', `It has more than ${shape.parts} parts.`);
  const pages = [readHtml(html), readPlain(text)];
  const { codes, codeCandidates } = readCodes(subject, pages);
  const links = findLinks(pages, warn);
  const attachments = files.map(describeFile);
  return {
    from,
    to,
    cc,
    replyTo,
    subject,
    date,
    messageId,
    headers,
    text,
    html,
    codes,
    codeCandidates,
    links,
    attachments,
    warnings,
  };
}

/** @throws LimitError for a mail beyond `shape`. */
export function findAttachment(raw: Buffer, digest: string, shape: Shape): Buffer | undefined {
  const { parts } = splitMail(repair(raw, ignore), shape, ignore);
  const among = ({ files }: Bodies): Buffer | undefined =>
    files.find(({ bytes }) => digestOf(bytes) === digest)?.bytes;
  const outer = readBodies(parts, ignore);
  // The outer files first: mail that was stored with its wrappers unopened may be beyond a limit inside them.
  return among(outer) ?? among(unwrap(outer, shape, ignore));
}

/** What can be had quickly from a mail that was given up on: its first headers of ordinary length. */
export function parseHeadersOnly(raw: Buffer, warnings: Warning[]): Content {
  const start = raw.subarray(0, 2 * mailLimits.shape.headerBytes);
  let room = mailLimits.inlineShape.headerBytes;
  const fields = start
    .toString('latin1', 0, headerEnd(start))
    .split(/\n(?![ \t])/, 200)
    .filter((field) => field !== '' && field.length < 4096 && (room -= field.length) > 0);
  const head = repair(Buffer.from(`${fields.join('\n')}\n`, 'latin1'), ignore);
  return {
    ...emptyContent(warnings),
    ...readHeaders(splitMail(head, mailLimits.shape, ignore), ignore),
  };
}
