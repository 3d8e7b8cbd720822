import { on, once } from 'node:events';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import WebSocket from 'ws';

/** A plain WebSocket client. Where the handshake is refused, it resolves to `{ status, body }` instead. */
export async function dialSocket(url, options = {}) {
  const socket = new WebSocket(url.replace(/^http/, 'ws'), options).on('error', () => {});
  onTestFinished(() => socket.terminate());
  const closed = new Promise((resolve) => socket.once('close', resolve));
  const messages = on(socket, 'message', { close: ['close'] });
  const [, refused] = await Promise.race([once(socket, 'open'), once(socket, 'unexpected-response')]);
  if (refused) return { status: refused.statusCode, body: JSON.parse(await text(refused)) };

  /** The next frame; `undefined` once the socket has closed. */
  async function frame() {
    const { value } = await messages.next();
    return value && JSON.parse(value[0]);
  }

  async function frames(count) {
    const found = [];
    while (found.length < count) found.push(await frame());
    return found;
  }

  /** Sends a frame and resolves to the next one that comes. */
  function ask(message) {
    socket.send(typeof message === 'string' || Buffer.isBuffer(message) ? message : JSON.stringify(message));
    return frame();
  }

  return { status: 101, socket, closed, frame, frames, ask };
}

/** Opens /api/v1/stream and reads its hello. */
export async function dialStream({ url }, query = '', options = {}) {
  const stream = await dialSocket(`${url}/api/v1/stream${query}`, options);
  return stream.status === 101 ? { ...stream, hello: await stream.frame() } : stream;
}
