import { preciseTime } from '../../protocol/time.js';
import type { GapReason, LogEnd, Message, StatusFilter } from '../../protocol/wire.js';
import { MailConnectionError } from '../errors.js';
import { measureOffset, type ClockReading } from './clock.js';
import type { Rest, RestRequest } from './rest.js';
import { hasSocket, StreamSocket, type FeedEvent, type FeedRequest } from './socket.js';
import { throwIfAborted, uptime } from './timers.js';

/** Below the idle timeout of common proxies. */
const POLL_SECONDS = 25;
/** How long to stay on the long poll before trying a WebSocket again, in microseconds. It doubles each time. */
const POLL_SPELL = { first: 0.25e6, longest: 300e6 };
/** The most mails that one subscription asks for at a time, and so the most that wait in this process. */
const LARGEST_BATCH = 128;

export type { FeedEvent };

export interface Feed {
  to: string[];
  status: StatusFilter;
  /** A position, exclusive. */
  after: number;
}

function feedRequest({ to, status, after }: Feed, limit: number): FeedRequest {
  // As a time, since a feed may start where no mail is, and a cursor past the log's end means a reset.
  return { to, status, since: preciseTime(after + 1), limit };
}

/** Reads the log over a WebSocket, or the long poll where that is blocked, through any loss of either. */
export class Connection {
  readonly rest: Rest;
  readonly #closed: AbortSignal;
  readonly #onChange: (connected: boolean) => void;
  #socket: StreamSocket | undefined;
  #opening: Promise<StreamSocket | undefined> | undefined;
  #pollUntil = 0;
  #pollSpell = POLL_SPELL.first;
  #connected: boolean | undefined;

  constructor(rest: Rest, closed: AbortSignal, onChange: (connected: boolean) => void = () => {}) {
    this.rest = rest;
    this.#closed = closed;
    this.#onChange = onChange;
    closed.addEventListener('abort', () => this.#socket?.close());
  }

  /** What to add to `uptime()` to get the store's clock. */
  clockOffset(signal: AbortSignal): Promise<number> {
    const read = async (): Promise<ClockReading> => {
      const socket = await this.#open();
      const sent = uptime();
      const clock = socket ? await socket.clock() : (await this.end({ signal, patience: 0 })).clock;
      return { sent, clock, received: uptime() };
    };
    return measureOffset(this.rest.url, () => this.rest.persist(read, { signal }));
  }

  end(request: RestRequest): Promise<LogEnd> {
    return this.rest.json<LogEnd>('/cursor', request);
  }

  /** The oldest mail in a feed, if it is there now, and any gap before it. */
  peek(feed: Feed, request: RestRequest): Promise<FeedEvent> {
    return this.#poll(feedRequest(feed, 1), 0, request);
  }

  /** Every mail in a feed, in order and once, until the signal aborts. `batch` is how many are likely wanted. */
  async *follow(feed: Feed, batch: number, signal: AbortSignal): AsyncGenerator<FeedEvent> {
    const request = feedRequest(feed, batch);
    let events: AsyncGenerator<FeedEvent> | undefined;
    const nextEvent = async (): Promise<IteratorResult<FeedEvent>> => {
      try {
        request.limit = Math.min(request.limit, LARGEST_BATCH);
        events ??= this.#read(await this.#open(), { ...request }, signal);
        return await events.next();
      } catch (error) {
        events = undefined;
        if (error instanceof MailConnectionError && !signal.aborted) this.#report(false);
        throw error;
      }
    };
    try {
      for (;;) {
        const { done, value } = await this.rest.persist(nextEvent, { signal, patience: Infinity });
        if (done) {
          events = undefined;
          request.limit *= 2;
          continue;
        }
        this.#report(true);
        request.after = value.cursor;
        yield value;
      }
    } finally {
      await events?.return(undefined);
    }
  }

  #read(
    socket: StreamSocket | undefined,
    request: FeedRequest,
    signal: AbortSignal,
  ): AsyncGenerator<FeedEvent> {
    return socket?.subscribe(request, signal) ?? this.#pollOnce(request, signal);
  }

  async *#pollOnce(request: FeedRequest, signal: AbortSignal): AsyncGenerator<FeedEvent> {
    // A first request does not wait: its answer says that the gateway is there, and where its log stands.
    const seconds = request.after !== undefined && this.#connected ? POLL_SECONDS : 0;
    yield await this.#poll(request, seconds, { signal, patience: 0 });
  }

  async #poll(
    { to, status, since, after }: FeedRequest,
    seconds: number,
    request: RestRequest,
  ): Promise<FeedEvent> {
    const query = { to: to.join(','), status, since, after, timeout: `${seconds}s` };
    const options = { ...request, query, silence: seconds * 1000, tolerate: 'timeout' };
    const { ok, headers, body } = await this.rest.send('/messages/next', options);
    return {
      cursor: headers.get('mailwire-cursor') ?? '',
      gap: (headers.get('mailwire-gap') as GapReason | null) ?? undefined,
      lost: headers.get('mailwire-lost') ?? undefined,
      message: ok ? this.rest.parse<Message>(body) : undefined,
    };
  }

  /** Resolves to `undefined` where the long poll must do. All callers share one attempt. */
  async #open(): Promise<StreamSocket | undefined> {
    throwIfAborted(this.#closed);
    if (this.#opening) return this.#opening;
    if (this.#socket && !this.#socket.closed) return this.#socket;
    if (!hasSocket || uptime() < this.#pollUntil) return undefined;
    return (this.#opening = this.#dial().finally(() => (this.#opening = undefined)));
  }

  async #dial(): Promise<StreamSocket | undefined> {
    for (let attempt = 0; attempt < 2; attempt++) {
      throwIfAborted(this.#closed);
      this.#socket = new StreamSocket(this.rest.url, this.rest.apiKey);
      if (await this.#socket.opened) {
        this.rest.reached = true;
        this.#pollSpell = POLL_SPELL.first;
        return this.#socket;
      }
      // A failed upgrade does not say why. If a plain request fails too, its error is the cause.
      await this.end({ signal: this.#closed, patience: 0 });
    }
    this.#pollUntil = uptime() + this.#pollSpell;
    this.#pollSpell = Math.min(this.#pollSpell * 2, POLL_SPELL.longest);
    return undefined;
  }

  #report(connected: boolean): void {
    if (connected === this.#connected) return;
    this.#connected = connected;
    this.#onChange(connected);
  }
}
