// A plain conversation is answered without smtp-server, and must not differ for that.
import { connect } from 'node:net';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { gatewayForTest } from '../support/gateway.js';
import { dialSmtp } from '../support/smtp.js';

const ADA = 'ada@example.test';
const FROM = 'MAIL FROM:<app@example.test>';
const MAIL = 'DATA\r\nSubject: Hello\r\n\r\n..Hello\r\n.';
const WHOLE = `${FROM}\r\nRCPT TO:<${ADA}>\r\n${MAIL}`;
const COMMANDS = [
  ...Array.from({ length: 6 }, () => [WHOLE, FROM, `RCPT TO:<${ADA}>`, MAIL]).flat(),
  'mail from:<a+b=c@my_host> size=900 BODY=8BITMIME SMTPUTF8',
  `${FROM} SIZE=1025`,
  `${FROM} SIZE=1 SIZE=2`,
  'MAIL FROM:<>',
  'rcpt to:<ADA@example.test>',
  'RCPT TO:<bob@example.test>',
  'RCPT TO:<bob+bounce@example.test>',
  'RCPT TO:<bob+full-data@example.test>',
  'RCPT TO:<bob@elsewhere.test>',
  'RCPT TO: bob@example.test',
  `data\r\n${'Too large\r\n'.repeat(100)}.`,
  'AUTH PLAIN AGFkYQBzZWNyZXQ=',
  'EHLO again',
  'HELO again',
  'RSET',
  'QUIT now',
  'WHAT',
  '',
];

test.each([{}, { tls: true }])(
  'with %j, any conversation goes as it would with smtp-server',
  async (options) => {
    const { smtp, client } = await gatewayForTest({ ...options, maxSize: '1KB', domain: ['example.test'] });
    async function converse(first, lines) {
      const after = await client.cursor();
      const { socket, greeting, say, reply } = await dialSmtp(smtp, { hello: '' });
      if (first) await say(first);
      socket.write(`${lines.join('\r\n')}\r\nQUIT\r\n`);
      const replies = [greeting];
      while (replies.at(-1) !== '') replies.push((await reply()).replace(/Stored as \S+/, 'Stored'));
      const mails = await client.list('*', { after, status: 'any' });
      return {
        replies,
        mails: mails.map(({ envelope, text, warnings, size }) => ({ envelope, text, warnings, size })),
      };
    }

    const conversation = fc.tuple(
      fc.constantFrom('EHLO test', 'EHLO test', 'ehlo', 'EHLOx', FROM),
      fc.array(fc.constantFrom(...COMMANDS), { maxLength: 8 }),
    );
    await fc.assert(
      fc.asyncProperty(conversation, async ([hello, lines]) => {
        // NOOP is not plain.
        expect(await converse('', [hello, ...lines])).toEqual(await converse('NOOP', [hello, ...lines]));
      }),
      { seed: 16, numRuns: 150 },
    );
  },
);

test('a sender that falls silent in a mail is sent away, and nothing is stored', async () => {
  const { smtp, client } = await gatewayForTest({ idleTimeout: '300ms' });
  const { socket, reply } = await dialSmtp(smtp, { hello: '' });
  socket.write(`EHLO test\r\n${FROM}\r\nRCPT TO:<${ADA}>\r\nDATA\r\nSubject: Hel`);
  const codes = [];
  while (codes.at(-1) !== '') codes.push((await reply()).slice(0, 3));
  expect(codes).toEqual(['250', '250', '250', '354', '421', '']);
  expect(await client.list(ADA)).toEqual([]);
});

test('a gateway that closes lets a mail finish, and sends an idle sender away at once', async () => {
  const gateway = await gatewayForTest();
  const [busy, idle] = [await dialSmtp(gateway.smtp), await dialSmtp(gateway.smtp)];
  await busy.begin(ADA);
  busy.socket.write('Subject: Hello\r\n');
  const closed = gateway.close();

  expect(await idle.reply()).toMatch(/^421 .*shutting down/);
  expect(await busy.say('\r\nHello\r\n.')).toMatch(/^250 .*Stored/);
  expect(await busy.reply()).toMatch(/^421 .*shutting down/);
  await closed;
});

test('a sender that talks on after QUIT is cut off all the same', async () => {
  const { smtp } = await gatewayForTest();
  const socket = connect({ ...smtp, allowHalfOpen: true }).on('error', () => {});
  const closed = new Promise((resolve) => socket.resume().on('close', resolve));
  socket.write('QUIT\r\n');
  const talking = setInterval(() => socket.write('NOOP\r\n'), 100);
  onTestFinished(() => clearInterval(talking));
  expect(await closed).toBe(true);
});

test('thousands of mails written ahead of their replies are all stored', async () => {
  const { smtp, api } = await gatewayForTest();
  const { socket, reply } = await dialSmtp(smtp);
  socket.write(`${`${WHOLE}\r\n`.repeat(4000)}QUIT\r\n`);
  let stored = 0;
  for (let line; (line = await reply());) stored += Number(line.includes('Stored'));
  expect(stored).toBe(4000);
  expect((await api('//metrics')).body).toMatch(/^mailwire_\w*accepted_total 4000$/m);
});
