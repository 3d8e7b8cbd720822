import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { onTestFinished, test } from 'vitest';
import { gatewayForTest } from '../support/gateway.js';
import { root } from '../support/process.js';
import { expect, inboxForTest, pageForTest, WELCOME } from './browser.js';

test("with keys on, it asks for one, shows that key's scope only, and asks again when the key ends", async () => {
  const { page, url, api, send, signIn, subjects, read, button, live } = await inboxForTest({
    apiKey: 'admin',
  });
  const team = (await api('/keys', { json: { name: 'red', to: ['*@red.test'], readOnly: true } })).body;
  await send('ada@red.test', 'Ours');
  await send('bob@blue.test', 'Theirs');

  await signIn('wrong');
  await expect(page.getByRole('alert')).toContainText('The API key is wrong');
  await signIn(team.key);
  await page.getByText('*@red.test, read-only').waitFor();
  await page.reload();
  await expect(subjects).toHaveText(['Ours']);
  await read('Ours');
  for (const name of ['Delete', 'Clear', 'New address']) await expect(button(name)).toBeHidden();

  await page.goto(`${url}/#/inbox/bob@blue.test`);
  await expect(page.getByRole('alert')).toHaveText('This key covers *@red.test, and not bob@blue.test');
  await page.goBack();
  await live();
  await api(`/keys/${team.id}`, { method: 'DELETE' });
  await expect(page.getByLabel('API key')).toBeVisible();
  expect(await page.evaluate(() => JSON.stringify([localStorage, sessionStorage]))).not.toContain(team.key);
});

test('it works under a sub-path, without the closing slash, behind a proxy that carries no WebSocket', async () => {
  let target;
  const proxy = createServer((incoming, outgoing) => {
    const [, path] = /^\/mail(.*)/.exec(incoming.url) ?? [];
    if (path === undefined) return void outgoing.writeHead(404).end();
    const { method, headers } = incoming;
    const onward = request(
      target + path,
      { method, headers: { ...headers, connection: 'close' } },
      (answer) => answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)),
    );
    incoming.pipe(onward.on('error', () => outgoing.destroy()));
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => proxy.close().closeAllConnections());
  const publicUrl = `http://127.0.0.1:${proxy.address().port}/mail`;
  const { url, send } = await gatewayForTest({ publicUrl });
  target = url;

  const { page, live, read, content } = await pageForTest();
  for (const address of [publicUrl, url]) {
    await page.goto(address);
    await live();
    await send('ada@example.test', { ...WELCOME, subject: `By ${address}` });
    await read(`By ${address}`);
    await expect(content.getByRole('link')).toHaveText('Confirm');
  }
});

test('the static files are under 60 KB gzipped, need no key, and are all that is served', async () => {
  const { api } = await gatewayForTest({ apiKey: 'admin' });
  const folder = join(root, 'dist/web');
  const names = ['index.html', ...readdirSync(join(folder, 'assets')).map((name) => `assets/${name}`)];
  let size = 0;
  for (const name of names) {
    const bytes = readFileSync(join(folder, name));
    size += gzipSync(bytes).length;
    expect((await api(`//${name.replace('index.html', '')}`, { key: null })).bytes).toEqual(bytes);
  }
  expect(size).toBeLessThan(60_000);

  const policy = (await api('//', { key: null })).headers.get('content-security-policy');
  expect(policy).toMatch(/^default-src 'none'; script-src 'self';/);
  expect(policy).not.toMatch(/unsafe|http|data:|\*/);
  for (const name of ['..%2F..%2Fsrc%2Findex.js', '..%5Cindex.html', 'missing.js', 'x.constructor', '%00.js'])
    expect((await api(`//assets/${name}`, { key: null })).status, name).toBe(404);
});
