import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findChromium } from '../../scripts/chromium.mjs';
import { hashOf, parsePlace, patternsFromTyping } from '../../src/web/place.js';
import { snippetFor } from '../../src/web/snippets.js';
import { gatewayForTest } from '../support/gateway.js';
import { root, run, scratchFolder } from '../support/process.js';

const SETTING = { url: 'http://localhost:8025', keyRequired: false, to: '' };
const SEED = { seed: 8, numRuns: 200 };
const AWKWARD = [
  "'",
  '"',
  '\\',
  '`',
  '${x}',
  '$(echo x)',
  '!',
  '#',
  '*/',
  '%s',
  '@',
  '&',
  '=',
  '+',
  '😀',
  'é',
  'a b',
];
const awkward = fc
  .array(fc.constantFrom(...AWKWARD), { minLength: 1, maxLength: 8 })
  .map((bits) => bits.join(''));

const mailWith = (subject, address = 'ada@example.test', codes = []) => ({
  subject,
  codes,
  links: [],
  envelope: { to: [address] },
  delivery: { status: 'delivered' },
});

/** Runs a JavaScript snippet, and gives what it would wait for. */
function waitedFor(runner, mail) {
  let wanted;
  const next = (...given) => ((wanted = given), new Promise(() => {}));
  const register = (_, body) => body({ mail: { next } });
  const source = snippetFor(runner, mail, SETTING).replace(/^import.*/, '');
  // oxlint-disable-next-line typescript/no-implied-eval
  new Function('test', 'it', 'cy', source)(register, register, { nextMail: next });
  return wanted;
}

test("a mail's text stays text in JavaScript, Python and the shell", async () => {
  const cases = fc
    .sample(fc.tuple(awkward, awkward), SEED)
    .map(([subject, name]) => [subject, `${name}\u202e@x.test`]);
  const snippets = (runner) => cases.map((each) => snippetFor(runner, mailWith(...each), SETTING));
  for (const runner of ['Playwright', 'Vitest', 'Cypress']) {
    const found = cases.map((each) => waitedFor(runner, mailWith(...each)));
    expect(found.map(([address, { subject }]) => [subject, address])).toEqual(cases);
  }

  const recorder = `import json
class Mail:
    def next(self, address, subject): print(json.dumps([subject, address]))
`;
  const input =
    recorder +
    snippets('pytest')
      .map((text) => `${text}test_sends_the_mail(Mail())\n`)
      .join('');
  const python = await run('python3', ['-'], { input });
  expect(
    python.stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toEqual(cases);

  const shell = await run('sh', [], {
    input: `curl() { printf '%s\\n' "$7" "$5"; }\n${snippets('curl').join('\n')}`,
  });
  const words = shell.stdout.matchAll(/^subject=(.*)\nto=(.*)$/gm);
  expect([...words].map(([, subject, to]) => [subject, decodeURIComponent(to)])).toEqual(cases);
});

test("a snippet leaves out the code, which the next mail will not share, and the subject's control characters", () => {
  const subjectFor = (subject) => waitedFor('Vitest', mailWith(subject, undefined, ['482913']))[1]?.subject;
  expect(['482913 is your code', 'Your code: 482913', '482913', 'a\n\u001b[2Jb'].map(subjectFor)).toEqual([
    'is your code',
    'Your code',
    undefined,
    '[2Jb',
  ]);
});

test('the curl, Vitest and Playwright snippets get their mail when they are run', async () => {
  const { url, api, send, client } = await gatewayForTest({ apiKey: 'admin' });
  const to = "o'neil+1@example.test";
  const json = {
    to,
    subject: `It's "$HOME" \\ \`id\` & more`,
    text: `Your code is 482913. Open ${url}/healthz`,
  };
  await send(to, 'A decoy');
  const mail = (await api('/messages', { json })).body;
  const env = { MAILWIRE_URL: url, MAILWIRE_API_KEY: 'admin' };
  const snippet = (runner, of = mail) => snippetFor(runner, of, { url, keyRequired: true, to: '' });

  await send('eve+bounce@example.test').catch(() => {});
  for (const each of [mail, await client.next('*', { status: 'refused' })])
    expect(JSON.parse((await run('sh', ['-c', snippet('curl', each)], { env })).stdout).id).toBe(each.id);

  const cwd = scratchFolder();
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(root, join(cwd, 'node_modules/mailwire'));
  const headers = { authorization: 'Bearer admin', 'content-type': 'application/json' };
  const trigger = `await fetch('${url}/api/v1/messages', ${JSON.stringify({ method: 'POST', headers, body: JSON.stringify(json) })});`;
  const use = { launchOptions: { executablePath: findChromium() } };
  writeFileSync(join(cwd, 'playwright.config.mjs'), `export default ${JSON.stringify({ use })};`);
  for (const [runner, program, command] of [
    ['Vitest', 'vitest/vitest.mjs', 'run'],
    ['Playwright', '@playwright/test/cli.js', 'test'],
  ]) {
    const file = `${runner}.test.mjs`;
    writeFileSync(
      join(cwd, file),
      snippet(runner).replace(/\/\/ Make your app.*/, () => trigger),
    );
    const { code, stdout, stderr } = await run(
      process.execPath,
      [join(root, 'node_modules', program), command, file],
      { cwd, env },
    );
    expect([code, stdout], stdout + stderr).toEqual([0, expect.stringContaining('1 passed')]);
  }
});

test('a place survives its URL, whatever its address, search and id hold', () => {
  const text = fc.oneof(awkward, fc.string(), fc.constantFrom('/message/x', '?q=', '%'));
  const place = fc.record({ to: text, search: text, id: fc.option(awkward, { nil: undefined }) });
  fc.assert(
    fc.property(place, (each) => {
      expect(parsePlace(new URL(hashOf(each), 'http://x').hash)).toEqual(each);
    }),
    SEED,
  );
});

test('the address box widens a part of an address, and leaves addresses and patterns alone', () => {
  const typed = ['ada', '@x.test', 'ada@', 'ada@x.test, *@y.test', '"a b"@x.test', ' * '];
  expect(typed.map(patternsFromTyping)).toEqual([
    '*ada*',
    '*@x.test',
    'ada@*',
    'ada@x.test,*@y.test',
    '"a b"@x.test',
    '',
  ]);
});
