// The reader's own app, as the runners' pages imagine it.
const { createTransport } = require('nodemailer');

const transport = createTransport({
  host: 'localhost',
  port: Number(process.env.MAILWIRE_SMTP_PORT ?? 1025),
});

exports.signUp = (to, link = 'https://acme.test/confirm') =>
  transport.sendMail({
    from: 'hello@acme.test',
    to,
    subject: 'Confirm your address',
    html: `<p>Your code is 481516.</p><a href="${link}">Confirm</a>`,
  });
