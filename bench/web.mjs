// Prints the figures in docs/web-inbox.md. Run it after a build.
import { spawn } from 'node:child_process';
import { on, once } from 'node:events';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { chromium } from '@playwright/test';
import { findChromium } from '../scripts/chromium.mjs';

const STORED = 50_000;
const BURST = 5000;
const SENDERS = 8;
const BODY =
  '<p style="margin:0">Three projects changed this week, and two are waiting for you.</p>\r\n'.repeat(30);

const cli = fileURLToPath(new URL('../dist/src/cli/main.js', import.meta.url));
const flags = ['--smtp-port', '0', '--http-port', '0', '--max-storage', '2GB', '--log-level', 'info'];
const gateway = spawn(process.execPath, [cli, ...flags], { stdio: ['ignore', 'pipe', 'inherit'] });
process.on('exit', () => gateway.kill());
const [ready] = await once(createInterface({ input: gateway.stdout }), 'line');
const { url, smtp } = JSON.parse(ready);

let sent = 0;
async function send(count, senders = SENDERS) {
  const last = sent + count;
  async function sender() {
    const socket = connect({ ...smtp, noDelay: true });
    const lines = on(createInterface({ input: socket }), 'line');
    const say = async (text, replies) => {
      socket.write(text);
      while (replies-- > 0) await lines.next();
    };
    await lines.next();
    await say('HELO measure\r\n', 1);
    while (sent < last) {
      const number = ++sent;
      await say(`MAIL FROM:<app@example.test>\r\nRCPT TO:<user${number}@example.test>\r\nDATA\r\n`, 3);
      await say(`Subject: Summary ${number}.\r\nContent-Type: text/html\r\n\r\n${BODY}.\r\n`, 1);
    }
    socket.destroy();
  }
  await Promise.all(Array.from({ length: senders }, sender));
}

await send(STORED);
const browser = await chromium.launch({ executablePath: findChromium() });
const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
const session = await page.context().newCDPSession(page);
await session.send('Performance.enable', { timeDomain: 'threadTicks' });
const busy = async () =>
  (await session.send('Performance.getMetrics')).metrics.find(({ name }) => name === 'TaskDuration').value;
const shown = (selector, text) =>
  page.waitForFunction(
    ([where, what]) => document.querySelector(where)?.textContent.includes(what),
    [selector, text],
  );

async function time(name, work) {
  const start = performance.now();
  await work();
  console.log(`${name}: ${Math.round(performance.now() - start)} ms`);
}

/** How long the page took from each frame to the next. At 60 Hz, 17 ms is the least. */
async function frames(name, work) {
  await page.evaluate(() => {
    const stamps = (window.stamps = []);
    const tick = (now) => stamps.push(now) && window.stamps === stamps && requestAnimationFrame(tick);
    requestAnimationFrame(tick);
  });
  const before = await busy();
  await work();
  console.log(`${name}: ${Math.round(((await busy()) - before) * 1000)} ms of the page's main thread`);
  const stamps = await page.evaluate(() => [window.stamps, delete window.stamps][0]);
  const gaps = stamps
    .slice(1)
    .map((now, index) => now - stamps[index])
    .sort((a, b) => a - b);
  const at = (share) => Math.round(gaps[Math.floor((gaps.length - 1) * share)]);
  console.log(`${name}: frames median ${at(0.5)} ms, 99th percentile ${at(0.99)} ms, longest ${at(1)} ms`);
}

await time('Open the page', async () => {
  await page.goto(url);
  await shown('.row', 'Summary');
});
await time('Open a mail', async () => {
  await page.keyboard.press('j');
  await page.frameLocator('iframe').frameLocator('iframe').getByText('Three').first().waitFor();
});
await frames('Scroll past 3,000 rows', () =>
  page.locator('.scroller').evaluate(async (list) => {
    while (list.scrollTop < 3000 * 80) {
      list.scrollTop += 400;
      await new Promise(requestAnimationFrame);
    }
    list.scrollTop = 0;
  }),
);
await frames(`A burst of ${BURST}`, async () => {
  await time('Send the burst', () => send(BURST));
  await time('Show the mail that follows it', async () => {
    await send(1, 1);
    await shown('.row', `Summary ${sent}.`);
  });
});
await session.send('HeapProfiler.collectGarbage');
console.log(`Script memory: ${((await session.send('Runtime.getHeapUsage')).usedSize / 1e6).toFixed(1)} MB`);

for (const [name, hash, text] of [
  ['Filter by one address', '#/inbox/user7@example.test', 'Summary 7.'],
  ['Search for a common word', '#/?q=projects', `Summary ${sent}.`],
  ['Search for the oldest mail', '#/?q=user1@example.test', 'Summary 1.'],
]) {
  await time(name, async () => {
    await page.goto(`${url}/${hash}`);
    await shown('.row', text);
  });
}
await browser.close();
gateway.kill();
