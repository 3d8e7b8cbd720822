import type { Readable } from 'node:stream';
import { joinInTurns, unshared } from './bytes.js';
import { Refusal } from './errors.js';

/** Each transfer has this much outside the budget, so that large mail cannot crowd out ordinary mail. */
const FREE_BYTES = 128 * 1024;

/** Node would read 2 MB of a socket in one turn, and a small mail needs a turn for each of its commands. */
export const BYTES_PER_TURN = 256 * 1024;

/** One transfer's share of the budget. */
export interface Claim {
  /** Raises the share to `bytes`. @throws Refusal if the budget cannot spare them. */
  grow(bytes: number): void;
  release(): void;
}

/** Bounds the bytes that uploads and downloads in progress hold in memory together. */
export class ByteBudget {
  readonly #total: number;
  #used = 0;

  constructor(total: number) {
    this.#total = total;
  }

  claim(): Claim {
    let held = 0;
    return {
      grow: (bytes) => {
        const more = Math.max(bytes - FREE_BYTES - held, 0);
        // A transfer that is alone always fits, or a small budget would refuse it for ever.
        if (more > 0 && this.#used > held && this.#used + more > this.#total) {
          throw new Refusal(
            'busy',
            'Too many large transfers are under way (--max-in-flight); try again shortly',
          );
        }
        held += more;
        this.#used += more;
      },
      release: () => {
        this.#used -= held;
        held = 0;
      },
    };
  }
}

export interface SizeLimit {
  bytes: number;
  /** What to call the limit in a refusal. */
  name: string;
}

/** A transfer's bytes, as they come. */
export class Upload {
  readonly #limit: SizeLimit;
  readonly #claim: Claim;
  readonly #chunks: Buffer[] = [];
  size = 0;

  constructor(limit: SizeLimit, claim: Claim) {
    this.#limit = limit;
    this.#claim = claim;
  }

  /** @throws Refusal past the limit or the budget, and then lets go of all that it had. */
  add(chunk: Buffer): void {
    const { bytes, name } = this.#limit;
    try {
      this.size += chunk.length;
      if (this.size > bytes) throw new Refusal('too_large', `It is larger than ${name}, ${bytes} bytes`);
      this.#claim.grow(this.size);
      this.#chunks.push(chunk);
    } catch (error) {
      this.#chunks.length = 0;
      throw error;
    }
  }

  /** In memory that nothing else shares. */
  whole(): Buffer | Promise<Buffer> {
    const chunks = this.#chunks.splice(0);
    return chunks.length === 1 ? unshared(chunks[0]!) : joinInTurns(chunks);
  }
}

export const cutShort = (): Refusal =>
  new Refusal('bad_request', 'The connection closed before all data had come');

/** Reads a stream whole. Past the limit or the budget it rejects, and the rest flows by unkept. */
export function collect(stream: Readable, limit: SizeLimit, claim: Claim): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const upload = new Upload(limit, claim);
    let pauseAt = BYTES_PER_TURN;
    const keep = (chunk: Buffer): void => {
      try {
        upload.add(chunk);
        if (upload.size < pauseAt) return;
        pauseAt = upload.size + BYTES_PER_TURN;
        stream.pause();
        setImmediate(() => stream.resume());
      } catch (error) {
        stream.off('data', keep).off('end', finish).resume();
        reject(error);
      }
    };
    const finish = (): void => resolve(upload.whole());
    const cut = (): void => reject(cutShort());
    if (stream.destroyed) return cut();
    stream.on('data', keep).on('end', finish).on('error', cut);
  });
}
