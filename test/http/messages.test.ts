import { once } from 'node:events';
import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import * as v from 'valibot';
import { expect, test, vi } from 'vitest';
import { shapes } from '../../src/http/shapes.js';
import { gatewayForTest, subjects } from '../support/gateway.js';

const ADA = 'ada@example.test';
const BOB = 'bob@example.test';

test('a list is newest first, in summaries unless full, and its pages do not shift when mail comes', async () => {
  const { api, send } = await gatewayForTest();
  for (const subject of ['1', '2', '3', '4'])
    await send(ADA, { subject, text: '', html: '<p>Hi <b>there</b></p>' });
  const first = (await api('/messages?limit=2')).body;
  await send(ADA, '5');
  const second = (await api(`/messages?limit=2&full=true&page=${first.nextPage}`)).body;
  expect([subjects(first.messages), subjects(second.messages), second.nextPage]).toEqual([
    ['4', '3'],
    ['2', '1'],
    null,
  ]);
  expect(v.parse(shapes.MessageSummary, first.messages[0])).toEqual({
    ...first.messages[0],
    preview: 'Hi there',
  });
  expect(v.parse(shapes.Message, second.messages[0])).toEqual(second.messages[0]);
});

test('each filter narrows the list and the long poll alike', async () => {
  const { api, send, client } = await gatewayForTest();
  await send(BOB, 'decoy');
  const after = await client.cursor();
  await send('ada+1@example.test', {
    from: 'pay+eu@shop.test',
    subject: 'Your Invoice',
    text: 'Total due',
    headers: { 'X-Run': 'r42' },
  });
  const filters = [
    'to=ada+1@example.test',
    'to=ADA%2B1@example.test',
    'to=x@y,ada+*@example.test',
    'to=x@y&to=ada*',
    'from=pay+eu@shop',
    'subject=your+invoice',
    'contains=TOTAL%20DUE',
    'header=X-Run:42',
    'search=due+INVOICE+shop.test+ada',
    `after=${after}`,
  ];
  for (const filter of filters) {
    expect(subjects((await api(`/messages?${filter}`)).body.messages), filter).toEqual(['Your Invoice']);
    expect((await api(`/messages/next?${filter}&timeout=0s`)).body.subject, filter).toBe('Your Invoice');
  }
  for (const filter of [
    'status=refused',
    'until=1h',
    'since=2099-01-01T00:00:00+01:00',
    'header=constructor:',
    'search=invoice+decoy',
    'to=ada@example.test',
  ]) {
    expect((await api(`/messages?${filter}`)).body.messages, filter).toEqual([]);
    expect((await api(`/messages/next?${filter}&timeout=0s`)).body.error.code, filter).toBe('timeout');
  }
});

test("a search reads the HTML's words and file names, and no recipient that the key may not see", async () => {
  const { api, send, newKey, client } = await gatewayForTest({ apiKey: 'admin' });
  const attachments = [{ filename: 'Receipt.pdf', content: 'x' }];
  await send(ADA, { bcc: 'audit@secret.test', html: '<p class="lead">Gr&uuml;<b>ße</b></p>', attachments });
  const key = await newKey(ADA);
  const found = async (words) => (await api(`/messages?search=${words}`, { key })).body.messages.length;
  expect(await Promise.all(['GRÜßE+receipt', '', 'lead', 'audit'].map(found))).toEqual([1, 1, 0, 0]);
  expect(await client.list('*', { search: 'audit grüße' })).toHaveLength(1);
});

test('the long poll waits for a mail, goes on from a cursor, and says where a timeout left off', async () => {
  const { api, send, client } = await gatewayForTest();
  const waiting = api(`/messages/next?to=${ADA}`);
  await send(ADA, '1');
  const first = (await waiting).body;
  await send(BOB);
  const timeout = await api(`/messages/next?to=${ADA}&after=${first.cursor}&timeout=20ms`);
  expect([first.subject, timeout.status, timeout.body.error.code]).toEqual(['1', 404, 'timeout']);
  expect(timeout.headers.get('mailwire-cursor')).toBe(await client.cursor());

  const reset = await api(`/messages/next?to=${ADA}&after=other-1`);
  expect([reset.body.subject, reset.headers.get('mailwire-gap')]).toEqual(['1', 'reset']);
});

test('a long poll outlasts the idle timeout, and its subscription ends when its client goes', async () => {
  const { api } = await gatewayForTest({ idleTimeout: '300ms' });
  expect((await api('/messages/next?timeout=700ms')).body.error.code).toBe('timeout');
  const stop = new AbortController();
  const gone = api('/messages/next?timeout=10m', { signal: stop.signal }).catch(() => {});
  const subscribers = (count) =>
    vi.waitFor(
      async () => expect((await api('//metrics')).body).toContain(`mailwire_subscribers ${count}\n`),
      30_000,
    );
  await subscribers(1);
  stop.abort();
  await Promise.all([gone, subscribers(0)]);
});

