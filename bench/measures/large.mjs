// The slowest small mail while a large or a pathological one is being read.
import { randomBytes } from 'node:crypto';
import { compose } from '../mail.mjs';
import { inMemory } from '../mailwire.mjs';
import { atMost } from '../report.mjs';
import { sendOne } from '../sender.mjs';
import { deliveryTimer, sample, using } from '../timing.mjs';

const MB = 1024 * 1024;
const BURDENS = {
  'a 30 MB attachment': () => ({ attachments: [{ filename: 'large.bin', content: randomBytes(30 * MB) }] }),
  '10 MB of unclosed tags, links and digits': () => ({
    html: '<div><table><a href="https://example.test/a">code 123456 '.repeat((10 * MB) / 57),
  }),
};

export default () =>
  using(inMemory, async (running) => {
    const deliver = await deliveryTimer(running);
    await sample(deliver, { count: 300, seconds: 3 });
    const rows = [];
    for (const [name, fields] of Object.entries(BURDENS)) {
      const data = await compose({ from: 'hello@example.test', subject: name, ...fields() });
      let slowest = 0;
      for (let round = 0; round < 3; round++) {
        const large = { stored: false };
        const sending = sendOne(running.smtp, { to: 'large@example.test', data }).finally(
          () => (large.stored = true),
        );
        while (!large.stored) slowest = Math.max(slowest, await deliver());
        await (await sending).close();
      }
      rows.push(atMost(100, ' ms', `Slowest small mail beside ${name}`, slowest));
    }
    return rows;
  });
