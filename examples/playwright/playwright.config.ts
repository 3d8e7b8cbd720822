import { defineConfig } from '@playwright/test';
import { mailwireServer } from 'mailwire/playwright';

export default defineConfig({
  fullyParallel: true,
  // Everything is on free ports, so that any number of runs can share a machine.
  webServer: [
    mailwireServer({ smtpPort: 0, httpPort: 0 }),
    {
      // It inherits MAILWIRE_SMTP_PORT from the entry above.
      command: 'node ../app/main.mjs',
      env: { PORT: '0' },
      wait: { stdout: /Listening on (?<APP_URL>\S+)/ },
    },
  ],
  use: {
    baseURL: process.env.APP_URL,
    // Without this variable, Playwright uses the browser that it downloaded.
    launchOptions: { executablePath: process.env.CHROMIUM_PATH },
  },
});
