import { test } from './fixtures';

test('an order brings an invoice as a PDF', async ({ expect, inbox, submit }) => {
  await submit('/order', { email: inbox.address });

  const message = await inbox.next();
  expect(message.attachments).toMatchObject([{ filename: 'invoice.pdf', contentType: 'application/pdf' }]);
  const pdf = Buffer.from(await message.attachment('invoice.pdf'));
  expect(pdf.toString('latin1')).toContain('Total: 49.00 EUR');
});

test('the tracked link in the welcome mail leads to the tour', async ({ expect, mail, user }) => {
  const message = await mail.next(user.email, { subject: 'Welcome' });

  // Its URL does not say where it leads, so find it by its text and follow it.
  const response = await fetch(message.link('Take the tour'));

  expect(new URL(response.url).pathname).toBe('/tour');
});
