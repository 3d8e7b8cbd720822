import { afterEach, expect, test, vi } from 'vitest';
import { gatewayForTest, subjects } from '../support/gateway.js';
import { root, run } from '../support/process.js';

const ADA = 'ada@example.test';

afterEach(() => void vi.useRealTimers());

/** Runs a script in a new process, with `client` connected to the gateway and `send` posting to it. */
function script(url, body, before = '') {
  const source = `${before}
    const { MailClient } = await import('mailwire/client');
    const client = new MailClient();
    const send = (subject) => fetch(client.url + '/api/v1/messages', { method: 'POST', body: 'To: ${ADA}\\nSubject: ' + subject + '\\n\\n' });
    ${body}`;
  return run(process.execPath, ['--input-type=module', '-e', source], {
    cwd: root,
    env: { MAILWIRE_URL: url },
  });
}

test.each([
  ['right', 0],
  ['a day behind', -86_400_000],
  ['a day ahead', 86_400_000],
])(
  'with a clock that is %s, a process sees the mail since its start, and then exits by itself',
  async (_, skew) => {
    const { url, send } = await gatewayForTest();
    await send(ADA, 'from an earlier run');
    const { code, stdout, stderr } = await script(
      url,
      `await send('from this run');
     console.log((await client.next('${ADA}')).subject);`,
      `const now = Date.now; Date.now = () => now() + ${skew};`,
    );
    expect({ code, stdout, stderr }).toEqual({ code: 0, stdout: 'from this run\n', stderr: '' });
  },
);

test("a timeout says that an earlier run's mail was too old, and since: 'all' takes it", async () => {
  const { url, send } = await gatewayForTest();
  await send(ADA, 'yesterday');
  const { stdout } = await script(
    url,
    `console.log(await client.next('${ADA}', { timeout: 0 }).catch((error) => error.message));
     console.log((await client.next('${ADA}', { since: 'all' })).subject);`,
  );
  expect(stdout).toMatch(
    /Came too early to count:\n {2}"yesterday".*\n.*the start of this process[^]*\nyesterday\n$/,
  );
});

test("since: 'now' is when the client was made, or when the call was", async () => {
  const { send, newClient } = await gatewayForTest();
  // Each extra round trip puts the mails further from the line than any error in reading the clock.
  const pause = () => newClient().none('nobody@example.test', { within: 100 });
  await send(ADA, 'before the client');
  await pause();
  const client = newClient({ since: 'now' });
  await pause();
  await send(ADA, 'before the call');
  await pause();
  const waiting = client.next(ADA, { since: 'now' });
  await pause();
  await send(ADA, 'after the call');
  expect(subjects([await waiting, await client.next(ADA)])).toEqual(['after the call', 'before the call']);
});

test('since and until take a Date, an ISO time or a duration, and include their own millisecond', async () => {
  const { client, send, newClient } = await gatewayForTest();
  for (const subject of ['1', '2', '3']) {
    await send(ADA, subject);
    await client.none('nobody@example.test', { within: 2 });
  }
  const { receivedAt } = (await client.list(ADA))[1];
  expect((await newClient({ since: new Date(receivedAt) }).next(ADA)).subject).toBe('2');
  expect(subjects(await client.list(ADA, { since: receivedAt, until: receivedAt }))).toEqual(['2']);
  expect(subjects(await client.list(ADA, { since: '1h' }))).toEqual(['3', '2', '1']);
  expect(await client.list(ADA, { until: 3_600_000 })).toEqual([]);
  expect(subjects(await client.take(ADA, 2, { until: receivedAt }))).toEqual(['1', '2']);
  await client.none(ADA, { until: receivedAt, within: 0 });
});

test('under fake timers a mail is found and a wait still ends', async () => {
  const { client, send } = await gatewayForTest();
  await send(ADA);
  vi.useFakeTimers({
    now: new Date('2001-01-01'),
    toFake: ['Date', 'performance', 'hrtime', 'setTimeout', 'setInterval'],
  });
  expect((await client.next(ADA)).subject).toBe('Hello');
  await expect(client.next(ADA, { timeout: 20 })).rejects.toThrow('No mail for');
});
