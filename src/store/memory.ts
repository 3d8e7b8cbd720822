import type { Cursor } from '../../client/protocol/cursor.js';
import { unshared } from '../base/bytes.js';
import { Catalogue, type IndexEntry } from './catalogue.js';
import { microseconds, newEpoch } from './clock.js';
import { MemoryRecords } from './memory-records.js';
import { affordableCost, isOrdinary } from './store.js';
import type { Entry, LogState, NewEntry, Page, Query, RecordName } from './store.js';
import type { Ring, Scan, Store, StoreBounds, Usage } from './store.js';

type Item = IndexEntry & NewEntry;

/** The embedded store. It lasts as long as its process, and each start is a new epoch. */
export class MemoryStore implements Store {
  readonly records = new MemoryRecords();
  readonly #bounds: StoreBounds;
  readonly #catalogue: Catalogue<Item>;
  readonly #bells: Ring[] = [];

  constructor(bounds: StoreBounds) {
    this.#bounds = bounds;
    this.#catalogue = new Catalogue(bounds, { epoch: newEpoch(), head: microseconds(), floor: 0 });
  }

  async append(entry: NewEntry): Promise<Cursor> {
    const { arrival, recipients } = entry;
    const { epoch, head: after } = this.#catalogue.state();
    const known = this.#catalogue.get(arrival.id);
    if (known) return { epoch, position: known.position };

    const cost = affordableCost(entry, this.#bounds);
    const position = this.#catalogue.nextPosition();
    const [content, raw] = [unshared(entry.content), unshared(entry.raw)];
    const contentBytes = content.length;
    const ordinary = isOrdinary(arrival);
    const item = {
      id: arrival.id,
      position,
      ordinary,
      cost,
      contentBytes,
      arrival,
      recipients,
      content,
      raw,
    };
    this.#catalogue.add(item);
    this.#catalogue.evict();
    const news = { after, entries: [this.#entry(item)], state: this.#catalogue.state() };
    for (const ring of this.#bells) ring(news);
    return { epoch, position };
  }

  async read(query: Query): Promise<Page> {
    const { items, more } = this.#catalogue.select(query);
    return { entries: items.map((item) => this.#entry(item)), more, state: this.#catalogue.state() };
  }

  async scan(indexes: readonly string[], after: number): Promise<Scan> {
    return this.#catalogue.scan(indexes, after);
  }

  async get(id: string): Promise<Entry | undefined> {
    const item = this.#catalogue.get(id);
    return item && this.#entry(item);
  }

  async raw(id: string): Promise<Buffer | undefined> {
    return this.#catalogue.get(id)?.raw;
  }

  async recipientsOf(ids: readonly string[]): Promise<(readonly string[])[]> {
    return ids.map((id) => this.#catalogue.get(id)?.recipients ?? []);
  }

  async count(index: string): Promise<number> {
    return this.#catalogue.count(index);
  }

  async remove(id: string, recipients: readonly string[]): Promise<boolean> {
    const item = this.#catalogue.get(id);
    return item !== undefined && this.#catalogue.remove(item, recipients);
  }

  async state(): Promise<LogState> {
    return this.#catalogue.state();
  }

  async usage(): Promise<Usage> {
    return { ...this.#catalogue.usage(), lost: 0 };
  }

  async check(): Promise<void> {}

  onChange(ring: Ring): void {
    this.#bells.push(ring);
  }

  async sweep(): Promise<RecordName[]> {
    this.#catalogue.evict();
    return this.records.sweep();
  }

  async close(): Promise<void> {}

  #entry({ position, arrival, recipients, content }: Item): Entry {
    return { epoch: this.#catalogue.epoch, position, arrival, recipients, content };
  }
}
