import { createTransport } from 'nodemailer';

/** Sends as an app would that was told the port by the kit. */
export const send = (to, subject, fields) =>
  createTransport({ host: '127.0.0.1', port: Number(process.env.MAILWIRE_SMTP_PORT) }).sendMail({
    from: 'app@example.test',
    to,
    subject,
    text: 'Hello',
    ...fields,
  });
