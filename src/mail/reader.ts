import { createHash } from 'node:crypto';
import { simpleParser, type AddressObject, type ParsedMail } from 'mailparser';
import type { Address, Content, Warning } from '../../client/wire.js';

/** A parsed mail, and the few fields that ingest needs without opening the JSON again. */
export interface Reading extends Pick<Content, 'subject' | 'codes'> {
  /** A `Content` as JSON. */
  content: Buffer;
  /** The addresses in To and Cc. */
  named: string[];
}

const sha256 = (bytes: Buffer): string => createHash('sha256').update(bytes).digest('hex');

function parse(raw: Buffer): Promise<ParsedMail> {
  return simpleParser(raw, {
    skipHtmlToText: true,
    skipTextToHtml: true,
    skipTextLinks: true,
    skipImageLinks: true,
  });
}

function addresses(field: AddressObject | AddressObject[] | undefined): Address[] {
  return [field ?? []]
    .flat()
    .flatMap(({ value }) => value.flatMap((item) => item.group ?? [item]))
    .flatMap(({ name, address }) => (address ? [{ name, address }] : []));
}

/** Turns bytes into a message's content. */
export class MailReader {
  /** `warnings` are the ones found on the way in; they come first in the content's. */
  async read(raw: Buffer, warnings: Warning[]): Promise<Reading> {
    const mail = await parse(raw);
    const text = (mail.text ?? '').trimEnd();
    const html = mail.html || '';
    const headers: Content['headers'] = Object.create(null);
    for (const { key, line } of mail.headerLines)
      (headers[key] ??= []).push(line.slice(key.length + 1).trim());
    const date = Date.parse(headers.date?.[0] ?? '');
    const content: Content = {
      from: addresses(mail.from)[0] ?? null,
      to: addresses(mail.to),
      cc: addresses(mail.cc),
      replyTo: addresses(mail.replyTo),
      subject: mail.subject ?? '',
      date: Number.isNaN(date) ? null : new Date(date).toISOString(),
      messageId: mail.messageId ?? null,
      headers,
      text,
      html,
      codes: [...new Set(text.match(/\b\d{6}\b/g))],
      links: [...html.matchAll(/<a href="([^"]*)">([^<]*)/g)].map(([, href = '', label = '']) => ({
        href,
        text: label,
      })),
      attachments: mail.attachments.map((file, index) => ({
        index,
        filename: file.filename ?? '',
        contentType: file.contentType,
        size: file.content.length,
        contentId: file.cid ?? null,
        inline: file.contentDisposition === 'inline',
        sha256: sha256(file.content),
      })),
      warnings,
    };
    const named = [...content.to, ...content.cc].map(({ address }) => address);
    return {
      content: Buffer.from(JSON.stringify(content)),
      subject: content.subject,
      codes: content.codes,
      named,
    };
  }

  /** The bytes of the attachment with this digest. They are not stored, but read from the mail again. */
  async attachment(raw: Buffer, digest: string): Promise<Buffer | undefined> {
    return (await parse(raw)).attachments.find((file) => sha256(file.content) === digest)?.content;
  }

  async close(): Promise<void> {}
}
