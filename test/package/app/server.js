const { createServer } = require('node:http');
const { signUp } = require('./app');

const FORM = '<form action="/sent"><label>Email <input name="email"></label><button>Sign up</button></form>';

createServer((request, response) => {
  const { pathname, searchParams, origin } = new URL(request.url, `http://${request.headers.host}`);
  if (pathname === '/sent') void signUp(searchParams.get('email'), `${origin}/confirm`);
  response.setHeader('content-type', 'text/html');
  response.end({ '/signup': FORM, '/confirm': '<h1>Confirmed</h1>' }[pathname] ?? '<h1>Acme</h1>');
}).listen(Number(process.env.PORT), '127.0.0.1');
