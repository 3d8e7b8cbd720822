// Node runs code slowly the first times, and a test run sends too little mail to get past that. So a command that
// has nothing else to do sends mail through a second gateway, which shares its code and none of its state: it has
// its own store, metrics and loopback ports, no log, and a key that nobody is told.
import { randomUUID } from 'node:crypto';
import { channel } from 'node:diagnostics_channel';
import { once } from 'node:events';
import { get } from 'node:http';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { silentLogger } from '../base/logger.js';
import { resolveConfig } from '../config/config.js';
import { runGateway, type RunningGateway } from '../gateway.js';
import { mailLimits } from '../mail/limits.js';
import { parseMail } from '../mail/parse.js';
import { toReading } from '../mail/reading.js';
import { samples } from './samples.js';

/** It ends at whichever comes first. Real work counts towards the time, since it warms the same code. */
const MOST = { mails: 400, cpuMs: 400 };
/** After real work, this long must pass without any. */
const QUIET_MS = 30;
/** Every so many mails are fetched by a long poll as well. */
const POLL_EVERY = 20;
/** Every so many senders log in, which takes them through smtp-server. */
const LOGIN_EVERY = 5;
/** Most of a delivery is the parser, which costs far less to run alone. So it reads this many more after each. */
const MORE_READS = 8;

const sampleAt = (number: number): Buffer => samples[number % samples.length]!;

function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** Whether the thread had little else to do for this long. */
async function isQuietFor(ms: number, signal: AbortSignal): Promise<boolean> {
  const before = performance.eventLoopUtilization();
  await sleep(ms, undefined, { signal });
  return performance.eventLoopUtilization(before).utilization < 0.5;
}

async function giveWay(signal: AbortSignal, until: number): Promise<void> {
  if (await isQuietFor(1, signal)) return;
  while (cpuMs() < until && !(await isQuietFor(QUIET_MS, signal)));
}

async function send(
  { smtp }: RunningGateway,
  to: string,
  number: number,
  signal: AbortSignal,
): Promise<void> {
  const data = Buffer.concat([sampleAt(number), Buffer.from('.\r\n')]);
  const commands = [
    'EHLO rehearsal\r\n',
    ...(number % LOGIN_EVERY === 0 ? ['AUTH PLAIN AGEAYg==\r\n'] : []),
    'MAIL FROM:<hello@example.test>\r\n',
    `RCPT TO:<${to}>\r\n`,
    'DATA\r\n',
    data,
    'QUIT\r\n',
  ];
  const socket = connect({ host: smtp.host, port: smtp.port, noDelay: true });
  socket.on('data', () => commands.length > 0 && socket.write(commands.shift()!));
  await once(socket, 'close', { signal }).finally(() => socket.destroy());
}

async function poll({ url }: RunningGateway, key: string, to: string): Promise<void> {
  const request = get(`${url}/api/v1/messages/next?to=${to}&since=1m&timeout=0s`, {
    agent: false,
    headers: { authorization: `Bearer ${key}` },
  });
  const [response] = await once(request, 'response');
  await once(response.resume(), 'end');
}

async function deliverSamples(
  stage: RunningGateway,
  key: string,
  signal: AbortSignal,
  until: number,
): Promise<number> {
  const socket = new WebSocket(`${stage.url.replace('http', 'ws')}/api/v1/stream`, {
    headers: { authorization: `Bearer ${key}` },
  });
  // The stage closes the socket, and the frames are only counted.
  let pushed = 0;
  socket
    .on('error', () => {})
    .on('message', (frame: Buffer) => (pushed += Number(frame.includes('"type":"mail"'))));
  await once(socket, 'open', { signal });
  socket.send(JSON.stringify({ type: 'ping', id: 'clock' }));
  for (let number = 0; number < MOST.mails && cpuMs() < until; number++) {
    const to = `reader${number}@example.test`;
    socket.send(
      JSON.stringify({
        type: 'subscribe',
        id: to,
        to: [to],
        status: 'any',
        since: new Date().toISOString(),
        limit: 1,
      }),
    );
    await giveWay(signal, until);
    await send(stage, to, number, signal);
    for (let more = 1; more <= MORE_READS; more++)
      toReading(parseMail(sampleAt(number + more), [], mailLimits.inlineShape));
    if (number % POLL_EVERY === 0) await poll(stage, key, to);
  }
  return pushed;
}

/** Resolves to the number of mails that went the whole way. @throws if `signal` aborts, or loopback fails. */
export async function rehearse(signal: AbortSignal): Promise<number> {
  const until = cpuMs() + MOST.cpuMs;
  await giveWay(signal, until);
  const apiKey = randomUUID();
  const config = resolveConfig({ host: '127.0.0.1', smtpPort: 0, httpPort: 0, apiKey, maxStorage: '1MB' });
  const stage = await runGateway(config, silentLogger);
  try {
    return await deliverSamples(stage, apiKey, signal, until);
  } finally {
    await stage.close();
    // The bundle's loader then saves what V8 has compiled, for the next start.
    if (!signal.aborted) channel('mailwire:rehearsed').publish({});
  }
}
