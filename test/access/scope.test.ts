import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { MailAuthError } from '../../client/index.js';
import { Keys } from '../../src/access/keys.js';
import { MailView } from '../../src/access/view.js';
import { MemoryStore } from '../../src/store/memory.js';
import { failure, gatewayForTest, subjects } from '../support/gateway.js';
import { dialSocket, dialStream } from '../support/stream.js';

const [RED, BLUE] = ['ada@red.test', 'ada@blue.test'];

async function twoTeams() {
  const gateway = await gatewayForTest({ apiKey: 'admin' });
  const [redKey, blueKey] = [await gateway.newKey('*@red.test'), await gateway.newKey('*@blue.test')];
  return {
    ...gateway,
    redKey,
    blueKey,
    red: gateway.newClient({ apiKey: redKey }),
    blue: gateway.newClient({ apiKey: blueKey }),
  };
}

test('whatever a key asks for, it gets all of that within its scope and no address outside', async () => {
  const text = (letters) => fc.string({ unit: fc.constantFrom(...letters), minLength: 1, maxLength: 3 });
  const address = fc.tuple(text(['a', 'b']), text(['a', 'b', '.'])).map((parts) => parts.join('@'));
  const pattern = fc.oneof(
    address,
    text(['a', '*', '@']),
    fc.tuple(text(['a', 'b', '*']), text(['a', 'b', '.', '*'])).map((parts) => parts.join('@')),
  );
  const patterns = fc.array(pattern, { minLength: 1, maxLength: 3 });
  const mails = fc.array(fc.uniqueArray(address, { minLength: 1, maxLength: 3 }), {
    minLength: 20,
    maxLength: 30,
  });
  const fits = (list, each) =>
    list.some((one) => new RegExp(`^${one.replaceAll('.', '\\.').replaceAll('*', '.*')}$`).test(each));
  let seen = 0;

  const property = fc.asyncProperty(patterns, patterns, mails, async (scope, asked, recipientLists) => {
    const store = new MemoryStore({ retention: 1e9, maxStorage: 1e9 });
    for (const [id, recipients] of recipientLists.entries()) {
      await store.append({
        arrival: { id: String(id), delivery: { status: 'delivered' } },
        recipients,
        content: Buffer.alloc(0),
        raw: Buffer.alloc(0),
      });
    }
    const view = new MailView(store, { scope });
    const found = [];
    try {
      for await (const entry of view.newestFirst(view.select(asked))) found.unshift(entry.recipients);
    } catch (error) {
      expect(error.code).toBe('forbidden');
    }
    const visible = recipientLists.map((recipients) => recipients.filter((each) => fits(scope, each)));
    expect(found).toEqual(visible.filter((recipients) => recipients.some((each) => fits(asked, each))));
    seen += found.length;
  });
  await fc.assert(property, { seed: 5, numRuns: 1000 });
  expect(seen).toBeGreaterThan(1000);
});

test('on a mail to two teams, each sees only its own recipients and deletes only its own copy', async () => {
  const { send, red, blue, client } = await twoTeams();
  const waiting = red.next('*');
  await send(undefined, { bcc: [RED, BLUE] });
  const mail = await waiting;
  for (const seen of [mail, await red.get(mail.id), ...(await red.list('*'))]) {
    expect([seen.envelope.to, seen.bcc]).toEqual([[RED], [{ name: '', address: RED }]]);
    expect(JSON.stringify(seen)).not.toContain('blue');
  }
  await red.delete(mail.id);
  expect([await red.list('*'), await red.clear('*'), (await blue.next('*')).id]).toEqual([[], 0, mail.id]);
  expect((await client.get(mail.id)).envelope.to).toEqual([BLUE]);
});

test("a wide pattern is narrowed to the scope, and a timeout's hints stay inside it", async () => {
  const { send, red } = await twoTeams();
  await send(BLUE, 'for blue');
  await send('ada@rad.test', 'a near miss for red');
  const { message, nearMisses } = await failure(red.next(RED, { timeout: 0 }));
  expect([nearMisses, /blue|rad/.test(message)]).toEqual([[], false]);
  expect(message).toContain('no mail at all that this key may read');
  await send(RED, 'for red');
  expect(subjects([await red.next('ada@*'), ...(await red.list('*'))])).toEqual(['for red', 'for red']);
});