test("deleting one recipient's mail leaves it to the others", async () => {
  const { api, send } = await gatewayForTest();
  await send(ADA, { bcc: BOB });
  expect((await api(`/messages?to=${BOB}`, { method: 'DELETE' })).body).toEqual({ deleted: 1 });
  const [kept] = (await api('/messages')).body.messages;
  expect([kept.envelope.to, kept.bcc, (await api(`/messages?to=${BOB}`)).body.messages]).toEqual([
    [ADA],
    [],
    [],
  ]);

  expect((await api(`/messages/${kept.id}`, { method: 'DELETE' })).status).toBe(204);
  for (const part of ['', '/raw', '/html', '/attachments/0'])
    expect((await api(`/messages/${kept.id}${part}`)).body.error.code).toBe('not_found');
});

test('retention removes old mail by itself', async () => {
  const { api, send } = await gatewayForTest({ retention: '50ms' });
  await send(ADA);
  await vi.waitFor(
    async () => expect((await api('//metrics')).body).toContain('mailwire_evictions_total 1\n'),
    30_000,
  );
  expect((await api('/messages')).body.messages).toEqual([]);
});

test.each([
  ['GET', '/messages?limt=5', 'Unknown query parameter "limt". Known here: to, from'],
  ['GET', '/messages?limit=0', 'limit is wrong'],
  ['GET', '/messages?limit=1001', 'from 1 to 1000'],
  ['GET', '/messages?limit=1&limit=2', 'limit is given twice'],
  ['GET', '/messages?page=2', 'page is wrong'],
  ['GET', '/messages?to=', 'to is wrong'],
  ['GET', '/messages?subject=%E0%A4%A', 'subject is not properly percent-encoded'],
  ['GET', '/messages?full=yes', 'full is wrong'],
  ['GET', '/messages?since=yesterday', 'since is wrong'],
  ['GET', '/messages?header=x', 'header is wrong'],
  ['GET', '/messages/next?timeout=30', 'timeout is wrong'],
  ['GET', '/messages/next?timeout=1h', 'from 0s to 10m'],
  ['GET', '/messages/next?after=1', 'after is wrong'],
  ['DELETE', '/messages', 'to is required'],
  ['GET', '/inboxes/*@example.test', 'must be one address'],
])('%s %s is a 400 that names the fault', async (method, path, text) => {
  const { status, body } = await (await gatewayForTest()).api(path, { method });
  expect({ status, body }).toEqual({
    status: 400,
    body: { error: { code: 'bad_request', message: expect.stringContaining(text) } },
  });
});

test('an attachment is a download that no browser runs, whatever its name and type', async () => {
  const { api, send, client } = await gatewayForTest();
  const attachments = [
    {
      filename: 'a"; b=\\..\\é\r\nSet-Cookie: x.html',
      contentType: 'text/html',
      content: '<script>1</script>',
    },
    { filename: 'logo.svg', content: '<svg/>' },
    { filename: 'report.pdf', content: '%PDF' },
  ];
  await send(ADA, { attachments });
  const { id } = await client.next(ADA);
  const answers = await Promise.all(
    attachments.map((_, index) => api(`/messages/${id}/attachments/${index}`)),
  );
  expect(answers.map(({ body }) => body)).toEqual(attachments.map(({ content }) => content));
  expect(answers.map(({ headers }) => headers.get('content-type'))).toEqual([
    'application/octet-stream',
    'application/octet-stream',
    'application/pdf',
  ]);
  for (const { headers } of answers) {
    expect(headers.get('content-disposition')).toMatch(
      /^attachment; filename="[^"\\;]+"; filename\*=UTF-8''[\w%.-]+$/,
    );
    expect([headers.get('x-content-type-options'), headers.get('content-security-policy')]).toEqual([
      'nosniff',
      "sandbox; default-src 'none'",
    ]);
  }
});

test('the HTML part is served sandboxed, with its inline images and no remote ones unless asked', async () => {
  const { api, send, client } = await gatewayForTest();
  await send(ADA, {
    html: '<img src="cid:logo@app">',
    attachments: [{ filename: 'logo.png', cid: 'logo@app', content: 'PNG' }],
  });
  const { id } = await client.next(ADA);
  const { body, headers } = await api(`/messages/${id}/html`);
  expect(body).toContain('src="data:image/png;base64,UE5H"');
  expect(headers.get('content-security-policy')).toMatch(/^sandbox; default-src 'none';.* img-src data:;/);
  expect(
    (await api(`/messages/${id}/html?remoteImages=true`)).headers.get('content-security-policy'),
  ).toContain('img-src data: https:');
});

test("a request that offers an upgrade to h2c, as Java's do, is served like any other", async () => {
  const { url } = await gatewayForTest();
  const headers = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': 'AAMAAABk' };
  const [response] = await once(
    request(`${url}/api/v1/messages`, { method: 'POST', headers }).end(`To: ${ADA}\nSubject: h2c\n\n`),
    'response',
  );
  expect([response.statusCode, (await json(response)).subject]).toEqual([201, 'h2c']);
});
