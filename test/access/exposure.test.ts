// What keeps other sites, and clients that ask for too much, from a gateway.
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { connect } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { RateLimiter } from '../../src/access/rate-limit.js';
import { clientForTest, gatewayForTest } from '../support/gateway.js';
import { dialStream } from '../support/stream.js';

const ADA = 'ada@example.test';

/** With any header, which `fetch` does not allow. */
async function ask(url, headers, method = 'GET') {
  const [response] = await once(
    request(`${url}/api/v1/messages?to=*`, { method, headers, agent: false }).end(),
    'response',
  );
  return response.resume();
}

test.each([
  ['another origin', { origin: 'https://evil.test' }],
  ['another port of localhost', { origin: 'http://localhost:1' }],
  ['a sandboxed frame', { origin: 'null' }],
  ['a name that was pointed at loopback', { host: 'evil.test', origin: 'http://evil.test' }],
  ['a name that only starts like loopback', { host: '127.0.0.1.evil.test' }],
  ["another site's image or frame", { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'image' }],
])('with no key, a request from %s can neither read, write nor subscribe', async (_, headers) => {
  const gateway = await gatewayForTest();
  await gateway.send(ADA);
  for (const method of ['GET', 'POST', 'DELETE', 'OPTIONS']) {
    const response = await ask(gateway.url, headers, method);
    expect([response.statusCode, response.headers['access-control-allow-origin']], method).toEqual([
      403,
      undefined,
    ]);
  }
  expect((await dialStream(gateway, '', { headers })).status).toBe(403);
  expect(await gateway.client.list(ADA)).toHaveLength(1);
});

