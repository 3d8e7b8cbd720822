import { createTransport } from 'nodemailer';
import { MailReader } from '../../src/mail/reader.js';

/** Its threads are idle between tests, and keep no process alive. */
export const reader = new MailReader();

/** A string stands for bytes, one for each character. */
export const bytesOf = (raw) => (typeof raw === 'string' ? Buffer.from(raw, 'latin1') : raw);

/** UTF-8 text as such a string. */
export const utf8 = (text) => Buffer.from(text).toString('latin1');

export const lines = (...all) => `${all.flat().join('\r\n')}\r\n`;

export const FROM = 'From: app@example.test';

export async function read(raw, by = reader) {
  return JSON.parse((await by.read(bytesOf(raw), [])).content);
}

export const warningsOf = ({ warnings }) => warnings.map(({ code }) => code);

/** Each part is a list of its lines. */
export function multipart(type, ...parts) {
  const body = parts.flatMap((part) => ['--edge', ...part]);
  return lines(FROM, `Content-Type: multipart/${type}; boundary=edge`, '', body, '--edge--');
}

const composer = createTransport({ streamTransport: true, buffer: true, newline: 'windows' });

export async function compose(fields) {
  const defaults = { from: 'app@example.test', to: 'ada@example.test', subject: 'Hello' };
  return (await composer.sendMail({ ...defaults, ...fields })).message;
}

/** A string in place of the fields is the HTML if it starts with a tag, and else the text. */
export async function readComposed(fields) {
  if (typeof fields === 'string') fields = { [fields.startsWith('<') ? 'html' : 'text']: fields };
  return read(await compose(fields));
}
