import { join } from 'node:path';
import { expect, test } from 'vitest';
import { gatewayForTest } from '../support/gateway.js';
import { root, run } from '../support/process.js';
import { gatewayVariables, playwright, python, succeeds, vitest } from './support.js';

const example = (name) => join(root, 'examples', name);

test('the Playwright example passes in parallel', { timeout: 180_000 }, async () => {
  expect(await succeeds(playwright(example('playwright'), ['--workers', '2']))).toContain('6 passed');
});

test('the Vitest example passes in parallel', async () => {
  expect(await succeeds(vitest(example('vitest'), ['--maxWorkers', '2']))).toMatch(/Tests +6 passed/);
});

test('the pytest example passes in parallel', async () => {
  const env = gatewayVariables(await gatewayForTest());
  const running = run(python, ['-m', 'pytest', '-n', '2'], { cwd: example('pytest'), env });
  expect(await succeeds(running)).toContain('6 passed');
});
