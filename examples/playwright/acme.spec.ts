import { expect, submit, test } from './fixtures';

test('a new user confirms their address by a link', async ({ page, inbox }) => {
  await page.goto('/signup');
  await submit(page, { Email: inbox.address, Password: 'correct horse' });

  const message = await inbox.next();
  expect(message.subject).toBe('Confirm your address');
  await page.goto(message.link('Confirm'));

  await expect(page.getByRole('heading')).toHaveText('Your address is confirmed');
});

test('logging in takes the code from the mail', async ({ page, inbox, user }) => {
  await page.goto('/login');
  await submit(page, { Email: user.email, Password: user.password });

  // The welcome mail is in this inbox too. The filter passes over it.
  const message = await inbox.next({ subject: 'login code' });
  await submit(page, { Code: message.code() });

  await expect(page.getByRole('heading')).toHaveText('You are logged in');
});

test('a forgotten password is reset by a link', async ({ page, inbox, user }) => {
  await page.goto('/forgot');
  await submit(page, { Email: user.email });

  const message = await inbox.next({ subject: /reset/i });
  await page.goto(message.link('Choose a new password'));
  await submit(page, { Password: 'battery staple' });

  await expect(page.getByRole('heading')).toHaveText('Your password is changed');
});

test('an address without an account gets no reset link', async ({ page, inbox }) => {
  await page.goto('/forgot');
  await submit(page, { Email: inbox.address });
  await expect(page.getByRole('heading')).toContainText('If we know that address');

  await inbox.none({ within: 500 });
});

test('an order brings an invoice as a PDF', async ({ page, inbox }) => {
  await page.goto('/order');
  await submit(page, { Email: inbox.address });

  const message = await inbox.next();
  expect(message.attachments).toMatchObject([{ filename: 'invoice.pdf', contentType: 'application/pdf' }]);
  const pdf = Buffer.from(await message.attachment('invoice.pdf'));
  expect(pdf.toString('latin1')).toContain('Total: 49.00 EUR');
});

test('the tracked link in the welcome mail leads to the tour', async ({ page, mail, user }) => {
  const message = await mail.next(user.email, { subject: 'Welcome' });

  // Its URL does not say where it leads, so find it by its text and follow it.
  await page.goto(message.link('Take the tour'));

  await expect(page).toHaveURL('/tour');
});
