import { randomBytes } from 'node:crypto';

// Taken at import, so that a test which fakes the time around an embedded gateway does not move its log.
const wallClock = Date.now;
let offset = 0;

/** Microseconds since 1970: the wall clock, with the finer digits from the monotonic one. */
export function microseconds(): number {
  const wall = wallClock() * 1000;
  const elapsed = process.uptime() * 1e6;
  // The two part ways when the machine sleeps or its clock is set.
  if (offset + elapsed < wall || offset + elapsed > wall + 100_000) offset = wall - elapsed;
  return Math.round(offset + elapsed);
}

export function newEpoch(): string {
  return randomBytes(4).toString('hex');
}
