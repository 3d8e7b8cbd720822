// Run by ../playwright.test.ts, which says how each of these must end.
import { setTimeout as sleep } from 'node:timers/promises';
import { test as plain, mergeTests } from '@playwright/test';
import { expect, test } from 'mailwire/playwright';
import { send } from '../send.mjs';

test('nothing comes', async ({ inbox }) => {
  test.setTimeout(5000);
  await send(inbox.address, 'Welcome', {
    text: 'Hi \x1b[2J',
    html: '<p>Hi<script>document.title = "ran"</script>',
  });
  await sleep(1200);
  await inbox.next({ subject: 'Reset' });
});

const seeded = plain.extend({
  // oxlint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
  seed: [async ({}, use) => use(await sleep(3100, 'seeded')), { timeout: 30_000 }],
});

test.describe(() => {
  test.describe.configure({ timeout: 3000 });

  mergeTests(test, seeded)(
    'a fixture with its own timeout takes nothing from the wait',
    async ({ inbox, seed }) => {
      void sleep(300).then(() => send(inbox.address, seed));
      expect((await inbox.next()).subject).toBe('seeded');
    },
  );
});
