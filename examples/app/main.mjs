// Runs the app: node examples/app/main.mjs
import { startApp } from './app.mjs';

const { PORT = 3000, MAILWIRE_SMTP_PORT = 1025 } = process.env;
const app = await startApp({ port: Number(PORT), smtpPort: Number(MAILWIRE_SMTP_PORT) });
console.log(`Listening on ${app.url}`);
