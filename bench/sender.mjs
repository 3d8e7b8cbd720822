// The sender for every system: one command at a time, as Nodemailer and smtplib send.
import { connect } from 'node:net';

export async function openSender(port) {
  const socket = connect({ host: '127.0.0.1', port, noDelay: true }).setEncoding('latin1');
  let text = '';
  let waiting;
  socket.on('error', (error) => waiting.reject(error));
  socket.on('end', () => waiting.reject(new Error('The server hung up')));
  socket.on('data', (chunk) => {
    const code = /^(\d{3}) .*\r\n$/m.exec((text += chunk))?.[1];
    if (code === undefined) return;
    if (code < '400') waiting.resolve();
    else waiting.reject(new Error(`The server said ${text}`));
    text = '';
  });
  const reply = () => new Promise((resolve, reject) => (waiting = { resolve, reject }));
  const say = (data) => (socket.write(data), reply());

  await reply();
  await say('EHLO bench.test\r\n');
  return {
    async send({ to, data }) {
      await say('MAIL FROM:<hello@example.test>\r\n');
      await say(`RCPT TO:<${to}>\r\n`);
      await say('DATA\r\n');
      await say(data);
    },
    async close() {
      await say('QUIT\r\n').catch(() => {});
      socket.destroy();
    },
  };
}

export async function sendOne(port, mail) {
  const sender = await openSender(port);
  await sender.send(mail);
  return sender;
}

/** Sends what `supply` gives, until it gives nothing. */
export async function sendAll(senders, supply) {
  await Promise.all(
    senders.map(async (sender) => {
      for (let mail; (mail = supply());) await sender.send(mail);
    }),
  );
}

export const openSenders = (port, count = 16) =>
  Promise.all(Array.from({ length: count }, () => openSender(port)));
