import { chromium, expect as base } from '@playwright/test';
import { afterAll, onTestFinished, expect as vitestExpect } from 'vitest';
import { findChromium } from '../../scripts/chromium.mjs';
import { gatewayForTest } from '../support/gateway.js';

const PATIENCE = 30_000;

/** Playwright's, since its assertions wait for the page. */
export const expect = base.configure({ timeout: PATIENCE });

let launching;
afterAll(async () => (await launching)?.close());

/** A page in a fresh profile. The test fails if the page's own script throws. */
export async function pageForTest(options = {}) {
  const browser = await (launching ??= chromium.launch({ executablePath: findChromium() }));
  const permissions = ['clipboard-read', 'clipboard-write'];
  const context = await browser.newContext({ permissions, locale: 'en-GB', ...options });
  context.setDefaultTimeout(PATIENCE);
  const page = await context.newPage();
  const errors = [];
  page.on('pageerror', (error) => errors.push(error));
  onTestFinished(async () => {
    await context.close();
    vitestExpect(errors).toEqual([]);
  });

  const rows = page.getByRole('list', { name: 'Mail', exact: true }).getByRole('link');
  const reader = page.getByRole('article');
  return {
    page,
    rows,
    reader,
    subjects: rows.locator('.subject'),
    /** The document that holds the open mail's HTML. */
    content: page.frameLocator('iframe').frameLocator('iframe'),
    button: (name) => page.getByRole('button', { name, exact: true }).first(),
    tab: (name) => page.getByRole('tab', { name }),
    live: () => expect(page.getByText('Live', { exact: true })).toBeVisible(),
    copied: () => page.evaluate(() => navigator.clipboard.readText()),
    read: async (subject) => {
      await rows.filter({ hasText: subject }).click();
      await expect(reader.getByRole('heading')).toContainText(subject);
    },
    signIn: async (key) => {
      await page.getByLabel('API key').fill(key);
      await page.keyboard.press('Enter');
    },
  };
}

/** A gateway, and a page that shows its inbox. */
export async function inboxForTest(options = {}, browserOptions = {}) {
  const [gateway, view] = await Promise.all([gatewayForTest(options), pageForTest(browserOptions)]);
  await view.page.goto(gateway.url);
  if (!options.apiKey) await view.live();
  return { ...gateway, ...view };
}

export const PIXEL = Buffer.from(
  '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"><rect width="7" height="7"/></svg>',
);

export const WELCOME = {
  subject: 'Confirm your address',
  text: 'Your code is 482913. Or confirm at https://app.test/confirm?t=1',
  html: '<p style="color: rgb(1, 2, 3)">Your code is 482913.</p><a href="https://app.test/confirm?t=1">Confirm</a><img alt="Logo" src="cid:logo">',
  attachments: [
    { filename: 'logo.svg', content: PIXEL, cid: 'logo' },
    { filename: 'terms.txt', content: 'The terms' },
  ],
};
