import { expect, test } from 'vitest';
import { startRelay } from '../store/relay.js';
import { drive, failure } from '../support/gateway.js';
import { mailwire } from '../support/process.js';
import { eventually, redisServer, startRedis, startReplica, startSentinel } from '../support/redis.js';
import { dialStream } from '../support/stream.js';
import { startNode, startPair } from './nodes.js';
import { startTraffic } from './traffic.js';

test('no mail is lost or doubled when pub/sub is cut, or the reply to a write is lost', async () => {
  const relay = await startRelay((await startRedis()).port);
  const traffic = await startTraffic(await startPair('--redis', relay.url));
  await traffic.flows();

  const { count, restore } = relay.cutSubscribers();
  expect(count).toBe(1);
  await traffic.flows();
  restore();

  for (let round = 0; round < 3; round++) {
    const cut = await relay.loseReply('@load.test');
    cut();
    await traffic.flows();
  }
  await traffic.verify();
  expect(traffic.unconfirmed()).toEqual([]);
});

test('no mail is lost when the primary is killed and Sentinel promotes its replica', async () => {
  const { primary, replica, url } = await startSentinel();
  const traffic = await startTraffic(await startPair('--redis', url, '--redis-replicas', '1'));
  await traffic.flows();

  await primary.kill();
  await replica.until('role:master', 'info', 'replication');
  // The new primary has no replica yet, so it may not take mail.
  await traffic.isDeferred();
  await startReplica(replica);
  await traffic.verify();
});

test('while Redis is away or full, mail is deferred and subscribers stay; then all resumes', async () => {
  const redis = await redisServer(['--appendonly', 'yes', '--appendfsync', 'always']);
  const gateway = await startPair('--redis', redis.url);
  const { api, send } = drive(gateway);
  const probes = (path) =>
    Promise.all([gateway.ingest, gateway.api].map(async ({ url }) => (await fetch(url + path)).status));
  const expectAway = async () => {
    expect(await failure(send('ada@example.test'))).toMatchObject({ responseCode: 451 });
    expect(await api('/messages')).toMatchObject({ status: 503, body: { error: { code: 'unavailable' } } });
    expect([await probes('/healthz'), await probes('/readyz')].flat()).toEqual([200, 200, 503, 503]);
  };
  const bringBack = async () => {
    await redis.start();
    await eventually(async () => expect(await probes('/readyz')).toEqual([200, 200]));
  };

  await expectAway();
  await bringBack();
  const stream = await dialStream(gateway, '?to=ada@example.test');
  expect(await stream.frame()).toMatchObject({ type: 'subscribed' });
  await redis.kill();
  await expectAway();
  await bringBack();

  await redis.call('config', 'set', 'maxmemory', '1');
  expect(await failure(send('ada@example.test'))).toMatchObject({ responseCode: 452 });
  expect(await api('/messages', { json: { to: 'ada@example.test', text: 'Hi' } })).toMatchObject({
    status: 503,
  });
  expect(await probes('/readyz')).toEqual([503, 503]);
  await redis.call('config', 'set', 'maxmemory', '0');

  await send('ada@example.test', 'Back');
  expect(await stream.frame()).toMatchObject({ type: 'mail', message: { subject: 'Back' } });
});

test('a flushed Redis gives a gap, and a waiting next gets the mail that follows', async () => {
  const redis = await startRedis();
  const gateway = await startPair('--redis', redis.url);
  const { send, newClient } = drive(gateway);
  const client = newClient();
  const stream = await dialStream(gateway, '?to=ada@example.test');
  await stream.frame();
  const [first, second] = [client.next('ada@example.test'), client.next('ada@example.test')];
  await send('ada@example.test', 'Before');
  await Promise.all([first, stream.frame()]);

  await redis.call('flushall');
  await send('ada@example.test', 'After');
  expect(await stream.frames(2)).toMatchObject([
    { type: 'gap', reason: 'reset' },
    { type: 'mail', message: { subject: 'After' } },
  ]);
  expect((await second).subject).toBe('After');
});

test('a restarted in-memory gateway gives a gap, and a waiting next gets the mail that follows', async () => {
  const gateway = await startNode([]);
  const { send, newClient } = drive(gateway);
  const client = newClient();
  const [first, second] = [client.next('ada@example.test'), client.next('ada@example.test')];
  await send('ada@example.test', 'Before');
  const { cursor } = await first;

  await gateway.kill();
  await gateway.start();
  await send('ada@example.test', 'After');
  const stream = await dialStream(gateway, `?to=ada@example.test&after=${cursor}`);
  expect(await stream.frames(3)).toMatchObject([
    { type: 'subscribed' },
    { type: 'gap', reason: 'reset' },
    { type: 'mail', message: { subject: 'After' } },
  ]);
  expect((await second).subject).toBe('After');
});

test('an inbox made on one node is known to another', async () => {
  const { url } = await startRedis();
  const [one, two] = (await Promise.all([1, 2].map(() => startNode(['--redis', url])))).map((node) =>
    drive(node),
  );
  const { address, expiresAt } = (await one.api('/inboxes', { json: {} })).body;
  await two.send(address);
  expect((await two.api(`/inboxes/${address}`)).body).toMatchObject({ expiresAt, count: 1 });
});

test.each(['ingest', 'api'])('the role %s is refused without Redis', async (role) => {
  expect(await mailwire(['serve', '--role', role, '--smtp-port', '0', '--http-port', '0'])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/--role.*--redis/),
  });
});
