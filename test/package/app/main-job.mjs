// Ends by itself, having printed the Node it ran on and what it got by each way in.
import { createRequire } from 'node:module';
import { startGateway } from 'mailwire';
import { MailClient } from 'mailwire/client';
import { createTransport } from 'nodemailer';

const require = createRequire(import.meta.url);
const { MailClient: Required } = require('mailwire/client');
const { mailwireTasks } = require('mailwire/cypress/plugin');

await require('./app.js').signUp('ada@example.test');
const imported = await new MailClient().next('ada@example.test');
const required = await new Required().next('ada@example.test');
const { value: tasked } = await mailwireTasks()['mailwire:next']('{"address":"ada@example.test"}');

const gateway = await startGateway({ smtpPort: 0, httpPort: 0 });
await createTransport(gateway.smtp).sendMail({ to: 'bob@example.test', text: 'Your code is 234234.' });
const embedded = await gateway.client.next('bob@example.test');
await gateway.close();

console.log(process.version, imported.code(), required.code(), tasked.codes[0], embedded.code());
