import { createTransport } from 'nodemailer';
import { onTestFinished } from 'vitest';
import { MailClient, startGateway } from '../../src/index.js';

/** A gateway on free loopback ports that lasts for the current test, with the ways to talk to it. */
export async function gatewayForTest(options = {}) {
  const gateway = await startGateway({ smtpPort: 0, httpPort: 0, ...options });
  onTestFinished(() => gateway.close());
  return { ...gateway, ...drive(gateway, options.apiKey) };
}

/** Helpers for any gateway, in this process or another. They clean up after the current test. */
export function drive({ url, smtp }, adminKey?) {
  const transport = createTransport({ ...smtp, ignoreTLS: true });

  /** Resolves to `{ status, headers, body }`, the body parsed if it is JSON. `key: null` sends none. */
  async function api(path, { json, key = adminKey, headers, ...init } = {}) {
    const response = await fetch(path.startsWith('//') ? url + path.slice(1) : `${url}/api/v1${path}`, {
      method: json !== undefined || init.body !== undefined ? 'POST' : 'GET',
      body: JSON.stringify(json),
      headers: {
        ...(key && { authorization: `Bearer ${key}` }),
        ...(json !== undefined && { 'content-type': 'application/json' }),
        ...headers,
      },
      ...init,
    });
    const bytes = Buffer.from(await response.arrayBuffer());
    const isJson = response.headers.get('content-type')?.includes('json') && bytes.length > 0;
    return {
      status: response.status,
      headers: response.headers,
      bytes,
      body: isJson ? JSON.parse(bytes) : String(bytes),
    };
  }

  return {
    /** A path that starts with `//` is at the root, not under /api/v1. */
    api,
    /** Sends over SMTP. A string in place of the fields is the subject. */
    send: (to, fields = {}) =>
      transport.sendMail({
        from: 'app@example.test',
        to,
        text: 'Hello',
        ...(typeof fields === 'string' ? { subject: fields } : { subject: 'Hello', ...fields }),
      }),
    /** Resolves to a new key's secret. */
    newKey: async (to, more = {}) =>
      (await api('/keys', { json: { name: 'test', to: [to].flat(), ...more } })).body.key,
    newClient: (options = {}) => clientForTest({ url, apiKey: adminKey ?? '', ...options }),
  };
}

export function clientForTest(options) {
  const client = new MailClient(options);
  onTestFinished(() => client.close());
  return client;
}

export const subjects = (mails) => mails.map((mail) => mail.subject);

/** Resolves to what the promise rejects with, and fails if it does not. */
export function failure(promise) {
  return promise.then(
    (value) => Promise.reject(new Error(`Expected a failure, and got ${JSON.stringify(value)}`)),
    (error) => error,
  );
}
