import type { Warning } from '../../client/wire.js';
import { LimitError, mailLimits } from './limits.js';
import { emptyContent, toReading, type Reading } from './reading.js';
import { asBuffer, ParserThread, type ThreadLimits } from './thread.js';

export type { Reading };

type Parser = typeof import('./parse.js');

const SAMPLE = Buffer.from(
  'From: App <app@example.test>\r\nSubject: Sign in\r\nDate: 1 Jan 2026 00:00 +0000\r\n' +
    'Content-Type: text/html\r\n\r\n<p style="color:red">Enter the code <b>123456</b> or ' +
    '<a href="https://example.test/a">sign in</a> at https://example.test/b</p>\r\n',
);

function warningFor(error: unknown): Warning {
  const reason = error instanceof Error ? error.message : String(error);
  return {
    code: error instanceof LimitError ? error.code : 'unreadable',
    message: `The mail was kept raw, and only its headers were read. ${reason}`,
  };
}

/** Turns bytes into a message's content: small mail at once, and the rest on other threads. */
export class MailReader {
  #loading: Promise<Parser> | undefined;
  readonly #medium: ParserThread;
  readonly #large: ParserThread;

  constructor(limits: ThreadLimits = mailLimits) {
    this.#medium = new ParserThread(limits);
    this.#large = new ParserThread(limits);
  }

  /** Loads the parser and compiles its patterns, so that the first mail does not wait for that. */
  async warm(): Promise<void> {
    // Twice, since V8 interprets a pattern on its first use and compiles it on the second.
    await this.read(SAMPLE, []);
    await this.read(SAMPLE, []);
  }

  /** Never rejects. `warnings` are the ones found on the way in; they come first in the content's. */
  async read(raw: Buffer, warnings: Warning[]): Promise<Reading> {
    try {
      const inline = await this.#inline(raw, (parser) =>
        parser.parseMail(raw, warnings, mailLimits.inlineShape),
      );
      if (inline) return toReading(inline.result);
      const { bytes, summary } = await this.#threadFor(raw).run({ raw, warnings });
      if (!bytes || !summary) throw new Error('The thread that read it gave no answer.');
      return { ...summary, content: asBuffer(bytes) };
    } catch (error) {
      const all = [...warnings, warningFor(error)];
      const headers = this.#parser.then((parser) => parser.parseHeadersOnly(raw, all));
      return toReading(await headers.catch(() => emptyContent(all)));
    }
  }

  /** The bytes of the attachment with this digest. They are not stored, but read from the mail again. */
  async attachment(raw: Buffer, digest: string): Promise<Buffer | undefined> {
    const inline = await this.#inline(raw, (parser) =>
      parser.findAttachment(raw, digest, mailLimits.inlineShape),
    );
    if (inline) return inline.result;
    const { bytes } = await this.#threadFor(raw).run({ raw, digest });
    return bytes && asBuffer(bytes);
  }

  async close(): Promise<void> {
    await Promise.allSettled([this.#loading, this.#medium.close(), this.#large.close()]);
  }

  /** On demand: mailparser takes longer to import than the rest of the gateway. */
  get #parser(): Promise<Parser> {
    return (this.#loading ??= import('./parse.js'));
  }

  /** Gives `undefined` for a mail that is too large or intricate for the main thread. */
  async #inline<Result>(
    raw: Buffer,
    work: (parser: Parser) => Promise<Result>,
  ): Promise<{ result: Result } | undefined> {
    if (raw.length > mailLimits.inlineBytes) return undefined;
    try {
      return { result: await work(await this.#parser) };
    } catch (error) {
      if (error instanceof LimitError) return undefined;
      throw error;
    }
  }

  #threadFor(raw: Buffer): ParserThread {
    return raw.length > mailLimits.mediumBytes ? this.#large : this.#medium;
  }
}
