import { expect, test } from 'mailwire/vitest';
import { vi } from 'vitest';
import { signUp } from './app.js';

// Unlike Jest, Vitest fakes the very globals that Node's own fetch uses.
test('waits and REST calls both work under fake timers', async ({ inbox }) => {
  await signUp(inbox.address);
  vi.useFakeTimers({ now: 0 });

  expect((await inbox.next()).code()).toBe('481516');
  await expect(inbox.next({ timeout: 20 })).rejects.toThrow('Already returned');
  expect(await inbox.clear()).toBe(1);
});
