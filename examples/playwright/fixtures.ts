import type { Page } from '@playwright/test';
import { test as base } from 'mailwire/playwright';

export { expect } from 'mailwire/playwright';

/** Fills in the fields by their labels, and presses the form's button. */
export async function submit(page: Page, fields: Record<string, string>) {
  for (const [label, value] of Object.entries(fields)) await page.getByLabel(label).fill(value);
  await page.getByRole('button').click();
}

export const test = base.extend<{ user: { email: string; password: string } }>({
  /** A confirmed account, whose mail goes to the test's `inbox`. */
  user: async ({ inbox, request }, use) => {
    const user = { email: inbox.address, password: 'correct horse' };
    await request.post('/signup', { form: user });
    const confirmation = await inbox.next({ subject: 'Confirm your address' });
    await request.get(confirmation.link('Confirm'));
    await use(user);
  },
});
