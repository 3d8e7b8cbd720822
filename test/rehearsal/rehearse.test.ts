import { expect, test } from 'vitest';
import { MailReader } from '../../src/mail/reader.js';
import { rehearse } from '../../src/rehearsal/rehearse.js';
import { samples } from '../../src/rehearsal/samples.js';

const listeners = () => process.getActiveResourcesInfo().filter((kind) => kind === 'TCPServerWrap');

test('each sample is sound mail with HTML and a link', async () => {
  for (const raw of samples) {
    const { html, links, warnings } = JSON.parse((await new MailReader().read(raw, [])).content.toString());
    expect([html.trimEnd().endsWith('</html>'), links.length > 0, warnings]).toEqual([true, true, []]);
  }
});

test('a rehearsal takes mail the whole way, and leaves no port open', async () => {
  expect(await rehearse(new AbortController().signal)).toBeGreaterThan(0);
  await expect.poll(listeners).toEqual([]);
});

test('a rehearsal that is stopped halfway closes its ports', async () => {
  const stop = new AbortController();
  const rehearsal = rehearse(stop.signal).catch((error) => error.name);
  while (listeners().length === 0) await new Promise((resolve) => setTimeout(resolve, 1));
  stop.abort();
  expect(await rehearsal).toBe('AbortError');
  await expect.poll(listeners).toEqual([]);
});
