import { MailError } from '../errors.js';
import { onAbort, throwIfAborted } from '../transport/timers.js';

export interface Call {
  /** Aborts when the caller's signal does, when the client closes, and when the call ends. */
  signal: AbortSignal;
  end(): void;
  /** Ends a call that has left nothing under way, and so needs no abort, which is slow. */
  finish(): void;
}

/** A client's calls in progress, so that closing it can end them all. */
export class Calls {
  readonly #closing = new AbortController();
  // A set rather than listeners on one signal, of which Node warns past ten.
  readonly #open = new Set<AbortController>();

  get closed(): AbortSignal {
    return this.#closing.signal;
  }

  begin(callersSignal: AbortSignal | undefined): Call {
    throwIfAborted(this.closed);
    throwIfAborted(callersSignal);
    const call = new AbortController();
    const release = onAbort(callersSignal, () => call.abort(callersSignal?.reason));
    this.#open.add(call);
    const finish = (): void => {
      release();
      this.#open.delete(call);
    };
    const end = (): void => {
      finish();
      call.abort('ended');
    };
    return { signal: call.signal, end, finish };
  }

  /** `work` must leave nothing under way when it succeeds. */
  async run<Value>(
    callersSignal: AbortSignal | undefined,
    work: (signal: AbortSignal) => Promise<Value>,
  ): Promise<Value> {
    const call = this.begin(callersSignal);
    try {
      const value = await work(call.signal);
      call.finish();
      return value;
    } catch (error) {
      call.end();
      throw error;
    }
  }

  /** Ends the calls that are open, and takes new ones as before. */
  interrupt(reason: unknown = 'interrupted'): void {
    for (const call of this.#open) call.abort(reason);
  }

  close(reason: MailError = new MailError('The MailClient is closed')): void {
    this.#closing.abort(reason);
    this.interrupt(this.closed.reason);
  }
}
