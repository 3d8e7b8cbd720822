import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    globalSetup: 'mailwire/vitest/setup',
    // Free ports, so that any number of runs can share a machine. The tests see the real numbers.
    env: { MAILWIRE_SMTP_PORT: '0', MAILWIRE_HTTP_PORT: '0' },
    // Each test has its own inbox, so none can take another's mail.
    sequence: { concurrent: true },
  },
});
