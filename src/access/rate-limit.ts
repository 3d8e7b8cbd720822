const WINDOW = 60_000;

export interface Allowance {
  allowed: boolean;
  limit: number;
  remaining: number;
  /** Seconds until the count starts again. */
  reset: number;
}

/** Counts each caller's requests on this node, in a minute that starts with its first. */
export class RateLimiter {
  readonly #limit: number;
  readonly #now: () => number;
  /** In the order in which the windows end. */
  readonly #windows = new Map<string, { endsAt: number; used: number }>();

  constructor(limit: number, now: () => number = () => performance.now()) {
    this.#limit = limit;
    this.#now = now;
  }

  take(caller: string): Allowance {
    const now = this.#now();
    for (const [name, { endsAt }] of this.#windows) {
      if (endsAt > now) break;
      this.#windows.delete(name);
    }
    const window = this.#windows.get(caller) ?? { endsAt: now + WINDOW, used: 0 };
    this.#windows.set(caller, window);
    return {
      allowed: ++window.used <= this.#limit,
      limit: this.#limit,
      remaining: Math.max(this.#limit - window.used, 0),
      reset: Math.ceil((window.endsAt - now) / 1000),
    };
  }
}
