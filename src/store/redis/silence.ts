import type { Redis } from 'ioredis';

const TICK_MS = 250;
const SILENCE_MS = 2000;
/** A large mail gets more time to go out, at this many bytes a millisecond. */
const SLOWEST_UPLOAD = 2000;

/**
 * Ends a connection on which Redis owes a reply and has gone silent. Returns the function that stops watching.
 *
 * It counts ticks rather than time. A plain timeout fires before waiting replies are read whenever this
 * process was the one that stalled, and it cuts off a large mail that is still on its way.
 */
export function watchSilence(redis: Redis): () => void {
  let silence = 0;
  let read = 0;
  let unsent = 0;
  const timer = setInterval(() => {
    const { stream } = redis;
    if (!stream) return;
    const waiting = redis.commandQueue.length > 0 || redis.status !== 'ready';
    const progressed = stream.bytesRead !== read || stream.writableLength < unsent;
    read = stream.bytesRead;
    unsent = stream.writableLength;
    silence = waiting && !progressed ? silence + TICK_MS : 0;
    if (silence >= SILENCE_MS + Math.floor(unsent / SLOWEST_UPLOAD)) {
      stream.destroy(new Error('it does not answer'));
    }
  }, TICK_MS);
  return () => clearInterval(timer);
}
