import { test } from './fixtures';

test('a new user confirms their address by a link', async ({ expect, inbox, submit }) => {
  await submit('/signup', { email: inbox.address, password: 'correct horse' });

  const message = await inbox.next();
  expect(message.subject).toBe('Confirm your address');
  const response = await fetch(message.link('Confirm'));

  expect(await response.text()).toContain('Your address is confirmed');
});

test('logging in takes the code from the mail', async ({ expect, inbox, submit, user }) => {
  await submit('/login', user);

  // The welcome mail is in this inbox too. The filter passes over it.
  const message = await inbox.next({ subject: 'login code' });

  expect(await submit('/login/code', { email: user.email, code: message.code() })).toContain(
    'You are logged in',
  );
});

test('a link to reset a password works once', async ({ expect, inbox, submit, user }) => {
  await submit('/forgot', { email: user.email });

  const message = await inbox.next({ subject: /reset/i });
  const token = new URL(message.link('Choose a new password')).searchParams.get('token')!;

  expect(await submit('/reset', { token, password: 'battery staple' })).toContain('Your password is changed');
  expect(await submit('/reset', { token, password: 'another' })).toContain('This link has expired');
});

test('an address without an account gets no reset link', async ({ inbox, submit }) => {
  await submit('/forgot', { email: inbox.address });

  await inbox.none({ within: 500 });
});
