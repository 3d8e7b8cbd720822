// The work: a sign-up mail of 10 KB in text and HTML, different each time.
import { buffer } from 'node:stream/consumers';
import { createTransport } from 'nodemailer';

/** Stands for the mail's number. Filling it in costs the sender almost nothing, which leaves the cores to the server. */
const SLOT = 'QQQQQQ';
const WORDS = `account team project invite plan settings privacy support update welcome café workspace share
  document message profile billing security help start guide feature notice member — today with your and the for`.split(
  /\s+/,
);

let seed = 1;
const random = (below) => (seed = (seed * 48_271) % 2_147_483_647) % below;
const sentence = (length) => `${Array.from({ length }, () => WORDS[random(WORDS.length)]).join(' ')}.`;

function fields() {
  const link = `https://app.example.test/confirm?token=${random(2 ** 30).toString(36)}${SLOT}&source=mail`;
  const news = Array.from({ length: 10 }, (_, index) => ({
    title: sentence(4),
    body: sentence(24),
    href: `https://www.example.test/news/${index}-${random(1e6).toString(36)}`,
  }));
  const font = 'font-family:Helvetica,Arial,sans-serif;color:#33414f';
  const row = (content) => `<tr><td style="padding:12px 32px;${font};font-size:15px">${content}</td></tr>`;
  const rows = [
    '<img src="https://cdn.example.test/logo.png" width="120" alt="Acme">',
    '<h1 style="font-size:24px;margin:0">Confirm your address</h1>',
    `<p>Your verification code is</p><p style="font-size:32px;letter-spacing:4px"><b>${SLOT}</b></p>`,
    `<a href="${link.replace('&', '&amp;')}" style="background:#2563eb;color:#fff;padding:12px 24px">Confirm</a>`,
    ...news.map(
      ({ title, body, href }) =>
        `<h2 style="${font};font-size:18px;margin:0 0 8px">${title}</h2>\n` +
        `<p style="margin:0;line-height:22px">${body} <a href="${href}" style="color:#2563eb">Read more</a></p>`,
    ),
    'Acme Inc., 12 Market Street &middot; <a href="https://www.example.test/unsubscribe">Unsubscribe</a>',
  ];
  return {
    from: 'Acme <hello@example.test>',
    to: `user${SLOT}@example.test`,
    messageId: `<${SLOT}@example.test>`,
    subject: `Welcome to Acme (${SLOT})`,
    text: [
      `Your verification code is ${SLOT}.`,
      `Confirm your address: ${link}`,
      ...news.map(({ title, body, href }) => `${title}\n${body}\n${href}`),
    ].join('\n\n'),
    html: `<!doctype html>\n<html><head><meta charset="utf-8"><style>@media (max-width:600px){table{width:100%}}</style></head>
<body style="margin:0;background:#f4f6f8"><table role="presentation" width="600" align="center" cellpadding="0">
${rows.map(row).join('\n')}\n</table></body></html>`,
  };
}

const composer = createTransport({ streamTransport: true, newline: 'windows' });

/** A message as it goes after DATA. */
export async function compose(options) {
  const raw = await buffer((await composer.sendMail(options)).message);
  return Buffer.from(`${raw.toString('latin1').replace(/^\./gm, '..').trimEnd()}\r\n.\r\n`, 'latin1');
}

const templates = [];
while (templates.length < 256) {
  const options = fields();
  const data = await compose(options);
  const slots = [...data.toString('latin1').matchAll(new RegExp(SLOT, 'g'))].map(({ index }) => index);
  // Unless a soft line break has cut a slot in two.
  if (slots.length === JSON.stringify(options).split(SLOT).length - 1) templates.push({ data, slots });
}

export const MAIL_BYTES = Math.round(
  templates.reduce((sum, { data }) => sum + data.length, 0) / templates.length,
);

let count = 0;

/** `key` is in the subject, by which a subscriber knows the mail. */
export function nextMail() {
  const key = String(100_000 + (count++ % 900_000));
  const template = templates[count % templates.length];
  const data = Buffer.from(template.data);
  for (const slot of template.slots) data.latin1Write(key, slot);
  return { key, to: `user${key}@example.test`, data };
}

/** The key of a mail that a subscriber holds. It must have the body too. */
export function keyOf(subject, body) {
  if (!(body?.length > 4000)) throw new Error(`The mail "${subject}" came without its body`);
  return /\((\d+)\)/.exec(subject)[1];
}
