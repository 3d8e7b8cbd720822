import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { routes } from '../../src/http/routes/index.js';
import { startGateway } from '../../src/index.js';
import { failure, gatewayForTest } from '../support/gateway.js';
import { root, run } from '../support/process.js';

test('the OpenAPI document has every route of the API, its parameters, and no dangling reference', async () => {
  const { api, url } = await gatewayForTest();
  const { body: document } = await api('/openapi.json');
  expect([document.openapi, document.servers]).toEqual(['3.1.0', [{ url }]]);
  for (const { method, path } of routes.filter((route) => route.path.startsWith('/api/v1/'))) {
    expect(
      document.paths[path.replace(/:(\w+)/g, '{$1}')]?.[method.toLowerCase()],
      `${method} ${path}`,
    ).toHaveProperty('responses');
  }
  const parameters = document.paths['/api/v1/messages'].delete.parameters;
  expect(parameters.filter(({ required }) => required)).toMatchObject([
    { name: 'to', schema: { type: 'string' } },
  ]);
  const references = [...JSON.stringify(document).matchAll(/"\$ref":"([^"]*)"/g)].map(([, target]) => target);
  expect(references).toContain('#/components/schemas/Message');
  for (const target of references)
    expect(document.components.schemas).toHaveProperty(target.replace('#/components/schemas/', ''));
});

test('health and readiness answer, and an unknown route is an error of the usual shape', async () => {
  const { api } = await gatewayForTest();
  expect([(await api('//healthz')).status, (await api('//readyz')).status]).toEqual([200, 200]);
  expect(await api('/mails')).toMatchObject({
    status: 404,
    body: { error: { code: 'not_found', message: expect.stringContaining('GET /api/v1/mails') } },
  });
});

test('metrics count what happened, and name no address', async () => {
  const { api, send, client } = await gatewayForTest({ domain: 'example.test' });
  const watch = client.watch('*');
  await send('ada@example.test');
  await watch.next();
  await send('ada@example.test');
  await watch.next();
  await failure(send('ada+bounce@example.test'));
  await failure(send('ada@other.test'));
  const { body } = await api('//metrics');
  const samples = Object.fromEntries(
    body.match(/^[^#\n].*/gm).map((line) => [line.split(' ')[0].slice(9), Number(line.split(' ')[1])]),
  );
  expect(samples).toMatchObject({
    mail_accepted_total: 2,
    'mail_refused_total{reason="simulated"}': 1,
    'mail_refused_total{reason="domain"}': 1,
    subscribers: 1,
    stored_messages: 3,
    evictions_total: 0,
    store_errors_total: 0,
  });
  expect(samples.accept_to_push_seconds_count).toBeGreaterThan(0);
  expect(body).not.toMatch(/@|\.test/);
});

test('an embedded gateway prints nothing, changes no global, and lets its process end once closed', async () => {
  const source = `
    const globals = () => [Request, Response, Object.getOwnPropertyNames(Reflect).length, process.listenerCount('SIGTERM')];
    const before = globals();
    const { startGateway } = await import('mailwire');
    const gateway = await startGateway({ smtpPort: 0, httpPort: 0, tls: true });
    await fetch(gateway.url + '/api/v1/messages?to=a@b.test', { method: 'POST', body: 'Subject: Hi\\n\\n' });
    await gateway.client.next('a@b.test');
    await gateway.close();
    process.exitCode = globals().every((value, index) => value === before[index]) ? 0 : 9;`;
  const env = { MAILWIRE_API_KEY: 'not for it', MAILWIRE_LOG_LEVEL: 'debug' };
  expect(await run(process.execPath, ['--input-type=module', '-e', source], { cwd: root, env })).toEqual({
    code: 0,
    stdout: '',
    stderr: '',
  });
});

test('a start that fails names the cause and leaves no port taken', async () => {
  const [taken, freed] = [await gatewayForTest(), await gatewayForTest()];
  await freed.close();
  const httpPort = Number(new URL(taken.url).port);
  await expect(startGateway({ smtpPort: freed.smtp.port, httpPort })).rejects.toThrow(
    `Port ${httpPort} is in use`,
  );
  expect((await gatewayForTest({ smtpPort: freed.smtp.port })).smtp.port).toBe(freed.smtp.port);
  await expect(startGateway({ smptPort: 0 })).rejects.toThrow('no setting smptPort');
});

test("a load balancer's health check, which is HTTP/1.0 with no Host, gets its answer", async () => {
  const { hostname, port } = new URL((await gatewayForTest()).url);
  const socket = connect(Number(port), hostname);
  socket.write('GET /readyz HTTP/1.0\r\n\r\n');
  expect(await text(socket)).toMatch(/^HTTP\/1\.1 200 /);
});
