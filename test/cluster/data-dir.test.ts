import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { drive, failure, subjects } from '../support/gateway.js';
import { cli, launch, mailwire, run, scratchFolder } from '../support/process.js';
import { startNode } from './nodes.js';
import { startTraffic } from './traffic.js';

const FREE_PORTS = ['--smtp-port', '0', '--http-port', '0'];

/** A gateway that a shell starts after `setup`, in which $0 is the data folder. */
async function serveAfter(setup: string, folder: string, wrapper: string[] = []) {
  const serve = [process.execPath, cli, 'serve', ...FREE_PORTS, '--data-dir', folder];
  const [command, ...args] = [...wrapper, 'sh', '-c', `${setup} && exec "$@"`, folder, ...serve];
  const started = launch(command, args);
  return { ...started, ...drive(JSON.parse(await started.line(/Mailwire is ready/))) };
}

/** Sends until a mail is refused. Resolves to the subjects that were taken, and the refusal's code. */
async function fill(send, text: string) {
  const taken: string[] = [];
  while (taken.length < 500) {
    const subject = `Mail ${taken.length}`;
    const refusal = await send('ada@example.test', { subject, text }).catch((error) => error);
    if (refusal instanceof Error) return { taken, code: refusal.responseCode };
    taken.push(subject);
  }
  throw new Error('The disk never filled');
}

test('no mail is lost, and cursors stay good, when the process is killed again and again', async () => {
  const folder = scratchFolder();
  const gateway = await startNode(['--data-dir', folder]);
  const { api } = drive(gateway);
  const { address, expiresAt } = (await api('/inboxes', { json: {} })).body;
  const traffic = await startTraffic(gateway);
  for (let round = 0; round < 3; round++) {
    await traffic.flows();
    await gateway.kill();
    await gateway.start();
  }
  await traffic.verify();
  expect((await api(`/inboxes/${address}`)).body).toMatchObject({ expiresAt });
  expect(readdirSync(folder).filter((file) => file.startsWith('lock-'))).toHaveLength(1);
});

test('a second process on the folder is refused, and the first goes on', async () => {
  const folder = scratchFolder();
  const { send, newClient } = drive(await startNode(['--data-dir', folder]));
  expect(await mailwire(['serve', ...FREE_PORTS, '--data-dir', folder])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('is in use by another Mailwire'),
  });
  await send('ada@example.test', 'Still here');
  expect((await newClient().next('ada@example.test')).subject).toBe('Still here');
});

test('a journal that the system cuts short in mid-line gives 452, and loses nothing', async () => {
  const folder = scratchFolder();
  const limited = await serveAfter('ulimit -f 8', folder);
  const { taken, code } = await fill(limited.send, 'Hello');
  expect(code).toBe(452);
  expect(readdirSync(join(folder, 'mail'))).toHaveLength(2 * taken.length);
  limited.child.kill('SIGKILL');
  await limited.ended;

  const { send, newClient } = drive(await startNode(['--data-dir', folder]));
  await send('ada@example.test', 'Later');
  const stored = await newClient().list('ada@example.test', { since: 'all' });
  expect(subjects(stored).reverse()).toEqual([...taken, 'Later']);
});

// Where the system lets a user mount a small disk of their own, the disk is truly full. Elsewhere a limit on
// the size of files stands in for it.
test('a full disk gives 452 and fails /readyz, and deleting mail still works', async () => {
  const folder = scratchFolder();
  const mount = 'mount -t tmpfs -o size=256k tmpfs "$0"';
  const trial = await run('unshare', ['-Urm', 'sh', '-c', mount, folder]).catch(() => undefined);
  const isReal = trial?.code === 0;
  const { api, send } = await (isReal
    ? serveAfter(mount, folder, ['unshare', '-Urm'])
    : serveAfter('ulimit -f 8', folder));

  const { taken, code } = await fill(send, 'Hello');
  expect(code).toBe(452);
  expect((await api('//readyz')).status).toBe(503);
  const large = { text: 'x '.repeat(200_000) };
  expect(await failure(send('ada@example.test', large))).toMatchObject({ responseCode: 452 });
  expect(subjects((await api('/messages?limit=1000')).body.messages).reverse()).toEqual(taken);
  expect((await api('/messages?to=*', { method: 'DELETE' })).body).toEqual({ deleted: taken.length });

  // Only a real disk has room again.
  expect((await api('//readyz')).status).toBe(isReal ? 200 : 503);
  const again = await send('ada@example.test').catch((error) => error);
  expect(again.response).toMatch(isReal ? /^250/ : /^452/);
});
