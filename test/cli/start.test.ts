import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, launch, scratchFolder, serveForTest } from '../support/process.js';

const root = join(dirname(cli), '../../..');
const PORTS = ['--smtp-port', '0', '--http-port', '0'];

/** Prints a line for each file of the bundle as it is compiled, and ends the process once it has rehearsed. */
const OBSERVER = `
  const vm = require('node:vm');
  const say = (facts) => require('node:fs').writeSync(2, JSON.stringify(facts) + '\\n');
  vm.Script = class extends vm.Script {
    constructor(source, options) {
      super(source, options);
      say({ file: options.filename, cached: this.cachedDataRejected === false });
    }
  };
  require('node:diagnostics_channel').subscribe('mailwire:rehearsed', () => setImmediate(process.exit));
  process.on('exit', () => Object.keys(require.cache).forEach((file) => say({ required: file })));`;

async function observe(main, args, options?) {
  const observer = join(scratchFolder(), 'observer.cjs');
  writeFileSync(observer, OBSERVER);
  const { code, stdout, stderr } = await launch(process.execPath, ['-r', observer, main, ...args], options)
    .ended;
  const facts = stderr.split('\n').flatMap((line) => (line.startsWith('{') ? JSON.parse(line) : []));
  const files = facts.filter(({ file }) => file);
  const sources = [
    ...files.flatMap(
      ({ file }) => readFileSync(file, 'utf8').match(/(?<=^\/\/ )\S*(?:dist|node_modules)\/.*/gm) ?? [],
    ),
    ...facts.flatMap(({ required }) => required?.replaceAll('\\', '/').match(/node_modules\/.*/) ?? []),
  ];
  const packages = sources.flatMap((path) => /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? []);
  const own = sources
    .filter((path) => !path.includes('node_modules'))
    .map((path) => path.replace(/^.*?dist\//, ''));
  return { code, stdout, files, own, packages: new Set(packages) };
}

/** A copy of the package with no compiled code saved, as when another Node built it. */
function installation() {
  const folder = scratchFolder();
  for (const path of ['package.json', 'dist/bundle', 'dist/src/cli'])
    cpSync(join(root, path), join(folder, path), { recursive: true });
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'), 'junction');
  const cache = join(folder, 'dist/bundle/cache');
  rmSync(cache, { recursive: true, force: true });
  return { folder, cache, main: join(folder, 'dist/src/cli/main.js') };
}

const isCached = ({ files }) =>
  files.find(({ file }) => file.endsWith('/gateway.cjs') || file.endsWith('\\gateway.cjs')).cached;

test('a default start loads no other protocol, store or library, and its rehearsal logs nothing', async () => {
  const { own, packages, stdout } = await observe(cli, PORTS);

  const needed =
    /^(?:client\/protocol\/|client\/sdk\/errors|src\/(?:gateway|dialects\/index|outbound\/post)\.js|src\/(?:access|base|cli|cli\/sendmail|config|http|http\/routes|ingest|push|push\/webhooks|rehearsal|store)\/[^/]+$|src\/mail\/)/;
  expect(own).toContain('src/gateway.js');
  expect(own.filter((path) => !needed.test(path))).toEqual([]);
  const libraries =
    `@hono/node-server @zone-eu/mailsplit commander entities hono libmime mailparser nodemailer
    p-limit yocto-queue punycode.js smtp-server valibot ws`.split(/\s+/);
  expect([...packages].filter((name) => !libraries.includes(name))).toEqual([]);
  expect(stdout.trim().split('\n')).toEqual([expect.stringContaining('Mailwire is ready')]);
});

test('the libraries that load on their first use work from the bundle, on the main thread and on another', async () => {
  const { url } = await serveForTest();
  const mail = (padding) =>
    Buffer.from(
      [
        'From: =?ISO-2022-JP?B?GyRCRURDZhsoQg==?= <tanaka@example.test>',
        'To: "Lovelace, Ada" <ada@example.test>',
        'Content-Type: multipart/mixed; boundary=b\r\n\r\n--b',
        'Content-Type: text/plain; charset=gbk\r\n\r\n\xc4\xe3\xba\xc3\r\n--b',
        `Content-Disposition: attachment; filename=a.pdf\r\n\r\n${padding}\r\n--b--\r\n`,
      ].join('\r\n'),
      'latin1',
    );
  for (const body of [mail('small'), mail('large\r\n'.repeat(30_000))]) {
    const headers = { 'content-type': 'message/rfc822' };
    const { id } = await (await fetch(`${url}/api/v1/messages`, { method: 'POST', headers, body })).json();
    expect(await (await fetch(`${url}/api/v1/messages/${id}`)).json()).toMatchObject({
      from: { name: '田中' },
      text: '你好',
      attachments: [{ contentType: 'application/pdf' }],
    });
  }
});

test('a login, a quoted name and an attachment need no file that was not read at the start', async () => {
  const { folder } = installation();
  const script = `const { resolveConfig, runGateway } = require('./dist/bundle/load.cjs')('server.cjs');
    const log = { info() {}, warn: console.error, error: console.error };
    runGateway(resolveConfig({ smtpPort: 0, httpPort: 0 }), log).then(async (gateway) => {
      await fetch(gateway.url + '/api/v1/messages');
      require('node:fs').rmSync('dist', { recursive: true });
      await require('nodemailer').createTransport({ ...gateway.smtp, auth: { user: 'a', pass: 'b' } }).sendMail({
        to: '"Lovelace, Ada" <ada@example.test>',
        attachments: [{ filename: 'a.csv', content: 'a,b' }],
      });
      console.log(await (await fetch(gateway.url + '/api/v1/messages/next?to=*&since=1m')).text());
      await gateway.close();
    });`;
  const { stdout, stderr } = spawnSync(process.execPath, ['-e', script], { cwd: folder, encoding: 'utf8' });
  expect(stderr).toBe('');
  expect(JSON.parse(stdout)).toMatchObject({
    to: [{ name: 'Lovelace, Ada' }],
    envelope: { user: 'a' },
    attachments: [{ filename: 'a.csv' }],
  });
});

test('sendmail loads nothing but itself', async () => {
  const { url } = await serveForTest();
  const input = 'To: ada@example.test\n\nHello\n';
  const { code, own, packages } = await observe(cli, ['sendmail', '-t', '--url', url], { input });
  expect(code).toBe(0);
  expect(own.filter((path) => !path.startsWith('src/cli/'))).toEqual([]);
  expect(packages).toEqual(new Set());
});

test('compiled code is saved by the first start, used by the next, and passed over once it is damaged', async () => {
  const { main, cache } = installation();
  expect(isCached(await observe(main, PORTS))).toBe(false);
  expect(isCached(await observe(main, PORTS))).toBe(true);

  const saved = join(cache, readdirSync(cache)[0], 'gateway.cjs.bin');
  writeFileSync(saved, readFileSync(saved).fill(0, 5000, 6000));
  const damaged = await observe(main, PORTS);
  expect([damaged.code, isCached(damaged)]).toEqual([0, false]);
});

test('an installation that cannot be written to starts and says nothing of it', async () => {
  const { main, cache } = installation();
  // Permissions would not stop root.
  writeFileSync(cache, '');
  const { code, stdout } = await observe(main, PORTS);
  expect([code, stdout.trim().split('\n').length]).toEqual([0, 1]);
});

test("a stack from the bundle names functions, and a line that the function's source is on", () => {
  const script = `require(${JSON.stringify(join(root, 'dist/bundle/load.cjs'))})('server.cjs').resolveConfig({ nonsense: 1 })`;
  const { stderr } = spawnSync(process.execPath, ['-e', script], { encoding: 'utf8' });
  const [, file, line] = /at (?:\w+\.)?resolveConfig \((.+):(\d+):\d+\)/.exec(stderr);
  const above = readFileSync(file, 'utf8').split('\n').slice(0, Number(line));
  expect(above.at(-1)).toContain('There is no setting');
  expect(above.findLast((text) => text.startsWith('// dist/'))).toBe('// dist/src/config/config.js');
});

test('every library in the bundle has its licence beside it', () => {
  const folder = join(root, 'dist/bundle');
  const licences = readFileSync(join(folder, 'LICENSES.txt'), 'utf8');
  const code = readdirSync(folder).flatMap((file) =>
    file.endsWith('.cjs') ? readFileSync(join(folder, file), 'utf8') : [],
  );
  const names = Array.from(
    code.join('\n').matchAll(/^\/\/ .*node_modules\/((?:@[^/]+\/)?[^/]+)/gm),
    ([, name]) => name,
  );
  expect(names).toContain('smtp-server');
  for (const name of new Set(names)) expect(licences).toMatch(new RegExp(`^${name} \\d`, 'm'));
});
