// Compiled, not run: each kit's types work in a user's strict project.
import type { Mail } from 'mailwire/client';
import 'mailwire/cypress';
import { test as playwright } from 'mailwire/playwright';
import { mailFixtures, type MailFixtures } from 'mailwire/vitest';
import { test } from 'vitest';

declare const cy: Cypress.Chainable<undefined>;

test.extend<{ name: string }>({ name: 'Ada' }).extend<MailFixtures>(mailFixtures)(
  '',
  async ({ inbox, name }) => {
    (await inbox.next({ subject: name })) satisfies Mail;
    // @ts-expect-error -- There is no such filter.
    await inbox.next({ subjet: name });
  },
);

playwright('', async ({ page, mail }) => {
  await page.goto((await mail.next('*')).link());
});

cy.nextMail('*', { subject: /confirm/ }).showMail();
// @ts-expect-error -- A function cannot cross to the plugin.
cy.nextMail('*', { where: () => true });
