import { expect, test } from 'vitest';
import { startRelay } from '../store/relay.js';
import { gatewayForTest, subjects } from '../support/gateway.js';
import { eventually, startRedis, startReplica } from '../support/redis.js';
import { dialStream } from '../support/stream.js';

const ADA = 'ada@example.test';

test('a mail that a failover lost, and that was written again, reaches each subscriber once', async () => {
  const primary = await startRedis();
  const relay = await startRelay(primary.port);
  const gateway = await gatewayForTest({ redis: relay.url });
  const { send, newClient } = gateway;
  const client = newClient();
  const watching = client.watch(ADA);
  const stream = await dialStream(gateway, `?to=${ADA}`);
  await stream.frame();
  const watched = async () => (await watching.next()).value;
  const framed = async () => {
    for (let frame; ;) if ((frame = await stream.frame()).type === 'mail') return frame.message;
  };
  const nextOfEach = () => Promise.all([client.next(ADA), watched(), framed()]);
  await send(ADA, 'Before');
  await nextOfEach();

  // From here on, the replica lags.
  const replica = await startReplica(primary);
  await replica.call('replicaof', 'no', 'one');
  const lost = relay.loseReply('Unlucky');
  const sent = send(ADA, 'Unlucky');
  await lost;
  const [first, ...others] = await nextOfEach();
  expect(subjects([first, ...others])).toEqual(['Unlucky', 'Unlucky', 'Unlucky']);
  relay.switchTo(replica.port);
  await sent;

  const again = await eventually(() => client.get(first.id));
  expect(again.cursor).not.toBe(first.cursor);
  await send(ADA, 'After');
  expect(subjects(await nextOfEach())).toEqual(['After', 'After', 'After']);
});
