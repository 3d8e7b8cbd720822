// The least that a mail catcher could do: answer SMTP, and pass the bytes to a socket unread.
import { createServer } from 'node:net';

const [smtpPort, pushPort] = process.argv.slice(2).map(Number);
const subscribers = new Set();

createServer({ noDelay: true }, (socket) => {
  let data;
  socket.on('error', () => {}).setEncoding('latin1');
  socket.write('220 floor\r\n');
  socket.on('data', (chunk) => {
    if (data === undefined) {
      if (chunk.startsWith('DATA')) data = '';
      socket.write(data === undefined ? '250 OK\r\n' : '354 Go on\r\n');
    } else if ((data += chunk).endsWith('\r\n.\r\n')) {
      for (const subscriber of subscribers) subscriber.write(`${data}\0`, 'latin1');
      data = undefined;
      socket.write('250 OK\r\n');
    }
  });
}).listen(smtpPort, '127.0.0.1');

createServer({ noDelay: true }, (socket) => {
  subscribers.add(socket.on('error', () => {}).on('close', () => subscribers.delete(socket)));
}).listen(pushPort, '127.0.0.1');
