import type { Warning } from '../../client/protocol/wire.js';
import { asBuffer } from '../base/bytes.js';
import { LimitError, mailLimits } from './limits.js';
import { emptyContent, toReading, type Reading } from './reading.js';
import { Overflow } from './threads/overflow.js';
import { ParserThread, type Answer, type ThreadLimits } from './threads/thread.js';

export type { Reading };

type Parser = typeof import('./parse.js');

const { shape, inlineShape } = mailLimits;

function warningFor(error: unknown): Warning {
  const reason = error instanceof Error ? error.message : String(error);
  return {
    code: error instanceof LimitError ? error.code : 'unreadable',
    message: `The mail was kept raw, and only its headers were read. ${reason}`,
  };
}

/** Gives `undefined` for a mail that is too intricate for the main thread. */
function ifSimple<Result>(work: () => Result): { result: Result } | undefined {
  try {
    return { result: work() };
  } catch (error) {
    if (error instanceof LimitError) return undefined;
    throw error;
  }
}

const isSmall = (raw: Buffer): boolean => raw.length <= mailLimits.inlineBytes;

function readingOf({ bytes, summary }: Answer): Reading {
  if (!bytes || !summary) throw new Error('The thread that read it gave no answer.');
  const { subject, codes, named } = summary;
  return { content: asBuffer(bytes), subject, codes, named };
}

/** Turns bytes into a message's content: small mail at once, and the rest on other threads. */
export class MailReader {
  #loading: Promise<Parser> | undefined;
  readonly #overflow: Overflow;
  readonly #medium: ParserThread;
  readonly #large: ParserThread;

  constructor(limits: ThreadLimits = mailLimits) {
    this.#overflow = new Overflow(limits);
    this.#medium = new ParserThread(limits);
    this.#large = new ParserThread(limits);
  }

  /** Loads the parser, so that the first mail does not wait for that. */
  async warm(): Promise<void> {
    await this.#parser;
  }

  /** Never rejects. `warnings` are the ones found on the way in; they come first in the content's. */
  async read(raw: Buffer, warnings: Warning[]): Promise<Reading> {
    try {
      const small = isSmall(raw) ? await this.#readSmall(raw, warnings) : undefined;
      return small ?? readingOf(await this.#threadFor(raw).run({ raw, warnings, shape }));
    } catch (error) {
      const all = [...warnings, warningFor(error)];
      const headers = this.#parser.then((parser) => parser.parseHeadersOnly(raw, all));
      return toReading(await headers.catch(() => emptyContent(all)));
    }
  }

  /** The bytes of the attachment with this digest. They are not stored, but read from the mail again. */
  async attachment(raw: Buffer, digest: string): Promise<Buffer | undefined> {
    const parser = isSmall(raw) && (await this.#parser);
    const small = parser && ifSimple(() => parser.findAttachment(raw, digest, inlineShape));
    if (small) return small.result;
    const { bytes } = await this.#threadFor(raw).run({ raw, digest, shape });
    return bytes && asBuffer(bytes);
  }

  async close(): Promise<void> {
    await Promise.allSettled([
      this.#loading,
      this.#overflow.close(),
      this.#medium.close(),
      this.#large.close(),
    ]);
  }

  /** On demand, since an api node may never read a mail. */
  get #parser(): Promise<Parser> {
    return (this.#loading ??= import('./parse.js'));
  }

  async #readSmall(raw: Buffer, warnings: Warning[]): Promise<Reading | undefined> {
    const offered = this.#overflow.offer({ raw, warnings, shape: inlineShape });
    // Whatever goes wrong over there, the mail is read as if it had never been offered.
    const elsewhere = offered && (await offered.then(readingOf).catch(() => undefined));
    if (elsewhere) return elsewhere;
    const { parseMail } = await this.#parser;
    return ifSimple(() => toReading(parseMail(raw, warnings, inlineShape)))?.result;
  }

  #threadFor(raw: Buffer): ParserThread {
    return raw.length > mailLimits.mediumBytes ? this.#large : this.#medium;
  }
}
