import { expect, test } from 'vitest';
import { MailRequestError } from '../../client/index.js';
import { gatewayForTest, subjects } from '../support/gateway.js';
import { proxyFor } from '../support/proxy.js';

const ADA = 'ada@example.test';

async function received(fields) {
  const gateway = await gatewayForTest();
  await gateway.send(ADA, fields);
  return { ...gateway, mail: await gateway.client.next(ADA) };
}

test('a mail gives its code, its links, its files and its bytes, and is the plain message as JSON', async () => {
  const content = Buffer.from([0, 255, 13, 10, 46]);
  const { mail, api } = await received({
    text: 'Your code is 482913. Reference AB-77.',
    html: `<p>Your code is <b>482913</b></p>
      <a href="https://app.test/confirm?t=1&amp;u=2">Confirm your email</a>
      <a href="https://app.test/not-me">Do not confirm</a>
      <a id="help" href="https://app.test/faq">Help</a>`,
    attachments: [{ filename: 'Übersicht.bin', content }],
  });
  expect([mail.code(), mail.code(/\d{6}/g), mail.code(/Reference (\w+-\d+)/)]).toEqual([
    '482913',
    '482913',
    'AB-77',
  ]);
  expect(mail.link()).toBe('https://app.test/confirm?t=1&u=2');
  expect(['do not confirm', '#help', '/faq', /not-me$/].map((query) => mail.link(query).slice(17))).toEqual([
    'not-me',
    'faq',
    'faq',
    'not-me',
  ]);
  expect([await mail.attachment('Übersicht.bin'), await mail.attachment(0)]).toEqual([content, content]);
  expect((await mail.raw()).length).toBe(mail.size);
  expect(JSON.parse(JSON.stringify(mail))).toEqual((await api(`/messages/${mail.id}`)).body);
});

test('a method that finds nothing lists what the mail does have', async () => {
  const { mail } = await received({
    text: 'Thanks for your order',
    html: '<a href="https://app.test/orders">View order</a>',
    attachments: [{ filename: 'invoice.pdf', content: 'x' }],
  });
  expect(() => mail.code()).toThrow(/has no one-time code[^]*Thanks for your order/);
  expect(() => mail.link('Confirm')).toThrow('"View order" https://app.test/orders');
  await expect(mail.attachment('receipt.pdf')).rejects.toThrow('0: "invoice.pdf", 1 bytes');
});

test('list gives whole mails across pages, newest first; get, delete and clear do as they say', async () => {
  const { client, api } = await gatewayForTest();
  for (let number = 1; number <= 120; number++)
    await api('/messages', { json: { to: ADA, subject: `${number}`, text: 'Body' } });
  const all = await client.list(ADA);
  expect([all.length, all[0].subject, all[119].text]).toEqual([120, '120', 'Body']);
  expect(subjects(await client.list(ADA, { subject: /^\d$/, limit: 2 }))).toEqual(['9', '8']);

  expect(await client.get(all[0].id)).toEqual(all[0]);
  expect([await client.delete(all[0].id), await client.delete(all[0].id)]).toEqual([true, false]);
  await expect(client.get(all[0].id)).rejects.toThrow(MailRequestError);
  expect([
    await client.clear(ADA, { subject: /^\d$/ }),
    await client.clear(ADA),
    await client.list(ADA),
  ]).toEqual([9, 110, []]);
});

test('clearing by a RegExp leaves the mail to its other recipients', async () => {
  const { client, send } = await gatewayForTest();
  await send([ADA, 'bob@example.test']);
  await client.clear(ADA, { subject: /Hello/ });
  expect((await client.list('*')).map(({ envelope }) => envelope.to)).toEqual([['bob@example.test']]);
});

test('an inbox is a fresh address with the calls bound to it, and takes its mail with it when removed', async () => {
  const { client, send } = await gatewayForTest();
  const [inbox, other] = await Promise.all([
    client.inbox({ prefix: 'signup', ttl: 60_000 }),
    client.inbox({ domain: 'qa.test' }),
  ]);
  expect([inbox.address, other.address]).toEqual([
    expect.stringMatching(/^signup-\w{12}@mailwire\.test$/),
    expect.stringMatching(/@qa\.test$/),
  ]);
  for (const subject of ['1', '2', '3']) await send(inbox.address, subject);
  expect(
    subjects([await inbox.next(), ...(await inbox.take(2)), (await inbox.watch().next()).value]),
  ).toEqual(['1', '2', '3', '1']);
  await other.none({ within: 0 });
  await inbox[Symbol.asyncDispose]();
  expect(await inbox.list()).toEqual([]);
});

test('taking a long run of mail one by one does not fetch the run again each time', async () => {
  const { url, api, newClient } = await gatewayForTest();
  const proxy = await proxyFor(url);
  const client = newClient({ url: proxy.url });
  const text = 'x '.repeat(5000);
  await api('/messages', { json: { to: ADA, subject: 'passed over', text } });
  for (let number = 0; number < 100; number++)
    await api('/messages', { json: { to: ADA, subject: 'wanted', text } });
  for (let number = 0; number < 100; number++) await client.next(ADA, { subject: 'wanted' });
  // Fetching it again would move some 5,000 mails.
  expect(proxy.bytesToClient / text.length).toBeLessThan(600);
});
