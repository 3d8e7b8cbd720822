import { expect, test } from 'vitest';
import { failure, gatewayForTest } from '../support/gateway.js';
import { startRedis } from '../support/redis.js';
import { dialStream } from '../support/stream.js';

test('keys, inboxes and the greylist made on one node hold on another, and so does a revocation', async () => {
  const options = { redis: (await startRedis()).url, apiKey: 'admin' };
  const [one, two] = [await gatewayForTest(options), await gatewayForTest(options)];
  const { id, key } = (await one.api('/keys', { json: { name: 'red', to: ['*@red.test'] } })).body;
  const inbox = await one.newClient({ apiKey: key }).inbox();
  expect((await two.api(`/inboxes/${inbox.address}`, { key: inbox.key })).body.expiresAt).toBe(
    inbox.expiresAt,
  );

  const stream = await dialStream(two, `?to=*&key=${key}`);
  await stream.frame();
  expect((await failure(one.send('ada+greylist@red.test'))).responseCode).toBe(450);
  await two.send('ada+greylist@red.test');
  expect((await stream.frame()).message.delivery.status).toBe('delivered');
  await one.api(`/keys/${id}`, { method: 'DELETE' });
  expect(await stream.closed).toBe(1008);
});
