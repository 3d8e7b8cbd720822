import { expect, test } from 'vitest';
import { gatewayForTest } from '../support/gateway.js';
import { FROM, lines } from './support.js';

const CLEAN = lines(
  FROM,
  'To: ada@example.test',
  'Subject: Grüße',
  'Content-Type: text/plain; charset=utf-8',
  '',
  'Grüße',
  '',
  'Bye',
);
const WITH_LF = CLEAN.replaceAll('\r\n', '\n');
const MBOX = 'From app@example.test Wed Mar  4 10:15:02 2026\n';

async function poster() {
  const { api } = await gatewayForTest();
  const post = (file) =>
    api('/messages', { body: Buffer.from(file), headers: { 'content-type': 'message/rfc822' } });
  return { api, post };
}

test('an .eml gives the same message however it was saved', async () => {
  const { api, post } = await poster();
  const forms = {
    clean: CLEAN,
    mark: `\ufeff${CLEAN}`,
    utf16: Buffer.from(`\ufeff${CLEAN}`, 'utf16le'),
    utf16BigEndianUnmarked: Buffer.from(CLEAN, 'utf16le').swap16(),
    lf: WITH_LF,
    cr: CLEAN.replaceAll('\r\n', '\r'),
    mbox: MBOX + WITH_LF,
    blankLines: `\r\n\r\n${CLEAN}`,
    emlx: `${Buffer.byteLength(WITH_LF)}\n${WITH_LF}<?xml version="1.0"?>`,
  };
  for (const [form, file] of Object.entries(forms)) {
    const { body } = await post(file);
    expect(body, form).toMatchObject({ subject: 'Grüße', text: 'Grüße\n\nBye', warnings: [] });
    expect((await api(`/messages/${body.id}/raw`)).body, form).toBe(CLEAN);
  }
});

test('a file that is no mail is refused with what it is', async () => {
  const { post } = await poster();
  for (const [file, cause] of [
    [Buffer.from('d0cf11e0a1b11ae10000', 'hex'), 'Outlook .msg'],
    ['%PDF-1.7', 'a PDF'],
    [`${MBOX}${WITH_LF}\n${MBOX}${WITH_LF}`, 'several messages'],
    ['\r\n', 'empty'],
  ]) {
    expect(await post(file)).toMatchObject({
      status: 400,
      body: { error: { message: expect.stringContaining(cause) } },
    });
  }
});
