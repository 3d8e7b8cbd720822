// How the time and memory of reading a mail grow with its size. docs/mail.md has the figures.
// Usage, after `npm run build`: node bench/mail-size.mjs
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { mailLimits } from '../dist/src/mail/limits.js';
import { parseMail } from '../dist/src/mail/parse.js';
import { toReading } from '../dist/src/mail/reading.js';

const MB = 2 ** 20;

/** Each is a mail's headers, and what makes a line of its body. */
const KINDS = {
  Attachment: [
    'Content-Type: application/pdf\r\nContent-Transfer-Encoding: base64',
    () => randomBytes(57).toString('base64'),
  ],
  HTML: [
    'Content-Type: text/html',
    () => '<tr><td style="padding:8px">Lamp &amp; shade</td><td><b>$59.00</b></td></tr>',
  ],
  'Flowed text': ['Content-Type: text/plain; format=flowed', () => 'Words that flow on. '.repeat(3)],
  Digits: ['Subject: Your code', (line) => `code ${100_000 + line} 4821 77310`],
  Links: [
    'Content-Type: text/html',
    (line) => `<p><a href="https://app.test/item/${line}">Open item ${line}</a></p>`,
  ],
};

function mailOf([headers, makeLine], bytes) {
  const lines = [headers, ''];
  for (let size = 0; size < bytes; size += lines.at(-1).length + 2) lines.push(makeLine(lines.length));
  return lines.join('\r\n');
}

async function measure(file) {
  const raw = readFileSync(file);
  parseMail(raw.subarray(0, 20_000), [], mailLimits.shape);
  const before = process.memoryUsage.rss();
  const times = [];
  let memory;
  for (let round = 0; round < 5; round++) {
    const started = performance.now();
    toReading(parseMail(raw, [], mailLimits.shape));
    times.push(performance.now() - started);
    memory ??= process.resourceUsage().maxRSS * 1024 - before;
  }
  return `${times.sort((a, b) => a - b)[2].toFixed(0)} ms | ${(memory / MB).toFixed(0)} MB`;
}

/** A new process for each mail, by way of a shell: on Linux a child's peak memory starts at its parent's size. */
function measureApart(file) {
  const command = [process.execPath, fileURLToPath(import.meta.url), file];
  return String(execFileSync('sh', ['-c', '"$@"; exit $?', 'sh', ...command])).trim();
}

if (process.argv[2]) console.log(await measure(process.argv[2]));
else {
  const folder = mkdtempSync(join(tmpdir(), 'mail-size-'));
  const file = join(folder, 'mail.eml');
  console.log(
    '| Mail | Time, 1 MB | Memory, 1 MB | Time, 10 MB | Memory, 10 MB |\n| --- | --- | --- | --- | --- |',
  );
  for (const [name, kind] of Object.entries(KINDS)) {
    const cells = [MB, 10 * MB].map((bytes) => {
      writeFileSync(file, mailOf(kind, bytes));
      return measureApart(file);
    });
    console.log(`| ${name} | ${cells.join(' | ')} |`);
  }
  rmSync(folder, { recursive: true });
}
