import { setImmediate as breathe } from 'node:timers/promises';

const BYTES_PER_TURN = 1024 * 1024;

/**
 * A copy of these chunks, in memory that nothing else shares, so that it pins no larger buffer and can be
 * handed to a thread. It takes turns with other work: 40 MB at once would hold up all mail for 50 ms.
 */
export async function joinInTurns(chunks: readonly Uint8Array[]): Promise<Buffer<ArrayBuffer>> {
  const joined = Buffer.allocUnsafeSlow(chunks.reduce((size, { length }) => size + length, 0));
  let filled = 0;
  let pauseAt = BYTES_PER_TURN;
  for (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += BYTES_PER_TURN) {
      if (filled >= pauseAt) {
        await breathe();
        pauseAt = filled + BYTES_PER_TURN;
      }
      const slice = chunk.subarray(at, at + BYTES_PER_TURN);
      joined.set(slice, filled);
      filled += slice.length;
    }
  }
  return joined;
}

/** The same memory, as a Buffer. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** A small buffer is a slice of Node's pool, and keeping it would keep the whole slab, uncounted. */
export function unshared(bytes: Buffer): Buffer {
  if (bytes.length === bytes.buffer.byteLength) return bytes;
  const copy = Buffer.allocUnsafeSlow(bytes.length);
  bytes.copy(copy);
  return copy;
}
