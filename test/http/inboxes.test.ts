import { expect, test, vi } from 'vitest';
import { gatewayForTest } from '../support/gateway.js';

test('an inbox needs no body, is named by the first --domain, and tells its expiry and count', async () => {
  const { api, send, url } = await gatewayForTest({ domain: ['qa.test', 'other.test'], retention: '2h' });
  const { status, body: inbox } = await api('/inboxes', { method: 'POST' });
  expect([status, inbox.url]).toEqual([201, `${url}/#/inbox/${inbox.address}`]);
  expect(inbox.address).toMatch(/^\w{12}@qa\.test$/);
  expect(Date.parse(inbox.expiresAt) - Date.parse(inbox.createdAt)).toBe(7_200_000);

  await send(inbox.address);
  expect((await api(`/inboxes/${inbox.address}`)).body).toEqual({ ...inbox, count: 1 });
  expect((await api(`/inboxes/${inbox.address}`, { method: 'DELETE' })).status).toBe(204);
  expect([(await api(`/inboxes/${inbox.address}`)).status, (await api('/messages')).body.messages]).toEqual([
    404,
    [],
  ]);
});

test('when an inbox expires its mail goes, and stays for other recipients', async () => {
  const { api, send } = await gatewayForTest();
  const { address } = (await api('/inboxes', { json: { ttl: '2s' } })).body;
  await send([address, 'ada@example.test']);
  await vi.waitFor(async () => expect((await api(`/inboxes/${address}`)).status).toBe(404), {
    timeout: 30_000,
    interval: 100,
  });
  expect((await api('/messages')).body.messages.map(({ envelope }) => envelope.to)).toEqual([
    ['ada@example.test'],
  ]);
});

test.each([
  [{ prefix: 'a b' }, 'prefix'],
  [{ prefix: '*' }, 'prefix'],
  [{ ttl: 60 }, 'ttl'],
  [{ ttl: '0s' }, 'ttl'],
  [{ domain: 'a@b' }, 'domain'],
  [{ domain: 'other.test' }, 'accepts only qa.test'],
  [[], 'JSON object'],
])('an inbox asked for with %j is refused', async (json, text) => {
  const { api } = await gatewayForTest({ domain: 'qa.test' });
  expect(await api('/inboxes', { json })).toMatchObject({
    status: 400,
    body: { error: { message: expect.stringContaining(text) } },
  });
});
