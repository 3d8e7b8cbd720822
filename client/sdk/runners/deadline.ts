import { later, uptime } from '../transport/timers.js';

/** What a wait gets where the runner sets no limit, as under a debugger. It is the SDK's own default. */
export const USUAL_WAIT = 30_000;

/** The time that a test or a hook has, in milliseconds. A `limit` of 0 or `Infinity` is none. */
export interface Clock {
  limit: number;
  remaining: number;
  /** The runner may allow more than this. */
  guessed?: boolean;
}

const isLimited = ({ limit }: Clock): boolean => limit > 0 && limit < Infinity;

const before = ({ remaining }: Clock, margin: number): number => Math.max(0, Math.floor(remaining - margin));

/** How long a wait with no timeout of its own lasts, so that it can explain itself before the runner gives up. */
export function waitWithin(clock: Clock): number {
  return isLimited(clock) ? before(clock, Math.min(1000, clock.limit / 5)) : USUAL_WAIT;
}

/** How long any wait may last. The margin is slim, since its caller asked for all the time that there is. */
export function longestWait(clock: Clock): number {
  return isLimited(clock) && !clock.guessed ? before(clock, Math.min(250, clock.limit / 10)) : Infinity;
}

/** The clock of a test or a hook that began at this `uptime()`. */
export function countDown(limit: number, began = uptime()): () => Clock {
  return () => ({ limit, remaining: limit - (uptime() - began) / 1000 });
}

/**
 * Ends a wait that would outlast its test or hook, just before that is given up. `clock` gives nothing once the step
 * is over, so that a wait which a later step awaits goes on. The returned function calls it off.
 */
export function endBeforeDeadline(
  clock: () => Clock | undefined,
  timeout: number,
  end: () => unknown,
): () => void {
  const began = uptime();
  let cancel: (() => void) | undefined;
  const look = (): void => {
    const now = clock();
    const endsByItself = now && timeout - (uptime() - began) / 1000 < now.remaining;
    if (!now || endsByItself) return;
    const left = longestWait(now);
    if (left === 0) end();
    // A test may be given more time meanwhile.
    else cancel = later(left, look, { keepAlive: false });
  };
  look();
  return () => cancel?.();
}
