/** What a wait gets where the runner sets no limit, as under a debugger. It is the SDK's own default. */
export const USUAL_WAIT = 30_000;

/**
 * How long a wait may last so that its explanation is ready before the runner gives up on the test.
 * All in milliseconds; a `limit` of 0 or `Infinity` is none.
 */
export function waitWithin(limit: number, remaining: number): number {
  if (!(limit > 0 && limit < Infinity)) return USUAL_WAIT;
  return Math.max(0, Math.floor(remaining - Math.min(1000, limit / 5)));
}
