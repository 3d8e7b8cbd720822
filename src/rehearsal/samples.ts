// Mail that takes the parser down its usual paths. V8 compiles a pattern once for Latin-1 text and once for
// any other, so there is some of each.

const PAGE = (words: string): string => `<!DOCTYPE html>
<html lang="en" xmlns="http://www.w3.org/1999/xhtml"><head><title>Welcome</title><meta charset="utf-8">
<!--[if !mso]><!--><link href="https://example.test/fonts.css" rel="stylesheet"/><!--<![endif]-->
<style>.pre { display: none } a.button, #go { background: #246; font-weight: bold } @media (max-width: 600px) { td { width: 100% } }</style>
</head><body style="margin:0"><div class="pre">
  <span>One more step&nbsp;&zwnj;</span> <img src="https://example.test/open.gif" width="1" height="1">
</div>
<!--[if mso]><v:roundrect href="https://app.example.test/verify"><center>Verify</center></v:roundrect><![endif]-->
<table width=600 bgcolor="#f4f4f4"><tr><td class="head wide" style='font-size:24px;letter-spacing:2px'>
<a href="https://example.test/"><img src="https://example.test/logo.png" alt="Acme" width="120" /></a></td></tr>
${words}
<tr><td id="go" style="border-radius:4px"><a href="https://example.test/login" style="opacity:1">Open&nbsp;Acme &rarr;</a>
<td><h2>Didn&#39;t ask?</h2><ul><li>It&#x27;s fine &mdash; Q&A &unknown; &amp <li><s>Two</s> <font size=5>steps</font></ul><pre>a  b</pre><br/><o:p/></td></tr>
<tr><th><A HREF="https://example.test/unsubscribe?u=1&amp;v=2">Unsubscribe</A> &middot; &copy; 2026 Acme, 1600 Main Street, Portland, OR 97301</th></tr>
</table></body></html>
`;

const row = (content: string): string =>
  `<tr>\n  <td style="padding:8px 0;font-size:14px;font-weight:400"><p>${content}</p></td>\n</tr>\n`;

const LINK = 'https://app.example.test/confirm?token=c2FtcGxlT25seTEyMzQ1Ng';
const WORDINGS = [
  ['Hello Ada,', 'Your verification code is:', '<b>481516</b>', 'It expires in 10 minutes.'],
  [
    'Enter <strong>K7Q2-MX9P</strong> to sign in,',
    `or <a class="button" href="${LINK}">confirm your address</a>.`,
  ],
  [
    'Order 20417 has shipped',
    'SKU AB-1234</p></td><td><p>$24.00',
    `Click <a href="${LINK}">here</a> (${LINK}).`,
  ],
  ['Your week in brief', '<big>7315</big>', 'See www.example.test/stats, or use SAVE20 for 20% off.'],
];

function quotedPrintable(text: string): string {
  const escaped = Buffer.from(text)
    .toString('latin1')
    .replace(/[=\x80-\xff]/g, (byte) => `=${byte.charCodeAt(0).toString(16).toUpperCase()}`);
  return escaped.replace(/.{70}[^=\n]{2}(?=.)/g, '$&=\n');
}

function part(type: string, text: string, inBase64: boolean): string {
  const body = inBase64
    ? Buffer.from(text).toString('base64').replace(/.{76}/g, '$&\n')
    : quotedPrintable(text);
  const encoding = inBase64 ? 'base64' : 'quoted-printable';
  return `Content-Type: ${type}; charset=utf-8\nContent-Transfer-Encoding: ${encoding}\n\n${body}\n`;
}

const multipart = (kind: string, ...parts: string[]): string =>
  `Content-Type: multipart/${kind};\n boundary="${kind}"\n\n${parts.map((each) => `--${kind}\n${each}`).join('')}--${kind}--\n`;

const FILE = `Content-Disposition: attachment; filename="week.csv"\n${part('text/csv', 'day,count\n1,7315', true)}`;

function sample(lines: string[], isLatin: boolean, number: number): Buffer {
  const all = [...lines, isLatin ? 'The Acme team' : 'We’re glad you’re here — 谢谢'];
  const written = all.map((line) => (isLatin ? line : `${line} ’`));
  const text = part('text/plain', `${written.join('\n\n').replace(/<[^>]*>/g, '')}\n${LINK}`, false);
  const html = part('text/html', PAGE(written.map(row).join('') + row('&nbsp;').repeat(12)), number === 1);
  const headers = [
    `From: ${isLatin ? 'Acme' : '"Acme, Inc."'} <hello@example.test>`,
    'To: ada@example.test',
    `Subject: ${isLatin ? 'Welcome to Acme 2026' : '=?UTF-8?Q?You=E2=80=99re?= =?UTF-8?B?IGlu?= 2026'}`,
    'Date: Thu, 1 Jan 2026 00:00:00 +0000',
    'Message-ID: <sample@example.test>',
    'MIME-Version: 1.0',
  ];
  const both = multipart('alternative', text, html);
  const body = number === 2 ? html : number === 3 && isLatin ? multipart('mixed', both, FILE) : both;
  return Buffer.from(`${headers.join('\n')}\n${body}`.replaceAll('\n', '\r\n'));
}

export const samples: Buffer[] = WORDINGS.flatMap((lines, number) => [
  sample(lines, true, number),
  sample(lines, false, number),
]);
