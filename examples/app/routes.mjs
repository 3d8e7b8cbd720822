import { randomInt, randomUUID, scryptSync } from 'node:crypto';
import * as mails from './mails.mjs';
import { form, page } from './pages.mjs';

const digest = (email, password) => scryptSync(password, email, 32, { N: 1024 }).toString('hex');
const refuse = (heading) => ({ ...page(heading), status: 400 });

export function createRoutes({ url, send }) {
  const passwords = new Map();
  const tokens = new Map();
  const trackedLinks = new Map();
  let invoices = 0;

  function issue(purpose, value, token = randomUUID()) {
    tokens.set(`${purpose} ${token}`, value);
    return token;
  }

  /** A token works once. */
  function redeem(purpose, token) {
    const value = tokens.get(`${purpose} ${token}`);
    tokens.delete(`${purpose} ${token}`);
    return value;
  }

  /** Hides a link behind a redirect, as a mail provider's click tracking does. */
  function tracked(path) {
    const id = randomUUID();
    trackedLinks.set(id, path);
    return `${url}/click?id=${id}`;
  }

  return {
    'GET /signup': () => page('Sign up', form('/signup', 'Sign up', ['Email', 'Password'])),
    'POST /signup': ({ email, password }) => {
      const token = issue('confirm', { email, hash: digest(email, password) });
      send(email, mails.confirmation(`${url}/confirm?token=${token}`));
      return page('Check your mail');
    },
    'GET /confirm': ({ token }) => {
      const user = redeem('confirm', token);
      if (!user) return refuse('This link has expired');
      passwords.set(user.email, user.hash);
      send(user.email, mails.welcome(tracked('/tour')));
      return page('Your address is confirmed');
    },

    'GET /click': ({ id }) => ({ status: 302, location: trackedLinks.get(id) ?? '/signup' }),
    'GET /tour': () => page('A tour of Acme'),

    'GET /login': () => page('Log in', form('/login', 'Log in', ['Email', 'Password'])),
    'POST /login': ({ email, password }) => {
      if (passwords.get(email) !== digest(email, password)) return refuse('Wrong address or password');
      send(email, mails.loginCode(issue(`login ${email}`, true, randomInt(100_000, 1_000_000))));
      return page('Enter your code', form('/login/code', 'Continue', ['Code'], { email }));
    },
    'POST /login/code': ({ email, code }) =>
      redeem(`login ${email}`, code) ? page('You are logged in') : refuse('Wrong code'),

    'GET /forgot': () => page('Forgot your password?', form('/forgot', 'Send a link', ['Email'])),
    'POST /forgot': ({ email }) => {
      if (passwords.has(email))
        send(email, mails.passwordReset(`${url}/reset?token=${issue('reset', email)}`));
      return page('If we know that address, a link is on its way');
    },
    'GET /reset': ({ token }) => page('Choose a password', form('/reset', 'Save', ['Password'], { token })),
    'POST /reset': ({ token, password }) => {
      const email = redeem('reset', token);
      if (!email) return refuse('This link has expired');
      passwords.set(email, digest(email, password));
      return page('Your password is changed');
    },

    'GET /order': () => page('One anvil, 49.00 EUR', form('/order', 'Buy', ['Email'])),
    'POST /order': ({ email }) => {
      send(email, mails.invoice(++invoices, '49.00 EUR'));
      return page('Thank you');
    },
  };
}
