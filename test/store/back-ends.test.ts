import { randomUUID } from 'node:crypto';
import { afterAll, beforeAll, describe } from 'vitest';
import type { StoreOptions } from '../../src/store/open.js';
import type { Store } from '../../src/store/store.js';
import { quietPort, RedisServer } from '../support/redis.js';
import { storeSuite, type BackEnd } from './suite.js';
import { open, temporaryFolder } from './support.js';

/** A back end whose data outlives a store. `place` gives the settings for a new, empty one. */
function lasting(place: () => Partial<StoreOptions>): BackEnd {
  const settings = new WeakMap<Store, Partial<StoreOptions>>();
  const openAt = async (options: Partial<StoreOptions>) => {
    const store = await open(options);
    settings.set(store, options);
    return store;
  };
  return {
    open: (bounds) => openAt({ ...place(), ...bounds }),
    reopen: (store) => store.close().then(() => openAt(settings.get(store)!)),
  };
}

describe('in memory', () => storeSuite({ open }));

describe('on disk', () => storeSuite(lasting(() => ({ dataDir: temporaryFolder() }))));

describe('in Redis', () => {
  let server: RedisServer;
  beforeAll(async () => void (server = await new RedisServer(await quietPort()).start()));
  afterAll(() => server.remove());
  storeSuite(lasting(() => ({ redis: server.url, redisPrefix: randomUUID() })));
});
