import { expect, test, vi } from 'vitest';
import { behaviourOf } from '../../src/ingest/simulate.js';
import { failure, gatewayForTest } from '../support/gateway.js';
import { dialSmtp } from '../support/smtp.js';

const ADA = 'ada@example.test';
const tagged = (tag) => `ada+${tag}@example.test`;

test.each([
  ['550 bounce reject nouser', '550 5.1.1'],
  ['551 moved', '551 5.1.6'],
  ['552 full quota', '552 5.2.2'],
  ['553 notallowed', '553 5.1.3'],
  ['554 failed', '554 5.7.1'],
  ['421 unavailable down', '421 4.3.2'],
  ['450 busy', '450 4.2.1'],
  ['451 tempfail retry', '451 4.3.0'],
  ['452 nostorage', '452 4.3.1'],
])('+%s are refused with %s, at RCPT or with -data after DATA, and recorded', async (tags, reply) => {
  const gateway = await gatewayForTest();
  const code = Number(reply.slice(0, 3));
  for (const tag of tags.split(' ').flatMap((each) => [each, `${each}-data`])) {
    const address = `ada+x+${tag.toUpperCase()}@example.test`;
    const smtp = await dialSmtp(gateway.smtp);
    expect(await smtp.send(address)).toMatch(new RegExp(`^${reply} [A-Z].*simulated.*--no-simulate`));
    expect((await smtp.say('NOOP')).slice(0, 3)).toBe(code === 421 ? '' : '250');
    const mail = await gateway.client.next(address, { status: 'refused', timeout: 0 });
    expect([mail.delivery, mail.text]).toEqual([
      { status: 'refused', code, behaviour: tag },
      tag.endsWith('-data') ? 'Hello' : '',
    ]);
  }
  await gateway.client.none('*', { within: 0 });
});

test("a refusal at RCPT leaves the mail to its other recipients, and an app's tries can be counted", async () => {
  const { send, client } = await gatewayForTest();
  const tries = client.take(tagged('retry'), 3, { status: 'refused' });
  expect((await send([tagged('retry'), ADA])).accepted).toEqual([ADA]);
  for (let attempt = 0; attempt < 2; attempt++) await failure(send(tagged('retry')));
  expect((await tries).map(({ envelope, bcc }) => [envelope.to, bcc])).toEqual(
    Array.from({ length: 3 }, () => [[tagged('retry')], []]),
  );
  expect((await client.next(ADA)).envelope.to).toEqual([ADA]);
});

test.each(['greylist', 'graylist-data'])(
  "+%s refuses each sender's first try and takes the retry",
  async (tag) => {
    const { send, client } = await gatewayForTest();
    expect((await failure(send(tagged(tag)))).responseCode).toBe(450);
    expect((await failure(send(tagged(tag), { from: 'other@example.test' }))).responseCode).toBe(450);
    await send(tagged(tag));
    expect((await client.next(tagged(tag))).delivery).toEqual({
      status: 'delivered',
      code: 250,
      behaviour: tag,
    });
  },
);

test('+hang gives no reply, and holds up nobody else, nor the closing of the gateway', async () => {
  const gateway = await gatewayForTest();
  const smtp = await dialSmtp(gateway.smtp);
  const replied = vi.fn();
  const hanging = smtp.send(tagged('hang')).then(replied);
  await gateway.client.next(tagged('hang'), { status: 'refused' });
  await gateway.send(ADA);
  expect(replied).not.toHaveBeenCalled();
  await gateway.close();
  await hanging;
  expect(replied).toHaveBeenCalledWith(expect.stringMatching(/^421 /));
});

test('+delayN is accepted, and seen, only after N seconds, and 120 at most', async () => {
  const { send, client, api } = await gatewayForTest();
  const { now } = (await api('/cursor')).body;
  await send(tagged('Slow1'));
  // A timer may fire within its last millisecond.
  expect(
    Date.parse((await client.next(tagged('slow1'))).receivedAt) - Date.parse(now),
  ).toBeGreaterThanOrEqual(999);
  expect(behaviourOf(tagged('delay999'))).toMatchObject({ kind: 'delay', seconds: 120 });
});

test('+blackhole is told 250 and keeps nothing, and +spam is marked', async () => {
  const { send, client } = await gatewayForTest();
  for (const tag of ['blackhole', 'drop', 'null', 'devnull'])
    expect((await send(tagged(tag))).response).toMatch(/^250 /);
  await send([tagged('drop'), ADA]);
  for (const tag of ['spam', 'junk']) await send(tagged(tag));
  expect(
    (await client.list('*', { status: 'any' })).map(({ envelope, spam }) => [envelope.to, spam]),
  ).toEqual([
    [[tagged('junk')], true],
    [[tagged('spam')], true],
    [[ADA], false],
  ]);
});

test('unknown tags are ordinary mail, and with --no-simulate all are', async () => {
  const ordinary = [
    'bounce@example.test',
    'a@b+550',
    ...['550+x', '555', 'constructor', 'delay', 'bounced', '550-x'].map(tagged),
  ];
  expect(ordinary.map(behaviourOf)).toEqual(ordinary.map(() => undefined));

  const { send, client } = await gatewayForTest({ noSimulate: true });
  await send(['550', 'drop', 'spam', 'hang'].map(tagged));
  expect(await client.next(tagged('drop'))).toMatchObject({
    spam: false,
    delivery: { status: 'delivered', behaviour: null },
  });
});
