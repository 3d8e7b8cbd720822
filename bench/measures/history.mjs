// One inbox's `next` and list, with 100,000 mails stored against 1,000. The mails are short, so that all fit.
import { inMemory, onDisk, onRedis } from '../mailwire.mjs';
import { atMost } from '../report.mjs';
import { openSenders, sendAll } from '../sender.mjs';
import { median, using } from '../timing.mjs';

const INBOXES = 100;
const MEASURED = 1000;

/** The measured inboxes have ten mails each, spread evenly through the log. */
async function fill({ smtp }, count) {
  const step = count / MEASURED;
  const senders = await openSenders(smtp);
  let sent = 0;
  await sendAll(senders, () => {
    if (sent === count) return undefined;
    const to = `${sent % step === 0 ? `inbox${(sent / step) % INBOXES}` : `other${sent}`}@example.test`;
    return { to, data: `To: ${to}\r\nSubject: Log in\r\n\r\nYour code is ${100_000 + sent++}\r\n.\r\n` };
  });
  await Promise.all(senders.map((sender) => sender.close()));
}

/** The ratio of the medians, from calls that take turns. */
async function compare(gateways, call) {
  const times = [[], []];
  for (let turn = 0; turn < MEASURED; turn++) {
    for (const [index, { client }] of gateways.entries()) {
      const started = performance.now();
      await call(client, `inbox${turn % INBOXES}@example.test`);
      times[index].push(performance.now() - started);
    }
  }
  return median(times[1]) / median(times[0]);
}

export default async function measureHistory() {
  const rows = [];
  for (const [place, system] of Object.entries({ memory: inMemory, disk: onDisk, Redis: onRedis })) {
    if (system.version === undefined) continue;
    await using(system, (few) =>
      using(system, async (many) => {
        await fill(few, 1000);
        await fill(many, 100_000);
        for (const call of ['next', 'list']) {
          const ratio = await compare([few, many], (client, address) => client[call](address));
          rows.push(atMost(1.5, '×', `\`${call}\` among 100,000 mails, against 1,000: ${place}`, ratio));
        }
      }),
    );
  }
  return rows;
}
