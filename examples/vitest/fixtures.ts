import { test as base } from 'mailwire/vitest';
import { startApp } from '../app/app.mjs';

interface Fixtures {
  /** Posts a form to the app, and resolves to the page that it answers with. */
  submit: (path: string, fields: Record<string, string>) => Promise<string>;
  /** A confirmed account, whose mail goes to the test's `inbox`. */
  user: { email: string; password: string };
}

export const test = base.extend<Fixtures>({
  // oxlint-disable-next-line no-empty-pattern -- Vitest reads a fixture's needs from this pattern.
  submit: async ({}, use) => {
    const app = await startApp({ smtpPort: Number(process.env.MAILWIRE_SMTP_PORT) });
    await use(async (path, fields) => {
      const response = await fetch(app.url + path, { method: 'POST', body: new URLSearchParams(fields) });
      return response.text();
    });
    await app.close();
  },

  user: async ({ inbox, submit }, use) => {
    const user = { email: inbox.address, password: 'correct horse' };
    await submit('/signup', user);
    const confirmation = await inbox.next({ subject: 'Confirm your address' });
    await fetch(confirmation.link('Confirm'));
    await use(user);
  },
});
