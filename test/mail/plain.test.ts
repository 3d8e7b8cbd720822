import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sectionsOf } from '../../src/mail/mime/mailparser.js';
import { plainSectionsOf } from '../../src/mail/mime/plain.js';

const SHAPE = { parts: 6, depth: 2, headerBytes: 900 };

function described(sections) {
  return sections.map(({ node, body, hasChildren, isClosed }) => {
    const { root, multipart, contentType, charset, disposition, filename, encoding, flowed, delSp } = node;
    return {
      facts: [root, multipart, contentType, charset, disposition, filename, encoding, flowed, delSp],
      lines: node.headers.lines,
      parent: sections.findIndex((each) => each.node === node.parentNode),
      // Nothing reads what stands around a multipart's children.
      body: hasChildren ? '' : body.toString('latin1'),
      hasChildren,
      isClosed,
    };
  });
}

/** Says whether the mail was plain. */
function agrees(text) {
  const raw = Buffer.from(text, 'latin1');
  const plain = plainSectionsOf(raw, SHAPE);
  if (plain) expect(described(plain)).toEqual(described(sectionsOf(raw, SHAPE)));
  return plain !== undefined;
}

const LEAVES = [
  'Content-Type: text/plain; charset=utf-8\r\nContent-Transfer-Encoding: quoted-printable\r\n\r\nHello=21',
  'Content-Transfer-Encoding: BASE64\r\ncontent-type:Text/HTML;\r\n\tCharset="ISO-8859-1"\r\n\r\nSGk=\r\n',
  'Content-Type: text/html\r\nContent-ID: <a>\r\n\r\n<!-- caf\xe9 -->\r\n-- \r\nAda',
  'Content-Type: text/plain\r\n\r\n',
];
const multipart = (parameters, boundary, parts, preamble = '') =>
  `Content-Type: multipart/alternative;${parameters}\r\n\r\n${preamble}${parts.map((part) => `--${boundary}\r\n${part}\r\n`).join('')}--${boundary}--\r\n`;

test.each([
  ['Nodemailer', '\r\n boundary="--_NmP-5e1c-Part_1"', '--_NmP-5e1c-Part_1'],
  ['Rails', '\r\n boundary="--==_mimepart_65a_1f";\r\n charset=UTF-8', '--==_mimepart_65a_1f'],
  ['Python', ' boundary="===============0421=="', '===============0421=='],
  ['JavaMail', ' \r\n\tboundary="----=_Part_0_12.17"', '----=_Part_0_12.17'],
  ['Symfony', ' boundary=k3-Zq_9a', 'k3-Zq_9a'],
])('a multipart as %s writes it needs no splitter', (_, parameters, boundary) => {
  const body = multipart(parameters, boundary, LEAVES.slice(0, 2), 'This is a MIME message.\r\n\r\n');
  expect(agrees(`Subject: Hi,\r\n you\r\n${body}`)).toBe(true);
});

const { mail } = fc.letrec((tie) => ({
  mail: fc.oneof({ maxDepth: 4 }, fc.constantFrom(...LEAVES), tie('multipart')),
  multipart: fc
    .tuple(fc.constantFrom('a', 'b', 'ab', 'c:d', 'e--'), fc.array(tie('mail'), { maxLength: 3 }))
    .map(([boundary, parts]) => multipart(` boundary="${boundary}"`, boundary, parts)),
}));
const DAMAGE = [
  ['', ' ', '\t', '\r', '\n', '\r\n', '\r\n ', ':', ';', '"', '-', '--', '(x)', '\xe9'],
  ['\r\n--a\r\n', '\r\n--b--\r\n', '; format=flowed', '; name=a.txt', '; boundary=b', '; charset=x'],
  ['\r\nContent-Disposition: inline', '\r\nContent-Type: text/html', '\r\nX: y'.repeat(12), 'From a\r\n'],
].flat();
const damage = fc.record({
  place: fc.nat(),
  atLineEnd: fc.boolean(),
  removed: fc.nat(2),
  added: fc.constantFrom(...DAMAGE),
});

function damaged(text, { place, atLineEnd, removed, added }) {
  const at = atLineEnd ? Math.max(text.indexOf('\r', place % text.length), 0) : place % text.length;
  return text.slice(0, at) + added + text.slice(at + removed);
}

test("whatever is taken for plain has the parts that mailparser's splitter finds", () => {
  const counts = { true: 0, false: 0 };
  fc.assert(
    fc.property(mail, fc.array(damage, { maxLength: 2 }), (text, damages) => {
      counts[agrees(damages.reduce(damaged, text))]++;
    }),
    { seed: 16, numRuns: 5000 },
  );
  expect(Math.min(counts.true, counts.false)).toBeGreaterThan(1000);
});
