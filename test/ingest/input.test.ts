import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SmtpInput } from '../../src/ingest/smtp-input.js';

/** What is heard of a text that comes in pieces. DATA is answered a turn after its mail, as the store would. */
async function heard(text, cuts = []) {
  const events = [];
  const input = new SmtpInput({
    lineTooLong: () => events.push('too long'),
    command(line, next) {
      events.push(line);
      if (line !== 'DATA') return next();
      let mail = '';
      input.readData({
        piece: (bytes) => (mail += bytes.toString('latin1')),
        end(isWhole) {
          events.push({ mail, isWhole });
          queueMicrotask(next);
        },
      });
    },
  });
  const ends = [...cuts.map((cut) => cut % text.length).sort((a, b) => a - b), text.length];
  for (const [index, end] of ends.entries())
    input.write(Buffer.from(text.slice(ends[index - 1], end), 'latin1'));
  await new Promise((resolve) => setImmediate(resolve));
  input.end();
  input.close();
  return events;
}

test('mail comes out as it was before its dots were stuffed, wherever the pieces are cut', async () => {
  const lines = fc.array(fc.constantFrom('.', '.', '\r', '\n', '\r\n', 'a', '\xff'), { maxLength: 12 });
  const mails = fc.array(
    lines.map((pieces) => (pieces.length > 0 ? `${pieces.join('')}\r\n` : '')),
    { maxLength: 3 },
  );
  await fc.assert(
    fc.asyncProperty(mails, fc.array(fc.nat(), { maxLength: 30, size: 'max' }), async (texts, cuts) => {
      const written = texts.map((mail) => `DATA\r\n${mail.replace(/(?<=^|\n)\./g, '..')}.\r\n`).join('');
      expect(await heard(`EHLO a\n${written}QUIT\r\n`, cuts)).toEqual([
        'EHLO a',
        ...texts.flatMap((mail) => ['DATA', { mail, isWhole: true }]),
        'QUIT',
      ]);
    }),
    { seed: 16, numRuns: 2000 },
  );
});

test.each(['a\n.\nb', 'a\r\n.\nb', 'a\n.\r\nb', 'a\r.\r\nb', 'a\r\n.\rb', 'a\r\n.b'])(
  '%j ends no mail, in one piece or byte by byte',
  async (text) => {
    const written = `DATA\r\n${text}\r\n.\r\n`;
    for (const cuts of [[], Array.from(written, (_, index) => index)])
      expect(await heard(written, cuts)).toEqual(['DATA', { mail: `${text}\r\n`, isWhole: true }]);
  },
);

test('a mail that breaks off is not whole, and a last command needs no line break', async () => {
  expect(await heard('DATA\r\nHi\r\n.')).toEqual(['DATA', { mail: 'Hi\r\n', isWhole: false }]);
  expect(await heard('NOOP\r\nQUIT')).toEqual(['NOOP', 'QUIT']);
});

test('a command is UTF-8 if it can be, and else Latin-1', async () => {
  expect(await heard('caf\xc3\xa9\r\ncaf\xe9\r\n', [4])).toEqual(['café', 'café']);
});

test('a line may have 16 KB, and nothing is read after a longer one', async () => {
  const longest = 'x'.repeat(16 * 1024);
  expect(await heard(`${longest}\r\n${longest}x\r\nNOOP\r\n`, [longest.length + 1])).toEqual([
    longest,
    'too long',
  ]);
  expect(await heard(longest.repeat(2))).toEqual(['too long']);
});
