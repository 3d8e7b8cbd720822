import { X509Certificate } from 'node:crypto';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createTransport } from 'nodemailer';
import { expect, test } from 'vitest';
import { startGateway } from '../../src/index.js';
import { gatewayForTest } from '../support/gateway.js';
import { mailwire, run, scratchFolder } from '../support/process.js';
import { dialSmtp } from '../support/smtp.js';
import { dialStream } from '../support/stream.js';

const ADA = 'ada@example.test';

/** A user's own certificate, made by another tool than ours. */
async function ownCertificate() {
  const folder = scratchFolder();
  const [tlsCert, tlsKey] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const request = [
    'req',
    '-x509',
    '-newkey',
    'rsa:2048',
    '-nodes',
    '-days',
    '2',
    '-subj',
    '/CN=own',
    '-addext',
    'subjectAltName=DNS:localhost,IP:127.0.0.1',
  ];
  expect((await run('openssl', [...request, '-keyout', tlsKey, '-out', tlsCert])).code).toBe(0);
  return { tlsCert, tlsKey };
}

test('a connection that used STARTTLS no longer counts once it has closed', async () => {
  const { smtp, certificate } = await gatewayForTest({ tls: true, maxConnections: 3 });
  const transport = createTransport({ ...smtp, requireTLS: true, tls: { ca: certificate } });
  for (let count = 0; count < 8; count++)
    expect((await transport.sendMail({ to: ADA, text: 'x' })).response).toMatch(/^250/);
});

test.each(['generated', "user's"])(
  'Nodemailer and smtplib verify a %s certificate over STARTTLS and implicit TLS',
  async (kind) => {
    const options = kind === 'generated' ? { tls: true, tlsSave: scratchFolder() } : await ownCertificate();
    const file = options.tlsCert ?? join(options.tlsSave, 'mailwire.crt');
    const { smtp, client } = await gatewayForTest({ ...options, smtpsPort: 0 });

    const tls = { ca: readFileSync(file) };
    await createTransport({ host: '127.0.0.1', port: smtp.port, requireTLS: true, tls }).sendMail({
      to: ADA,
      text: 'x',
    });
    await createTransport({ host: '127.0.0.1', port: smtp.securePort, secure: true, tls }).sendMail({
      to: ADA,
      text: 'x',
    });
    const python = `import smtplib, ssl, sys
context = ssl.create_default_context(cafile=sys.argv[1])
context.verify_flags |= ssl.VERIFY_X509_STRICT
with smtplib.SMTP("localhost", ${smtp.port}) as smtp:
    smtp.starttls(context=context)
    smtp.sendmail("", "${ADA}", "x")
with smtplib.SMTP_SSL("localhost", ${smtp.securePort}, context=context) as smtp:
    smtp.sendmail("", "${ADA}", "x")`;
    expect(await run('python3', ['-c', python, file])).toMatchObject({ code: 0, stderr: '' });
    expect((await client.take(ADA, 4)).map(({ envelope }) => envelope.tls)).toEqual([true, true, true, true]);
  },
);

test('a failed handshake ends that connection only', async () => {
  const gateway = await gatewayForTest({ tls: true, smtpsPort: 0 });
  for (const mode of [{ port: gateway.smtp.port }, { port: gateway.smtp.securePort, secure: true }]) {
    await expect(createTransport({ host: '127.0.0.1', ...mode }).sendMail({ to: ADA })).rejects.toThrow(
      'self-signed',
    );
  }
  const garbled = await dialSmtp(gateway.smtp);
  await garbled.say('STARTTLS');
  garbled.socket.write('this is not TLS\r\n');
  await garbled.closed;
  await gateway.send(ADA);
  expect((await gateway.client.next(ADA)).envelope.tls).toBe(false);
});

test('a generated certificate names the right hosts, and a saved one is used again while it does', async () => {
  const options = {
    tls: true,
    tlsSave: join(scratchFolder(), 'new'),
    domain: 'qa.test',
    publicUrl: 'https://mail.corp.test/x',
  };
  const { certificate } = await gatewayForTest(options);
  const parsed = new X509Certificate(certificate);
  expect(
    ['localhost', 'qa.test', 'mail.corp.test', 'other.test'].map((name) => !!parsed.checkHost(name)),
  ).toEqual([true, true, true, false]);
  expect([
    parsed.checkIP('::1'),
    parsed.ca,
    statSync(join(options.tlsSave, 'mailwire.key')).mode & 0o77,
  ]).toEqual(['::1', false, 0]);

  expect((await gatewayForTest(options)).certificate).toBe(certificate);
  const renewed = await gatewayForTest({ ...options, tlsName: 'other.test' });
  expect(new X509Certificate(renewed.certificate).checkHost('other.test')).toBe('other.test');
});

test('--https serves REST and the WebSocket over TLS, and offers no STARTTLS by that alone', async () => {
  const files = await ownCertificate();
  const gateway = await gatewayForTest({ ...files, https: true });
  expect(gateway.url).toMatch(/^https:/);
  expect((await dialSmtp(gateway.smtp)).features).not.toContain('STARTTLS');
  expect((await dialStream(gateway, '', { ca: gateway.certificate })).hello.type).toBe('hello');
  await gateway.send(ADA);
  const env = { MAILWIRE_URL: gateway.url, NODE_EXTRA_CA_CERTS: files.tlsCert };
  expect(await mailwire(['next', ADA, '--print', 'text'], { env })).toMatchObject({
    code: 0,
    stdout: 'Hello\n',
  });
  expect((await mailwire(['inbox', '--json'], { env })).stdout).toContain(`"url": "${gateway.url}/#/inbox/`);
});

test('a certificate that cannot be used is an error that names its flag', async () => {
  const [own, other] = [await ownCertificate(), await ownCertificate()];
  const junk = join(scratchFolder(), 'junk');
  writeFileSync(junk, '');
  const start = (files) => startGateway({ smtpPort: 0, httpPort: 0, ...own, ...files });
  await expect(start({ tlsCert: `${junk}.missing` })).rejects.toThrow('--tls-cert cannot be read');
  await expect(start({ tlsCert: junk })).rejects.toThrow('--tls-cert is not a PEM certificate');
  for (const tlsKey of [junk, other.tlsKey])
    await expect(start({ tlsKey })).rejects.toThrow('--tls-key is not');
});
