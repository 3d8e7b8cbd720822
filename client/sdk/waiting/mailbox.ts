// How `next`, `take`, `latest` and `none` wait. The client keeps no mail, only positions in the gateway's log:
//
//   the log, for one address     1    2    3    4    5    6   ───> new mail
//   `returned`                   ██████         █                  given to earlier calls
//   a wait's `reached`                     ^ B       ^ A           it has been offered all up to here
//   the feed                               └─────────────────>     reads on from the wait furthest back
//
// 1. A call joins the queue, and the feed starts again from the oldest mail that any wait has yet to see.
//    So a mail that a filter passed over is found again, and a deleted one is not.
// 2. Each mail is offered to the waits in call order. The first that takes it marks it as returned.
// 3. When a wait's time is up, the gateway is asked where its log ends, and the wait is offered all up to there.
//    `latest` does the same at its first match, and so ends with the newest.
// 4. A wait that ends short of its count gives back what it had gathered.
import { parseCursor } from '../../protocol/cursor.js';
import type { RecentIds } from '../../protocol/recent.js';
import type { Message } from '../../protocol/wire.js';
import { toMail } from '../to-mail.js';
import type { Connection, Feed } from '../transport/connection.js';
import { later, onAbort } from '../transport/timers.js';
import type { Spans } from './spans.js';
import type { Wait } from './wait.js';
import type { Window } from './window.js';

/** How long the closing questions to the gateway may fail before a wait ends as a lost connection. */
const CONFIRM_PATIENCE = 1000;

export interface Limits {
  /** Milliseconds. */
  timeout: number;
  signal: AbortSignal;
  /** Ends the wait as its timeout would. */
  overtime?: AbortSignal;
}

/** A wait's place in the queue. */
interface Place {
  /** Resolves once the wait knows its window, or has ended. */
  ready: Promise<void>;
  /** Has it read to the log's end, and leave. */
  conclude(): void;
  /** Stops its timer, and settles its call. */
  settle(failure?: { error: unknown }): void;
}

/** One reading of the log. It ends when another takes its place. */
interface Reading {
  controller: AbortController;
  /** While it offers a mail it needs no abort to notice, and the caller has the mail sooner without one. */
  isOffering: boolean;
}

/** The calls that are waiting on one `address` argument, and the one feed that serves them in call order. */
export class Mailbox {
  readonly #connection: Connection;
  readonly #to: string[];
  readonly #returned: Spans;
  /** What was returned lately, as an id followed by `#key`. All mailboxes share it, so that it stays bounded. */
  readonly #recent: RecentIds;
  readonly #key: string;
  readonly #queue = new Map<Wait, Place>();
  #reading: Reading | undefined;

  constructor(connection: Connection, to: string[], returned: Spans, recent: RecentIds) {
    this.#connection = connection;
    this.#to = to;
    this.#returned = returned;
    this.#recent = recent;
    this.#key = ` ${to.toSorted().join(',')}`;
  }

  get idle(): boolean {
    return this.#queue.size === 0;
  }

