import type { Logger } from '../logger.js';
import { MemoryStore } from './memory.js';
import type { Store, StoreBounds } from './store.js';

export type StoreOptions = StoreBounds;

/** Opens the back end that the settings ask for. */
export async function openStore(options: StoreOptions, _log: Logger): Promise<Store> {
  return new MemoryStore(options);
}
