// Run by ../vitest.test.ts, which says how each of these must end.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, mailFixtures, test } from 'mailwire/vitest';
import { describe, test as plain, vi } from 'vitest';
import { send } from '../send.mjs';

test.concurrent.for([1, 2, 3])('own inbox %i', async (number, { inbox }) => {
  await send(inbox.address, `own ${number}`);
  expect((await inbox.next()).subject).toBe(`own ${number}`);
  await inbox.none({ within: 0 });
});

test.concurrent('nothing comes', { timeout: 4000 }, async ({ inbox }) => {
  await send(inbox.address, 'own, but wrong');
  await sleep(1000);
  await inbox.next({ subject: 'Reset' });
});

describe.concurrent('after a hook that outlasts the test’s timeout', () => {
  test.beforeEach(({ inbox }) => sleep(3100, inbox.address));

  test('the wait has the whole of the test’s time', { timeout: 3000 }, async ({ inbox }) => {
    void sleep(300).then(() => send(inbox.address, 'own, and late'));
    expect((await inbox.next()).subject).toBe('own, and late');
  });
});

test('an earlier test leaves mail behind', () => send('fixed@example.test', 'earlier').then(() => sleep(50)));

describe('with a hook that sends', () => {
  test.beforeEach(() => send('fixed@example.test', 'from the hook'));

  test('mail counts from the start of the test', async ({ mail }) => {
    expect((await mail.next('fixed@example.test')).subject).toBe('from the hook');
  });
});

const combined = plain.extend({ greeting: 'own greeting' }).extend(mailFixtures);

combined('fake timers and the user’s own fixtures', async ({ inbox, greeting, onTestFinished }) => {
  await send(inbox.address, greeting);
  vi.useFakeTimers({ now: 0 });
  onTestFinished(() => void vi.useRealTimers());

  expect((await inbox.next()).subject).toBe(greeting);
  await expect(inbox.next({ timeout: 20 })).rejects.toThrow('Already returned');
});
