// Acme, the app under test. It knows nothing of Mailwire: it sends ordinary mail to an SMTP port.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { createTransport } from 'nodemailer';
import { createRoutes } from './routes.mjs';

export async function startApp({ port = 0, smtpPort }) {
  const server = createServer().listen(port, '127.0.0.1');
  await once(server, 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;

  const transport = createTransport(
    { host: 'localhost', port: smtpPort },
    { from: 'Acme <hello@acme.test>' },
  );
  // Like most apps, it answers the browser first and sends its mail in the background.
  const send = (to, mail) => void transport.sendMail({ to, ...mail }).catch(console.error);
  const routes = createRoutes({ url, send });

  server.on('request', async (request, response) => {
    try {
      const { pathname, search } = new URL(request.url, url);
      const fields = new URLSearchParams(request.method === 'POST' ? await text(request) : search);
      const route = routes[`${request.method} ${pathname}`] ?? (() => ({ status: 404 }));
      const { status = 200, html, location } = route(Object.fromEntries(fields));
      response.writeHead(status, location ? { location } : { 'content-type': 'text/html; charset=utf-8' });
      response.end(html);
    } catch (error) {
      console.error(error);
      response.writeHead(500).end();
    }
  });

  return { url, close: () => new Promise((resolve) => server.close(resolve)) };
}
