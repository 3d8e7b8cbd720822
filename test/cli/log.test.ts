import { expect, onTestFinished, test, vi } from 'vitest';
import { createLogger } from '../../src/cli/log.js';

test('a line of JSON has its level and time, and an error has its causes but not what else it carries', async () => {
  const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  onTestFinished(() => write.mockRestore());
  const cause = new AggregateError([new Error('First'), new RangeError('Second')]);
  const error = Object.assign(new TypeError('Failed', { cause }), { code: 'E1', command: 'a secret mail' });
  const log = createLogger('warn');
  log.info({}, 'Too low');
  log.error({ err: error, to: ['a\nb'] }, 'Unexpected error');

  await vi.waitFor(() => expect(write).toHaveBeenCalled());
  expect(JSON.parse(write.mock.calls[0][0])).toEqual({
    level: 'error',
    time: expect.stringMatching(/^\d{4}-.*Z$/),
    msg: 'Unexpected error',
    to: ['a\nb'],
    err: {
      type: 'TypeError',
      message: 'Failed',
      code: 'E1',
      stack: expect.stringMatching(/Failed.*First.*Second/s),
    },
  });
});
