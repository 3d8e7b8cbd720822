import type { Socket } from 'node:net';
import NodeWebSocket from 'ws';
import type { ClientFrame, GapReason, Message, ServerFrame, SubscribeFrame } from '../../protocol/wire.js';
import { MailConnectionError, refusal } from '../errors.js';
import { inEmulatedPage } from './http.js';
import { node } from './node.js';
import { later, onAbort, throwIfAborted } from './timers.js';

const HANDSHAKE_TIMEOUT = 2000;
/** A socket that is silent for two beats is given up, and one that is unused for a whole beat is closed. */
export const HEARTBEAT = 5000;

/** Bundlers swap `ws` for a stub. In Node it is preferred, since its socket can let the process exit. */
const hasNodeSocket = NodeWebSocket.OPEN === 1;

/** Jest's jsdom gets that stub too, and its own WebSocket would be refused as another site's. */
export const hasSocket = hasNodeSocket || !inEmulatedPage;

/** Milliseconds for which an unused socket stays open where it would keep the process alive, as in Bun. */
const LINGER = 50;

/** `cursor` is where the feed now stands. */
export interface FeedEvent {
  cursor: string;
  message?: Message;
  gap?: GapReason;
  /** Why the store lost mail, if it knows. */
  lost?: string;
}

export type FeedRequest = Omit<SubscribeFrame, 'type' | 'id' | 'limit'> & { limit: number };

function dial(url: string, apiKey: string | undefined): NodeWebSocket {
  const address = `${url.replace(/^http/i, 'ws')}/api/v1/stream`;
  if (hasNodeSocket) {
    const headers = apiKey ? { authorization: `Bearer ${apiKey}` } : {};
    return new NodeWebSocket(address, {
      headers,
      perMessageDeflate: false,
      maxPayload: 0,
      skipUTF8Validation: true,
    });
  }
  // Only the members that both kinds have are used on a browser's socket.
  const { WebSocket } = globalThis as unknown as { WebSocket: typeof NodeWebSocket };
  return new WebSocket(apiKey ? `${address}?key=${encodeURIComponent(apiKey)}` : address);
}

/** One WebSocket, for as long as it lasts. Reconnecting is the business of `Connection`. */
export class StreamSocket {
  /** Resolves to whether the gateway said hello. */
  readonly opened: Promise<boolean>;
  readonly #socket: NodeWebSocket;
  readonly #listeners = new Map<string, (frame: ServerFrame | Error) => void>();
  #stream: Socket | undefined;
  #settleOpening: (opened: boolean) => void = () => {};
  #cancelTimer: () => void;
  #stopLingering = (): void => {};
  #lastId = 0;
  #idAtLastBeat = 0;
  #silentBeats = 0;
  #ended: Error | undefined;

  constructor(url: string, apiKey: string | undefined) {
    this.opened = new Promise((resolve) => (this.#settleOpening = resolve));
    this.#cancelTimer = later(HANDSHAKE_TIMEOUT, () => this.close());
    this.#socket = dial(url, apiKey);
    if (hasNodeSocket) this.#socket.on('message', (data) => this.#receive((data as Buffer).toString()));
    else this.#socket.addEventListener('message', ({ data }) => this.#receive(data as string));
    this.#socket.addEventListener('close', () => this.close());
    this.#socket.addEventListener('error', () => this.close());
    if (!hasNodeSocket) return;
    // Bun's stand-in for `ws` has no such event, and warns of it.
    if (node?.versions.bun) return;
    this.#socket.once('upgrade', ({ socket }) => (this.#stream = socket));
    // Part of a large frame is a sign of life as well.
    this.#socket.once('open', () => this.#stream?.on('data', () => (this.#silentBeats = 0)));
  }

  get closed(): boolean {
    return this.#ended !== undefined;
  }

  /** The store's clock, in microseconds. */
  clock(): Promise<number> {
    return new Promise((resolve, reject) => {
      const id = this.#listen((frame) => {
        this.#forget(id);
        if (frame instanceof Error) reject(frame);
        else if (frame.type === 'pong') resolve(frame.clock);
      });
      this.#send({ type: 'ping', id });
    });
  }

  /** The events of one subscription, up to its `limit` of mails. */
  async *subscribe(request: FeedRequest, signal: AbortSignal): AsyncGenerator<FeedEvent> {
    const queue: (ServerFrame | Error)[] = [];
    let wake = (): void => {};
    const id = this.#listen((frame) => {
      queue.push(frame);
      wake();
    });
    const release = onAbort(signal, () => wake());
    let remaining = request.limit;
    try {
      this.#send({ type: 'subscribe', id, ...request });
      while (remaining > 0) {
        throwIfAborted(signal);
        const frame = queue.shift();
        if (frame instanceof Error) throw frame;
        if (!frame) await new Promise<void>((resolve) => (wake = resolve));
        else if (frame.type === 'subscribed') yield { cursor: frame.cursor };
        else if (frame.type === 'gap') yield { cursor: frame.cursor, gap: frame.reason, lost: frame.lost };
        else if (frame.type === 'mail') {
          remaining--;
          yield { cursor: frame.message.cursor, message: frame.message };
        }
      }
    } finally {
      release();
      this.#forget(id);
      if (remaining > 0) this.#send({ type: 'unsubscribe', id });
    }
  }

  close(): void {
    if (this.#ended) return;
    this.#ended = new MailConnectionError('The connection to the gateway was lost');
    this.#cancelTimer();
    this.#settleOpening(false);
    if (hasNodeSocket) this.#socket.terminate();
    else this.#socket.close();
    for (const listener of this.#listeners.values()) listener(this.#ended);
  }

  #receive(text: string): void {
    this.#silentBeats = 0;
    let frame: ServerFrame;
    try {
      frame = JSON.parse(text) as ServerFrame;
    } catch {
      return this.close();
    }
    if (frame?.type === 'hello') {
      this.#cancelTimer();
      this.#holdProcess();
      this.#scheduleBeat();
      this.#settleOpening(true);
    } else if (frame?.id !== undefined) {
      this.#listeners.get(frame.id)?.(
        frame.type === 'error' ? refusal(frame.error.code, frame.error.message) : frame,
      );
    }
  }

  #scheduleBeat(): void {
    const beat = (): void => {
      const unused = this.#listeners.size === 0 && this.#lastId === this.#idAtLastBeat;
      if (unused || this.#silentBeats++ === 2) return this.close();
      this.#idAtLastBeat = this.#lastId;
      this.#send({ type: 'ping', id: 'heartbeat' });
      this.#scheduleBeat();
    };
    this.#cancelTimer = later(HEARTBEAT, beat, { keepAlive: false });
  }

  #listen(listener: (frame: ServerFrame | Error) => void): string {
    if (this.#ended) throw this.#ended;
    const id = String(++this.#lastId);
    this.#listeners.set(id, listener);
    this.#holdProcess();
    return id;
  }

  #forget(id: string): void {
    this.#listeners.delete(id);
    this.#holdProcess();
  }

  /** The socket keeps the process alive only while something listens. */
  #holdProcess(): void {
    this.#stopLingering();
    if (node && !this.#stream && this.#listeners.size === 0)
      this.#stopLingering = later(LINGER, () => this.close(), { keepAlive: false });
    // On a socket that has just died, Node would queue each call, and warn of a leak at the eleventh.
    if (this.#stream?.destroyed !== false) return;
    if (this.#listeners.size > 0) this.#stream.ref();
    else this.#stream.unref();
  }

  #send(frame: ClientFrame): void {
    if (!this.#ended) this.#socket.send(JSON.stringify(frame));
  }
}
