import { pdfOf } from './pdf.mjs';

function withButton(subject, sentence, label, link) {
  return {
    subject,
    text: `${sentence}\n\n${label}: ${link}\n\nHelp: https://acme.test/help`,
    html: `<p>${sentence}</p>
      <p><a href="${link}" target="_blank">${label}</a></p>
      <p><a href="https://acme.test/help">Help</a></p>`,
  };
}

export const confirmation = (link) =>
  withButton('Confirm your address', 'One more step, and your account is ready.', 'Confirm', link);

export const welcome = (link) =>
  withButton('Welcome to Acme', 'Your account is ready.', 'Take the tour', link);

export const passwordReset = (link) =>
  withButton('Reset your password', 'If this was not you, do nothing.', 'Choose a new password', link);

export const loginCode = (code) => ({
  subject: 'Your login code',
  text: `Your login code is ${code}. It works once.`,
});

export const invoice = (number, total) => ({
  subject: `Invoice ${number}`,
  text: `Thank you for your order. Total: ${total}`,
  attachments: [{ filename: 'invoice.pdf', content: pdfOf(`Invoice ${number}. Total: ${total}`) }],
});