test('a key is shown once, and the store holds nothing from which it could be had', async () => {
  const store = new MemoryStore({ retention: 1e9, maxStorage: 1e9 });
  const { key } = await new Keys(store, 'admin').create({ name: 'ci', to: ['*'], readOnly: false });
  expect([...(await store.records.list('key')).values()].join()).toMatch(/"hash":"[0-9a-f]{64}"/);
  expect([...(await store.records.list('key')).values()].join()).not.toContain(key.slice(-43));

  const { api } = await gatewayForTest({ apiKey: 'admin' });
  const { key: shown, ...info } = (
    await api('/keys', { json: { name: 'ci', to: ['*@Red.test'], ttl: '1h' } })
  ).body;
  expect([shown, (await api('/keys')).body.keys]).toEqual([
    expect.stringMatching(/^mw_/),
    [{ ...info, to: ['*@red.test'] }],
  ]);
});

test('keys cannot be made while they are off', async () => {
  const { body } = await (await gatewayForTest()).api('/keys', { json: { name: 'ci', to: ['*'] } });
  expect(body.error.message).toContain('--api-key');
});

test.each([
  ['*@red.test', /^x-\w{12}@red\.test$/],
  ['red-*@qa.test', /^red-x-\w{12}@qa\.test$/],
  ['*+red@*', /^x-\w{12}\+red@mailwire\.test$/],
  ['*@*.red.test', /^x-\w{12}@inbox\.red\.test$/],
  ['red-*', /^red-x-\w{12}@mailwire\.test$/],
])('a key for %s makes inboxes inside its scope', async (scope, address) => {
  const { newClient, newKey } = await gatewayForTest({ apiKey: 'admin' });
  expect((await newClient({ apiKey: await newKey(scope) }).inbox({ prefix: 'x' })).address).toMatch(address);
});

test("an inbox's key covers that address alone, and ends with the inbox or with the key that made it", async () => {
  const { api, send, newClient } = await gatewayForTest({ apiKey: 'admin' });
  const team = (await api('/keys', { json: { name: 'red', to: ['*@red.test'], ttl: '1h' } })).body;
  const maker = newClient({ apiKey: team.key });
  const [inbox, removed] = [await maker.inbox(), await maker.inbox()];
  const holder = newClient({ apiKey: inbox.key });
  await send([inbox.address, RED]);
  expect((await holder.next('*')).envelope.to).toEqual([inbox.address]);
  await expect(holder.inbox()).rejects.toThrow(MailAuthError);

  await removed.remove();
  expect([
    (await api('/info', { key: removed.key })).status,
    (await api('/info', { key: inbox.key })).status,
  ]).toEqual([401, 200]);
  await api(`/keys/${team.id}`, { method: 'DELETE' });
  expect((await api('/info', { key: inbox.key })).status).toBe(401);
});

test.each(['revoked', 'expired'])(
  'a key that is %s ends its open streams, long polls and waits',
  async (fate) => {
    const gateway = await gatewayForTest({ apiKey: 'admin' });
    const { id, key } = (
      await gateway.api('/keys', { json: { name: 'ci', to: [RED], ttl: fate === 'expired' ? '4s' : '1h' } })
    ).body;
    const stream = await dialStream(gateway, `?to=${RED}&key=${key}`);
    const mailsac = await dialSocket(`${gateway.url}/incoming-messages?addresses=${RED}&key=${key}`);
    const poll = gateway.api('/messages/next?timeout=10m', { key });
    const wait = failure(gateway.newClient({ apiKey: key }).next(RED));
    await vi.waitFor(
      async () => expect((await gateway.api('//metrics')).body).toContain('mailwire_subscribers 4\n'),
      30_000,
    );

    if (fate === 'revoked') await gateway.api(`/keys/${id}`, { method: 'DELETE' });
    expect([await stream.closed, await mailsac.closed, (await poll).status]).toEqual([1008, 1008, 401]);
    expect((await stream.frames(2))[1].error.code).toBe('unauthorized');
    expect(await wait).toBeInstanceOf(MailAuthError);
  },
);
