const { signUp } = require('./app');

test('mail and timeouts both come under fake timers that were there before the import', async () => {
  await signUp('ada@example.test');
  jest.useFakeTimers({ now: 0 });
  const { MailClient, MailTimeoutError } = require('mailwire/client');
  const client = new MailClient();

  expect((await client.next('ada@example.test')).code()).toBe('481516');
  await expect(client.next('ada@example.test', { timeout: 20 })).rejects.toThrow(MailTimeoutError);
});
