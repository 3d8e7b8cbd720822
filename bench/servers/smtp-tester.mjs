// smtp-tester is a library, so this process passes what its handler gets to a bare socket.
import { createServer } from 'node:net';
import smtpTester from 'smtp-tester';

const [smtpPort, pushPort] = process.argv.slice(2).map(Number);
const subscribers = new Set();

const tester = smtpTester.init({ port: smtpPort, host: '127.0.0.1' });
tester.smtpServer.options.disableReverseLookup = true;
tester.smtpServer.on('error', () => {});
tester.bind((_address, _id, { headers, body, html }) => {
  for (const subscriber of subscribers) subscriber.write(`${JSON.stringify({ headers, body, html })}\0`);
});

createServer({ noDelay: true }, (socket) => {
  subscribers.add(socket.on('error', () => {}).on('close', () => subscribers.delete(socket)));
}).listen(pushPort, '127.0.0.1');