test("the gateway's own page, its public URL, a followed link and an allowed origin get through", async () => {
  const allowed = 'http://localhost:3000';
  const gateway = await gatewayForTest({ allowOrigin: allowed, publicUrl: 'https://mail.corp.test/qa' });
  const welcome = [
    { origin: gateway.url },
    { host: 'localhost:9', origin: 'http://localhost:9' },
    { host: 'mail.corp.test', origin: 'https://mail.corp.test' },
    { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' },
    { origin: allowed },
  ];
  for (const headers of welcome) {
    expect([
      (await ask(gateway.url, headers)).statusCode,
      (await dialStream(gateway, '', { headers })).status,
    ]).toEqual([200, 101]);
  }
  expect((await ask(gateway.url, { origin: allowed }, 'OPTIONS')).headers).toMatchObject({
    'access-control-allow-origin': allowed,
    'access-control-allow-headers': expect.stringContaining('authorization'),
  });
});

test.each([
  ['passes it on', (path) => path],
  ['strips it', (path) => path.replace('/qa/mail', '')],
])(
  'under a sub-path, behind a proxy that %s, REST, the WebSocket and attachments work',
  async (_, rewrite) => {
    const proxy = createServer().listen(0, '127.0.0.1');
    onTestFinished(() => void proxy.close());
    await once(proxy, 'listening');
    const publicUrl = `http://127.0.0.1:${proxy.address().port}/qa/mail`;
    const gateway = await gatewayForTest({ publicUrl: `${publicUrl}/`, apiKey: 'admin' });
    const forward = ({ url, method, headers }) => request(gateway.url + rewrite(url), { method, headers });
    let upgraded = false;
    proxy.on('request', (incoming, outgoing) => {
      incoming
        .pipe(forward(incoming))
        .on('response', (response) =>
          response.pipe(outgoing.writeHead(response.statusCode, response.headers)),
        );
    });
    proxy.on('upgrade', (incoming, near) => {
      forward(incoming)
        .end()
        .on('upgrade', (response, far, head) => {
          upgraded = true;
          near.write(
            `HTTP/1.1 101 OK\r\n${Object.entries(response.headers)
              .map((field) => `${field.join(': ')}\r\n`)
              .join('')}\r\n`,
          );
          near.write(head);
          near
            .on('error', () => {})
            .pipe(far.on('error', () => {}))
            .pipe(near);
        });
    });

    const inbox = await clientForTest({ url: publicUrl, apiKey: 'admin' }).inbox();
    await gateway.send(inbox.address, { attachments: [{ filename: 'a.txt', content: 'bytes' }] });
    expect(String(await (await inbox.next()).attachment('a.txt'))).toBe('bytes');
    expect([upgraded, inbox.url]).toEqual([true, `${publicUrl}/#/inbox/${inbox.address}`]);
  },
);

test('--rate-limit counts each key by itself, and answers 429 with the headers to go by', async () => {
  const { api, newKey } = await gatewayForTest({ apiKey: 'admin', rateLimit: 2 });
  const key = await newKey('*');
  const answers = [
    await api('/cursor', { key }),
    await api('/cursor', { key }),
    await api('/cursor', { key }),
  ];
  expect(
    answers.map(({ status, headers }) => [
      status,
      headers.get('ratelimit-limit'),
      headers.get('ratelimit-remaining'),
    ]),
  ).toEqual([
    [200, '2', '1'],
    [200, '2', '0'],
    [429, '2', '0'],
  ]);
  expect([answers[2].body.error.code, answers[2].headers.get('retry-after')]).toEqual([
    'rate_limited',
    answers[2].headers.get('ratelimit-reset'),
  ]);
  expect([(await api('/cursor')).status, (await api('//healthz', { key })).status]).toEqual([200, 200]);
});

test.each([
  [false, 429],
  [true, 200],
])(
  "without keys it counts the client's address, and X-Forwarded-For only with --trust-proxy (%s)",
  async (trustProxy, status) => {
    const { api } = await gatewayForTest({ rateLimit: 1, trustProxy });
    await api('/cursor', { headers: { 'x-forwarded-for': '192.0.2.9, 192.0.2.1' } });
    expect((await api('/cursor', { headers: { 'x-forwarded-for': '192.0.2.9, 192.0.2.2' } })).status).toBe(
      status,
    );
  },
);

test('the count starts again after a minute', () => {
  let now = 0;
  const limiter = new RateLimiter(1, () => now);
  const takeAt = (time) => ((now = time), limiter.take('a'));
  expect([0, 59_001, 60_000].map(takeAt)).toMatchObject([
    { allowed: true },
    { allowed: false, reset: 1 },
    { allowed: true },
  ]);
});

test('the SDK waits for as long as a 429 says, and then goes on', async () => {
  const times = [];
  const limited = createServer((_, response) => {
    if (times.push(performance.now()) === 1) response.writeHead(429, { 'retry-after': '2' });
    response.end(JSON.stringify({ cursor: 'a-1' }));
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void limited.close());
  await once(limited, 'listening');
  expect(await clientForTest({ url: `http://127.0.0.1:${limited.address().port}` }).cursor()).toBe('a-1');
  expect(times[1] - times[0]).toBeGreaterThan(1990);
});

test('HTTP connections are limited in number and in silence', async () => {
  const { url } = await gatewayForTest({ maxConnections: 1 });
  const first = await dialStream({ url });
  await expect(ask(url, {})).rejects.toThrow(/ECONNRESET|socket hang up/);
  first.socket.close();
  await vi.waitFor(async () => expect((await ask(url, {})).statusCode).toBe(200), 30_000);

  const impatient = await gatewayForTest({ idleTimeout: '50ms' });
  await once(connect(Number(new URL(impatient.url).port), '127.0.0.1').resume(), 'close');
});

test('a reader that takes a large download and stalls cannot make the gateway hold more of them', async () => {
  const { url, api, send, client } = await gatewayForTest({ maxInFlight: '30MB' });
  await send(ADA, { attachments: [{ filename: 'big', content: Buffer.alloc(15_000_000) }] });
  const { id } = await client.next(ADA);
  const [stalled] = await once(request(`${url}/api/v1/messages/${id}/raw`).end(), 'response');
  expect([(await api(`/messages/${id}/raw`)).body.error.code, (await api(`/messages/${id}`)).status]).toEqual(
    ['busy', 200],
  );
  stalled.destroy();
  await vi.waitFor(async () => expect((await api(`/messages/${id}/raw`)).status).toBe(200), 30_000);
});
