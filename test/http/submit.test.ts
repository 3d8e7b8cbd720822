import { expect, test } from 'vitest';
import { gatewayForTest } from '../support/gateway.js';

const ADA = 'ada@example.test';
const EML = `From: App <app@example.test>\r\nTo: ${ADA}\r\nBcc: hidden@example.test\r\nSubject: Hi\r\n\r\nBody\r\n`;

test('an .eml is routed by its headers, or by ?to=, and reaches a waiting client', async () => {
  const { api, client } = await gatewayForTest();
  const waiting = client.next(ADA);
  const { status, body } = await api('/messages', {
    body: EML,
    headers: { 'content-type': 'message/rfc822' },
  });
  expect([status, body.envelope.from, body.envelope.to]).toEqual([
    201,
    'app@example.test',
    [ADA, 'hidden@example.test'],
  ]);
  expect({ ...(await waiting) }).toEqual(body);
  expect(String(await (await waiting).raw())).toBe(EML);
  expect((await api('/messages?to=Bob+1@example.test', { body: EML })).body.envelope.to).toEqual([
    'Bob+1@example.test',
  ]);
});

test('JSON is composed into a real message', async () => {
  const { api, client } = await gatewayForTest();
  const json = {
    from: { name: 'Zoë', address: 'app@example.test' },
    to: [ADA],
    bcc: 'hidden@example.test',
    subject: 'Grüße\r\nX-Injected: 1',
    text: 'Text',
    html: '<p>HTML</p>',
    headers: { 'X-Run': '7' },
    attachments: [{ filename: 'a.bin', content: 'AP8=' }],
  };
  expect((await api('/messages', { json })).status).toBe(201);
  const mail = await client.next('hidden@example.test');
  expect(mail).toMatchObject({
    from: json.from,
    text: 'Text',
    headers: { 'x-run': ['7'] },
    bcc: [{ address: json.bcc }],
    warnings: [],
  });
  expect(mail.headers).not.toHaveProperty('x-injected');
  expect(await mail.attachment('a.bin')).toEqual(Buffer.from([0, 255]));
});

test.each([
  [{ body: 'Subject: Hi\n\nBody' }, 400, 'names no recipient'],
  [{ body: '' }, 400, 'empty'],
  [{ body: '{', headers: { 'content-type': 'application/json' } }, 400, 'not JSON'],
  [{ json: { to: ADA, subjekt: 'x' } }, 400, 'Unknown field "subjekt"'],
  [{ json: { to: ADA, html: { path: '/etc/hostname' } } }, 400, 'field html is wrong'],
  [{ json: { to: ADA, attachments: [{ content: 'not base64!' }] } }, 400, 'attachments.0.content'],
  [{ json: { to: 'ada@other.test' } }, 400, '--domain'],
  [{ body: new FormData() }, 415, '--data-binary'],
  [{ body: EML + 'x'.repeat(20_000) }, 413, '--max-size'],
])('a body that cannot be taken is refused with its cause (%#)', async (init, status, text) => {
  const { api } = await gatewayForTest({ maxSize: '10KB', domain: 'example.test' });
  expect(await api('/messages', init)).toMatchObject({
    status,
    body: { error: { message: expect.stringContaining(text) } },
  });
  expect((await api('/messages')).body.messages).toEqual([]);
});
