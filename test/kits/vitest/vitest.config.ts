import { defineConfig } from 'vitest/config';

export default defineConfig({ test: { globalSetup: 'mailwire/vitest/setup', include: ['*.case.ts'] } });