  /** Resolves when the wait is complete, or when the gateway has confirmed that its time brought no more. */
  serve(wait: Wait, window: Promise<Window>, { timeout, signal, overtime }: Limits): Promise<void> {
    return new Promise((resolve, reject) => {
      const fail = (error: unknown): void => this.#leave(wait, { error });
      let concluding: AbortController | undefined;
      const conclude = (): void => {
        if (concluding) return;
        concluding = new AbortController();
        this.#confirm(wait, concluding.signal).then(() => this.#leave(wait), fail);
      };
      const cleanUps = [later(timeout, conclude)];
      this.#queue.set(wait, {
        ready: window.then((known) => wait.begin(known), fail),
        conclude,
        settle: (failure) => {
          for (const cleanUp of cleanUps) cleanUp();
          concluding?.abort('settled');
          if (failure) reject(failure.error);
          else resolve();
        },
      });
      cleanUps.push(
        onAbort(overtime, conclude),
        onAbort(signal, () => fail(signal.reason)),
      );
      this.#restartFeed();
    });
  }

  #leave(wait: Wait, failure?: { error: unknown }): void {
    const place = this.#queue.get(wait);
    if (!place) return;
    this.#queue.delete(wait);
    if (!wait.complete) this.#giveBack(wait);
    if (this.idle || !wait.complete) this.#restartFeed();
    place.settle(failure);
  }

  #restartFeed(): void {
    if (!this.#reading?.isOffering) this.#reading?.controller.abort('replaced');
    this.#reading = undefined;
    if (this.idle) return;
    const reading = (this.#reading = { controller: new AbortController(), isOffering: false });
    this.#follow(reading).catch((error: unknown) => {
      if (reading === this.#reading) for (const wait of this.#queue.keys()) this.#leave(wait, { error });
    });
  }

  async #follow(reading: Reading): Promise<void> {
    const { signal } = reading.controller;
    const isReplaced = (): boolean => reading !== this.#reading;
    // Calls made in one go share one start.
    await Promise.resolve();
    if (!isReplaced()) await this.#allReady();
    if (isReplaced()) return;

    const feed = this.#unseen();
    const wanted = [...this.#queue.keys()].reduce((sum, wait) => sum + wait.missing, 0);
    let previous = feed.after;
    for await (const event of this.#connection.follow(feed, wanted, signal)) {
      if (isReplaced()) return;
      for (const wait of this.#queue.keys()) wait.observe(event);
      if (!event.message) continue;
      reading.isOffering = true;
      previous = this.#offer(event.message, previous);
      reading.isOffering = false;
      if (isReplaced()) return;
      const returnedMailFollows = this.#returned.skip(previous) > previous;
      if (returnedMailFollows) return this.#restartFeed();
    }
  }

  /** A quiet feed proves nothing, since its socket may be dead. So ask, and take in what it had yet to bring. */
  async #confirm(wait: Wait, signal: AbortSignal): Promise<void> {
    const request = { signal, patience: CONFIRM_PATIENCE };
    const end = await this.#connection.end(request);
    wait.observe(end);
    const head = parseCursor(end.cursor).position;
    await this.#allReady();
    while (this.#queue.has(wait) && wait.reached < head) {
      const feed = this.#unseen();
      const event = await this.#connection.peek(feed, request);
      for (const each of this.#queue.keys()) each.observe(event);
      if (!event.message) break;
      this.#offer(event.message, feed.after);
    }
    wait.confirmed = true;
  }

  async #allReady(): Promise<void> {
    await Promise.all([...this.#queue.values()].map(({ ready }) => ready));
  }

  /** From the wait that is furthest back. Unfiltered, so that no mail lies between two that it brings. */
  #unseen(): Feed {
    let after = Infinity;
    for (const wait of this.#queue.keys()) {
      this.#stepOverReturned(wait);
      after = Math.min(after, wait.reached);
    }
    return { to: this.#to, status: 'any', after };
  }

  #stepOverReturned(wait: Wait): void {
    wait.reached = this.#returned.skip(wait.reached);
  }

  /** Offers the mail that follows position `previous` to each wait in turn, and returns its own position. */
  #offer(message: Message, previous: number): number {
    const { position } = parseCursor(message.cursor);
    const mail = toMail(message, this.#connection.rest);
    const name = message.id + this.#key;
    // After a failover, a mail that was returned can come again at a new position.
    if (this.#recent.has(name)) this.#returned.add(position - 1, position);

    for (const wait of this.#queue.keys()) {
      this.#stepOverReturned(wait);
      const hasSeenIt = wait.reached >= position;
      const hasOlderMailToSee = wait.reached < previous;
      if (hasSeenIt || hasOlderMailToSee) continue;
      if (this.#returned.has(position)) {
        wait.reached = position;
        continue;
      }
      try {
        if (wait.offer(mail, position) && wait.manner !== 'look') {
          this.#returned.add(previous, position);
          this.#recent.add(name);
        }
        if (wait.complete) this.#leave(wait);
        else if (wait.manner === 'latest' && wait.mails.length > 0) this.#queue.get(wait)?.conclude();
      } catch (error) {
        this.#leave(wait, { error });
      }
    }
    return position;
  }

  /** What a failed `take` had gathered was never returned, so it is there for other calls again. */
  #giveBack({ matched }: Wait): void {
    for (const { id, cursor } of matched) {
      const { position } = parseCursor(cursor);
      this.#recent.delete(id + this.#key);
      this.#returned.delete(position);
      for (const other of this.#queue.keys()) other.rewindTo(position);
    }
  }
}
