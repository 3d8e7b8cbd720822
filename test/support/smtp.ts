import { on, once } from 'node:events';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';

/** A bare SMTP conversation, for what no well-behaved client would say. It has read the greeting. */
export async function dialSmtp({ host, port }, { hello = 'EHLO test' } = {}) {
  const socket = connect({ host, port, noDelay: true }).on('error', () => {});
  onTestFinished(() => void socket.destroy());
  const closed = new Promise((resolve) => socket.once('close', resolve));
  const lines = on(
    createInterface({ input: socket, crlfDelay: Infinity }).on('error', () => {}),
    'line',
    { close: ['close'] },
  );
  await once(socket, 'connect');

  /** The next whole reply; `''` once the connection has closed. */
  async function reply() {
    const { value: [line] = [''] } = await lines.next();
    return line[3] === '-' ? `${line}\n${await reply()}` : line;
  }

  function say(line) {
    socket.write(Buffer.concat([Buffer.from(line), Buffer.from('\r\n')]));
    return reply();
  }

  /** Resolves to the first refusal, or else to the reply to DATA. */
  async function begin(to, from = 'app@example.test') {
    for (const line of [`MAIL FROM:<${from}>`, ...[to].flat().map((address) => `RCPT TO:<${address}>`)]) {
      const answer = await say(line);
      if (!answer.startsWith('250')) return answer;
    }
    return say('DATA');
  }

  /** `data` is sent as it is, and must end with CRLF unless it is empty. */
  async function send(to, data = 'Subject: Hello\r\n\r\nHello\r\n', from?) {
    const answer = await begin(to, from);
    if (!answer.startsWith('354')) return answer;
    socket.write(data);
    return say('.');
  }

  const greeting = await reply();
  const features = hello && greeting.startsWith('220') ? await say(hello) : '';
  return { socket, greeting, features, closed, reply, say, begin, send };
}
