import { createRequire } from 'node:module';
import { setImmediate } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import type { Warning } from '../../client/wire.js';
import { LimitError, mailLimits } from './limits.js';
import type { Reading } from './reading.js';

export type Job = { raw: Uint8Array } & ({ warnings: Warning[] } | { digest: string });

export interface Answer {
  /** The content as JSON, or the attachment. */
  bytes?: Uint8Array<ArrayBuffer>;
  summary?: Omit<Reading, 'content'>;
  failure?: { limit?: string; message: string };
}

export type ThreadLimits = Record<'parseMs' | 'parseMsPerMegabyte' | 'waitingMails' | 'waitingBytes', number>;

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Copying 40 MB at once would hold up all other mail for tens of milliseconds. */
async function copyInTurns(source: Uint8Array): Promise<Uint8Array<ArrayBuffer>> {
  const slice = 2 ** 20;
  const copy = new Uint8Array(source.length);
  for (let at = 0; at < source.length; at += slice) {
    if (at > 0) await setImmediate();
    copy.set(source.subarray(at, at + slice), at);
  }
  return copy;
}

/** A worker thread that takes one job at a time. It starts when needed, and ends when idle or stuck. */
export class ParserThread {
  readonly #limits: ThreadLimits;
  #worker: Worker | undefined;
  #queue: Promise<unknown> = Promise.resolve();
  #waitingMails = 0;
  #waitingBytes = 0;
  #idleTimer: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(limits: ThreadLimits) {
    this.#limits = limits;
  }

  /** @throws LimitError where the mail, its time or the queue is beyond a limit. */
  async run(job: Job): Promise<Answer> {
    if (this.#waitingMails >= this.#limits.waitingMails || this.#waitingBytes >= this.#limits.waitingBytes) {
      throw new LimitError('parser-busy', 'Too many large mails were waiting to be read.');
    }
    this.#waitingMails++;
    this.#waitingBytes += job.raw.length;
    const turn = this.#queue.then(() => this.#perform(job));
    // Holds neither the answer nor the error, so that both can be collected.
    this.#queue = turn.then(
      () => {},
      () => {},
    );
    try {
      return await turn;
    } finally {
      this.#waitingMails--;
      this.#waitingBytes -= job.raw.length;
    }
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#stop();
  }

  async #perform(job: Job): Promise<Answer> {
    // The caller keeps its bytes. Copying only now means that a waiting mail costs nothing extra.
    const raw = await copyInTurns(job.raw);
    if (this.#closed) throw new Error('The gateway was closing.');
    clearTimeout(this.#idleTimer);
    const worker = (this.#worker ??= this.#start());
    const { parseMs, parseMsPerMegabyte } = this.#limits;
    const allowedMs = parseMs + Math.floor(job.raw.length / 2 ** 20) * parseMsPerMegabyte;
    let timer: NodeJS.Timeout | undefined;
    let answer: Answer;
    try {
      answer = await new Promise<Answer>((resolve, reject) => {
        // This timer is also what keeps the process alive while the thread works.
        timer = setTimeout(() => {
          reject(new LimitError('parse-timeout', `Reading it took more than ${allowedMs / 1000} s.`));
        }, allowedMs);
        worker.on('message', resolve).on('error', reject);
        worker.on('exit', () => reject(new Error('The thread that read it was stopped.')));
        worker.postMessage({ ...job, raw }, [raw.buffer]);
      });
    } catch (error) {
      void this.#stop();
      throw error;
    } finally {
      clearTimeout(timer);
    }
    this.#rest(worker);
    if (!answer.failure) return answer;
    const { limit, message } = answer.failure;
    throw limit ? new LimitError(limit, message) : new Error(message);
  }

  #start(): Worker {
    return new Worker(createRequire(import.meta.url).resolve('#dist/src/mail/worker.js'), {
      // The host's flags, such as a test runner's loaders, are not meant for this thread.
      execArgv: [],
      resourceLimits: { maxOldGenerationSizeMb: mailLimits.threadHeapMegabytes },
    });
  }

  #rest(worker: Worker): void {
    worker.removeAllListeners('message').removeAllListeners('error').removeAllListeners('exit');
    worker.on('error', () => void this.#stop()).unref();
    this.#idleTimer = setTimeout(() => void this.#stop(), mailLimits.threadIdleMs).unref();
  }

  async #stop(): Promise<void> {
    clearTimeout(this.#idleTimer);
    const worker = this.#worker;
    this.#worker = undefined;
    await worker?.terminate();
  }
}
