import { limits } from '../limits.js';
import { microseconds } from './clock.js';
import { StoreError, type RecordName, type Records } from './store.js';

interface Held {
  value: string;
  /** Microseconds. */
  expiresAt: number;
}

export class MemoryRecords implements Records {
  readonly #kinds = new Map<string, Map<string, Held>>();
  /** No record expires before this, so most sweeps have nothing to look at. */
  #nextExpiry = Infinity;

  async get(kind: string, key: string): Promise<string | undefined> {
    return this.#read(kind, key);
  }

  async list(kind: string): Promise<Map<string, string>> {
    const now = microseconds();
    const live = [...(this.#kinds.get(kind) ?? [])].filter(([, held]) => held.expiresAt > now);
    return new Map(live.map(([key, held]) => [key, held.value]));
  }

  async set(kind: string, key: string, value: string, ttl?: number): Promise<void> {
    this.#write(kind, key, value, ttl);
  }

  async swap(
    kind: string,
    key: string,
    expected: string | undefined,
    value: string,
    ttl?: number,
  ): Promise<boolean> {
    if (this.#read(kind, key) !== expected) return false;
    this.#write(kind, key, value, ttl);
    return true;
  }

  async delete(kind: string, key: string): Promise<boolean> {
    return this.#read(kind, key) !== undefined && this.#kinds.get(kind)!.delete(key);
  }

  /** Frees the expired records and names them. */
  sweep(): RecordName[] {
    const now = microseconds();
    if (now < this.#nextExpiry) return [];
    const expired: RecordName[] = [];
    this.#nextExpiry = Infinity;
    for (const [kind, records] of this.#kinds) {
      for (const [key, { expiresAt }] of records) {
        if (expiresAt > now) this.#nextExpiry = Math.min(this.#nextExpiry, expiresAt);
        else if (records.delete(key)) expired.push({ kind, key });
      }
    }
    return expired;
  }

  #read(kind: string, key: string): string | undefined {
    const held = this.#kinds.get(kind)?.get(key);
    return held && held.expiresAt > microseconds() ? held.value : undefined;
  }

  #write(kind: string, key: string, value: string, ttl = Infinity): void {
    let records = this.#kinds.get(kind);
    if (!records) this.#kinds.set(kind, (records = new Map()));
    if (records.size >= limits.recordsPerKind && !records.has(key)) {
      throw new StoreError(
        'full',
        `The store already holds ${limits.recordsPerKind} records of kind ${kind}`,
      );
    }
    const expiresAt = microseconds() + ttl * 1000;
    records.set(key, { value, expiresAt });
    this.#nextExpiry = Math.min(this.#nextExpiry, expiresAt);
  }
}
