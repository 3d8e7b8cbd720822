import { describe, expect, test } from 'vitest';
import { MailError, MailTimeoutError, UnexpectedMailError } from '../../client/index.js';
import { failure, gatewayForTest, subjects } from '../support/gateway.js';
import { proxyFor } from '../support/proxy.js';

const ADA = 'ada@example.test';

describe.each([
  ['over a WebSocket', false],
  ['where a proxy blocks WebSockets', true],
])('%s', (_, blockWebSockets) => {
  async function setUp(clientOptions = {}) {
    const gateway = await gatewayForTest();
    const proxy = await proxyFor(gateway.url, { blockWebSockets });
    return { ...gateway, client: gateway.newClient({ url: proxy.url, ...clientOptions }) };
  }

  test('next gives a mail that came before the call, and one that comes after it, each once', async () => {
    const { client, send } = await setUp();
    await send(ADA, 'first');
    expect((await client.next(ADA)).subject).toBe('first');
    const waiting = client.next(ADA);
    await send(ADA, 'second');
    expect((await waiting).subject).toBe('second');
    await expect(client.next(ADA, { timeout: 0 })).rejects.toThrow(MailTimeoutError);
  });

  test('a timeout of zero still gives a mail that is there', async () => {
    const { client, send } = await setUp();
    await send(ADA, 'other');
    await send(ADA, 'wanted');
    expect((await client.next(ADA, { subject: 'wanted', timeout: 0 })).subject).toBe('wanted');
  });

  test('concurrent calls get different mails, in call order', async () => {
    const { client, send } = await setUp();
    await send(ADA, '1');
    const calls = [client.next(ADA, { since: '1h' }), client.take(ADA, 2), client.next(ADA.toUpperCase())];
    for (const subject of ['2', '3', '4']) await send(ADA, subject);
    const [one, two, three] = await Promise.all(calls);
    expect([one.subject, subjects(two), three.subject]).toEqual(['1', ['2', '3'], '4']);
  });

  test('a mail that a filter passed over is there for the next call', async () => {
    const { client, send } = await setUp();
    for (const subject of ['welcome', 'code 1', 'news', 'code 2']) await send(ADA, subject);
    expect(subjects(await client.take(ADA, 2, { subject: /code/g }))).toEqual(['code 1', 'code 2']);
    expect(subjects(await client.take(ADA, 2))).toEqual(['welcome', 'news']);
  });

  test('a waiting call with a filter does not hold up a later one without', async () => {
    const { client, send } = await setUp();
    const picky = client.next(ADA, { subject: 'reset' });
    await send(ADA, 'welcome');
    expect((await client.next(ADA)).subject).toBe('welcome');
    await send(ADA, 'reset');
    expect((await picky).subject).toBe('reset');
  });

  test('a mail that was deleted is not returned, even though the client had seen it', async () => {
    const { client, send, api } = await setUp();
    for (const subject of ['stale', 'marker']) await send(ADA, subject);
    await client.next(ADA, { subject: 'marker' });
    await api(`/messages?to=${ADA}`, { method: 'DELETE' });
    await send(ADA, 'fresh');
    expect((await client.next(ADA)).subject).toBe('fresh');
  });

  test('each address argument has its own memory of what was returned', async () => {
    const { client, send } = await setUp();
    await send([ADA, 'bob@example.test']);
    const mails = [
      await client.next(ADA),
      await client.next('bob@example.test'),
      await client.next('*@example.test'),
    ];
    expect(new Set(mails.map(({ id }) => id)).size).toBe(1);
  });

  test('what a failed take had gathered is there for later calls', async () => {
    const { client, send } = await setUp();
    for (const subject of ['1', '2']) await send(ADA, subject);
    const greedy = failure(client.take(ADA, 3, { timeout: 50 }));
    const behind = client.next(ADA);
    expect((await greedy).message).toContain('Only 2 of 3 mails');
    expect([(await behind).subject, (await client.next(ADA)).subject]).toEqual(['1', '2']);
  });

  test('every filter can rule a mail out', async () => {
    const { client, send } = await setUp();
    await send(ADA, 'decoy');
    await send(ADA, {
      from: 'Billing <pay@shop.test>',
      subject: 'Your Invoice',
      text: '',
      html: '<style>p{}</style><p>Bitte <b>best&auml;tigen</b>\n Sie</p>',
      headers: { 'X-Run': 'run-42' },
    });
    const filters = [
      { from: 'billing' },
      { from: /@shop\.test$/ },
      { subject: 'invoice' },
      { contains: 'BITTE BESTÄTIGEN SIE' },
      { header: 'x-run: 42' },
      { header: /^x-run: run-\d+$/ },
      { where: (mail) => mail.html !== '' },
    ];
    for (const filter of filters) {
      expect((await failure(client.none(ADA, { ...filter, within: 0 }))).mail.subject).toBe('Your Invoice');
      expect(subjects(await client.list(ADA, filter))).toEqual(['Your Invoice']);
    }
    await client.none(ADA, { contains: 'p{}', within: 0 });
  });

  test('none resolves when nothing came, and rejects with a mail that it leaves for next', async () => {
    const { client, send } = await setUp();
    await client.none(ADA, { within: 20 });
    const watching = failure(client.none(ADA, { within: 30_000 }));
    await send(ADA, 'surprise');
    expect(await watching).toBeInstanceOf(UnexpectedMailError);
    expect((await watching).message).toContain('"surprise" from app@example.test');
    expect((await client.next(ADA)).subject).toBe('surprise');
    await client.none(ADA, { within: 0 });
  });

  test('watch yields every match and takes nothing from next', async () => {
    const { client, send } = await setUp();
    await send(ADA, '1');
    const seen = [];
    for await (const { subject } of client.watch('*@example.test')) {
      if (seen.push(subject) === 3) break;
      await send('bob@other.test', 'elsewhere');
      await send(ADA, String(seen.length + 1));
    }
    expect(seen).toEqual(['1', '2', '3']);
    expect(subjects(await client.take(ADA, 3))).toEqual(seen);
  });

  test('after takes only what follows a cursor', async () => {
    const { client, send } = await setUp();
    await send(ADA, 'before');
    const after = await client.cursor();
    await send(ADA, 'after');
    expect((await client.next(ADA, { after })).subject).toBe('after');
    expect((await client.next(ADA)).subject).toBe('before');
  });

  test('a signal or close ends a wait, and takes no mail', async () => {
    const { client, send, newClient } = await setUp();
    const stop = new AbortController();
    const stopped = failure(client.next(ADA, { signal: stop.signal }));
    stop.abort(new Error('enough'));
    expect((await stopped).message).toBe('enough');
    await send(ADA);
    await client.next(ADA);

    const closing = newClient();
    const pending = failure(closing.next('nobody@example.test'));
    const watch = closing.watch('nobody@example.test').next();
    await closing.close();
    expect(await pending).toBeInstanceOf(MailError);
    expect(await watch).toEqual({ done: true, value: undefined });
    await expect(closing.next(ADA)).rejects.toThrow('closed');
  });

  test('a where that throws fails its own call only', async () => {
    const { client, send } = await setUp();
    const broken = failure(client.next(ADA, { where: (mail) => mail.link('Nope') }));
    const promised = failure(client.next(ADA, { where: async () => false }));
    const sound = client.next(ADA);
    await send(ADA);
    expect((await broken).message).toContain('has no link');
    expect((await promised).message).toContain('not a promise');
    expect((await sound).subject).toBe('Hello');
  });
});
