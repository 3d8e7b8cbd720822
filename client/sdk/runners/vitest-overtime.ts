// Vitest tells no plain client when a test's body or a hook began, so each has its own way to a wait's explanation.
import { uptime } from '../transport/timers.js';
import { countDown, endBeforeDeadline, type Clock } from './deadline.js';
import { explanationsOf, rewrite, type Failure } from './failure.js';
import { uptimeAt } from './runner.js';

export interface TimedTask {
  concurrent?: boolean;
  /** Only a test has one. */
  context?: { onTestFailed(action: () => Promise<void>): void };
  result?: { state: string; startTime?: number; errors?: Failure[]; hooks?: Record<string, string> };
}

type Hooks = Record<string, Record<symbol, number | undefined>[] | undefined>;
type Api = { TestRunner?: { getSuiteHooks?(suite: TimedTask): Hooks | undefined } };

const HOOK_TIMEOUT = Symbol.for('VITEST_CLEANUP_TIMEOUT');

export const isVitestTimeout = ({ message }: Failure): boolean => /^\w+ timed out in/m.test(message);

/** A test's error can be added to after the test has been given up. */
function inTest({ context, result }: TimedTask, end: () => Promise<unknown>): (() => void) | undefined {
  // Vitest throws if it is asked from one of the test's own last callbacks.
  if (result?.state !== 'run' && result?.hooks?.afterEach !== 'run') return undefined;
  let endIfOpen: typeof end | undefined = end;
  context?.onTestFailed(async () => {
    const error = result.errors?.at(-1);
    if (!endIfOpen || !error || !isVitestTimeout(error)) return;
    rewrite(error, [...(await explanationsOf([endIfOpen()])), error.message].join('\n\n'));
  });
  return () => (endIfOpen = undefined);
}

/** Which of a suite's `beforeAll` hooks is running is not known, so this is the most time that it can have. */
function beforeAllClock(suite: TimedTask): () => Clock | undefined {
  const api = (globalThis as Record<string, unknown>)['__vitest_index__'] as Api | undefined;
  const hooks = api?.TestRunner?.getSuiteHooks?.(suite);
  const limits = (hooks?.beforeAll ?? []).map((hook) => hook[HOOK_TIMEOUT] || Infinity);
  const limit = Math.max(0, ...limits);
  const { startTime, hooks: states } = suite.result ?? {};
  // A lone hook began with its suite.
  const began =
    startTime && limits.length === 1 && !hooks?.aroundAll?.length ? uptimeAt(startTime) : uptime();
  const clock = countDown(limit, began);
  return () => (states?.beforeAll === 'run' ? clock() : undefined);
}

export function onOvertime(
  task: TimedTask | undefined,
  timeout: number,
  end: () => Promise<unknown>,
): (() => void) | undefined {
  // Of several that run at once, the current task is merely the one that began last.
  if (!task || task.concurrent) return undefined;
  return task.context ? inTest(task, end) : endBeforeDeadline(beforeAllClock(task), timeout, end);
}
