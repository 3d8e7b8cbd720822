import { expect, test } from 'vitest';
import { eventually, quietPort, startCluster, startSentinel } from '../support/redis.js';
import { fault, ids, mail, open } from './support.js';

test('a store follows Sentinel to a new primary while the old one still lives', async () => {
  const { primary, replica, sentinel } = await startSentinel();
  const hosts = `127.0.0.1:${await quietPort()},127.0.0.1:${sentinel.port}`;
  const store = await open({ redis: `redis+sentinel://${hosts}/mail` });
  const first = await store.append(mail('a'));
  await replica.until('1', 'exists', '{mailwire}:mail:a');

  await eventually(() => sentinel.call('sentinel', 'failover', 'mail'));
  await eventually(async () => {
    expect(await primary.call('client', 'list')).not.toContain('name=mailwire');
    await store.check();
  });
  expect(await store.append(mail('b'))).toMatchObject({ epoch: first.epoch });
  expect(await replica.call('zrange', '{mailwire}:index:*', 0, -1)).toEqual(['a', 'b']);
});

test('in a cluster, a store finds its slot, follows it as it moves, and fails over', async () => {
  const { nodes, ids: nodeIds } = await startCluster();
  const slot = (await nodes[0]!.call('cluster', 'keyslot', '{mailwire}:log')) as number;
  const [from, to, seed] = [0, 1, 2].map((step) => (Math.floor(slot / 5462) + step) % 3);
  const [source, target, spare] = [nodes[from!]!, nodes[to!]!, nodes[3]!];
  await spare.call('cluster', 'replicate', nodeIds[to!]!);
  await expect(open({ redis: nodes[seed!]!.url })).rejects.toThrow('write redis+cluster://');

  // The only node that it is given is the one that will die.
  const redis = `redis+cluster://127.0.0.1:${target.port}`;
  const store = await open({ redis });
  const first = await store.append(mail('a'));

  await target.call('cluster', 'setslot', slot, 'importing', nodeIds[from!]!);
  await source.call('cluster', 'setslot', slot, 'migrating', nodeIds[to!]!);
  const keys = await source.keys();
  await expect(store.append(mail('torn'))).rejects.toMatchObject(fault('unavailable'));
  expect(await source.keys()).toEqual(keys);
  await source.call('migrate', '127.0.0.1', target.port, '', 0, 10_000, 'keys', ...keys);
  for (const node of [target, source, nodes[seed!]!]) {
    await node.call('cluster', 'setslot', slot, 'node', nodeIds[to!]!);
  }

  const careful = await open({ redis, redisReplicas: 1 });
  await eventually(() => Promise.all([careful.check(), store.state()]));
  await careful.append(mail('b'));
  for (const node of nodes) await node.until(`slave ${nodeIds[to!]}`, 'cluster', 'nodes');
  await target.kill();
  await eventually(() => Promise.all([store.check(), store.state()]));

  await new Promise<void>((resolve) => store.onChange(resolve));
  const [, last] = await Promise.all([
    new Promise<void>((resolve) => store.onChange(resolve)),
    store.append(mail('c')),
  ]);
  expect(last.epoch).toBe(first.epoch);
  expect(await ids(store)).toEqual(['a', 'b', 'c']);
  expect(await spare.keys()).toContain('{mailwire}:mail:c');
});
