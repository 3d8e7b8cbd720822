/** A file is not a mail. The message says what it is. */
export class UnreadableFileError extends Error {
  override readonly name = 'UnreadableFileError';
}

const OTHER_FORMATS: [RegExp, string][] = [
  [/^\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1/, 'an Outlook .msg or another Office file; save the mail as .eml'],
  [/^!BDN/, 'an Outlook .pst or .ost mailbox; save one mail as .eml'],
  [/^\x78\x9f\x3e\x22/, 'an Outlook winmail.dat (TNEF); save the whole mail as .eml'],
  [/^PK(?:\x03\x04|\x05\x06)/, 'a zip archive; unpack it and send each .eml'],
  [/^\x1f\x8b/, 'compressed with gzip; unpack it first'],
  [/^%PDF-/, 'a PDF; save the mail itself as .eml'],
  [/^\{\\rtf/, 'an RTF document; save the mail itself as .eml'],
  [/^(?:\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF....WEBP)/s, 'an image; save the mail itself as .eml'],
];

const MBOX_LINE = /^>?From (?![ \t]*:)[^\r\n]*(?:\r*\n|\r)/;
const NEXT_IN_MBOX = /\n\r?\nFrom \S+ +\w{3} \w{3} [ \d]\d \d\d:\d\d[^\n]{0,40}\n[\w-]+:/;

function utf32ToString(bytes: Buffer, bigEndian: boolean): string {
  let text = '';
  for (let at = 0; at + 4 <= bytes.length; at += 4) {
    const point = bigEndian ? bytes.readUInt32BE(at) : bytes.readUInt32LE(at);
    text += String.fromCodePoint(point > 0x10ffff ? 0xfffd : point);
  }
  return text;
}

/** The text of a UTF-16 or UTF-32 file. A mail starts with ASCII, so the zeros tell even with no mark. */
function wideText(bytes: Buffer, start: string): string | undefined {
  if (/^(?:\xff\xfe\0\0|(?:[^\0]\0\0\0){2})/.test(start)) return utf32ToString(bytes, false);
  if (/^(?:\0\0\xfe\xff|(?:\0\0\0[^\0]){2})/.test(start)) return utf32ToString(bytes, true);
  const even = bytes.subarray(0, bytes.length & ~1);
  if (/^(?:\xff\xfe|(?:[^\0]\0){4})/.test(start)) return even.toString('utf16le');
  if (/^(?:\xfe\xff|(?:\0[^\0]){4})/.test(start)) return Buffer.from(even).swap16().toString('utf16le');
  return undefined;
}

/** The editor that widened the file left its charset labels alone, so go back to what they say. */
function narrow(wide: string): string {
  const text = wide.replace(/^\ufeff+/, '');
  const isLatin1 =
    /charset="?(?:iso-8859-1|windows-1252)\b/i.test(text) && !/charset="?utf-8|[^\0-\xff]/i.test(text);
  return isLatin1 ? text : Buffer.from(text).toString('latin1');
}

/** Takes off what editors and mail programs put around a message. */
function unwrap(file: string): string {
  let text = file.replace(/^(?:\xef\xbb\xbf){1,4}/, '').replace(/^[ \t\r\n]+/, '');
  if (text.endsWith('\x1a')) text = text.slice(0, -1);
  // Apple Mail's .emlx: a byte count, the message, then a property list.
  const count = /^(\d{1,10}) *\n/.exec(text);
  const end = count ? count[0].length + Number(count[1]) : 0;
  if (count && text.startsWith('<?xml', end)) return text.slice(count[0].length, end);
  if (!MBOX_LINE.test(text)) return text;
  if (NEXT_IN_MBOX.test(text)) {
    throw new UnreadableFileError('The file is an mbox of several messages; send one message at a time.');
  }
  return text.replace(MBOX_LINE, '').replace(/^[\r\n]+/, '');
}

/** Where the body of a binary part ends: at the next declared boundary, or else with the file. */
function binaryEnd(text: string, start: number, lineEnd: string, boundaries: Set<string>): number {
  const delimiter = new RegExp(`${lineEnd}--([^\\r\\n]{1,200})`, 'g');
  delimiter.lastIndex = start;
  for (let found; (found = delimiter.exec(text));) {
    const name = (found[1] ?? '').trimEnd();
    if (boundaries.has(name) || boundaries.has(name.replace(/--$/, ''))) return found.index;
  }
  return text.length;
}

/** The first line says how the file ends its lines. In a binary part, CR and LF are data. */
function withCrlf(text: string): string {
  const lineEnd = /\r{0,2}\n|\r/.exec(text)?.[0];
  if (lineEnd !== '\n' && lineEnd !== '\r') return text;
  const convert = (lines: string): string => lines.replace(lineEnd === '\n' ? /\r?\n/g : /\r\n?|\n/g, '\r\n');
  const boundaries = new Set(
    Array.from(
      text.matchAll(/boundary=(?:"([^"\r\n]{1,200})"|([^\s;]{1,200}))/gi),
      (m) => m[1] ?? m[2] ?? '',
    ),
  );
  const binary = /^content-transfer-encoding:[ \t]*binary/gim;
  let converted = '';
  let done = 0;
  for (let found; (found = binary.exec(text));) {
    const gap = text.indexOf(lineEnd + lineEnd, found.index);
    if (gap < 0) break;
    const start = gap + 2;
    const header = text.slice(Math.max(done, text.lastIndexOf(lineEnd + lineEnd, found.index)), gap);
    binary.lastIndex = start;
    if (!/^content-type:(?![ \t]*(?:text|multipart|message)\/)/im.test(header)) continue;
    const end = binaryEnd(text, start, lineEnd, boundaries);
    converted += convert(text.slice(done, start)) + text.slice(start, end);
    done = binary.lastIndex = end;
  }
  return converted + convert(text.slice(done));
}

/**
 * The message in an `.eml` as people save one. A clean file comes back as it is.
 * @throws UnreadableFileError where the file is something else.
 */
export function fromSavedFile(bytes: Buffer): Buffer {
  const start = bytes.toString('latin1', 0, 256);
  const format = OTHER_FORMATS.find(([signature]) => signature.test(start));
  if (format) throw new UnreadableFileError(`The file is ${format[1]}.`);
  if (/^[\w-]+:[^\r\n\0]*\r\n/.test(start) && bytes.at(-1) !== 0x1a) return bytes;

  const wide = wideText(bytes, start);
  const text = unwrap(wide === undefined ? bytes.toString('latin1') : narrow(wide));
  if (text === '') throw new UnreadableFileError('The file is empty.');
  if (/^[^\r\n:]{0,256}[\0-\x08]/.test(text)) {
    throw new UnreadableFileError('The file holds binary data, not a mail; save the mail as .eml.');
  }
  return Buffer.from(withCrlf(text), 'latin1');
}
