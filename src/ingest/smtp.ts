import { createServer, type Server, type Socket } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import type { SMTPServerOptions } from 'smtp-server';
import type { GatewayInfo } from '../../client/protocol/wire.js';
import type { Certificate } from '../base/certificate.js';
import { limits } from '../base/limits.js';
import { listen, stopListening } from '../base/listen.js';
import type { Logger } from '../base/logger.js';
import { offersStartTls, type Config } from '../config/config.js';
import type { Refusals } from './refusals.js';
import { smtpHandlers, type HandlerParts } from './smtp-handlers.js';
import { SmtpEngine } from './smtp-internals.js';
import { PlainSenders } from './smtp-plain.js';
import { SmtpRefusals } from './smtp-refusals.js';

const AUTH_METHODS = ['PLAIN', 'LOGIN', 'CRAM-MD5', 'XOAUTH2'];

export interface SmtpListener {
  info: NonNullable<GatewayInfo['smtp']>;
  /** Lets mail in flight finish, and sends every sender away with 421. */
  close(): Promise<void>;
}

type Parts = HandlerParts & { config: Config; certificate?: Certificate; log: Logger; refusals: Refusals };

function engineOptions({ config, certificate }: Parts, secure: boolean): SMTPServerOptions {
  return {
    ...certificate,
    name: 'mailwire',
    secure,
    hideSTARTTLS: !offersStartTls(config),
    authMethods: AUTH_METHODS,
    authOptional: config.smtpAuth === undefined,
    authRequiredMessage: 'Log in first: this gateway was started with --smtp-auth',
    allowInsecureAuth: true,
    disableReverseLookup: true,
    disabledCommands: ['WIZ', 'SHELL', 'KILL', 'XCLIENT', 'XFORWARD'],
    hideENHANCEDSTATUSCODES: false,
    size: config.maxSize,
    maxRecipients: limits.recipientsPerMail,
    socketTimeout: config.idleTimeout,
    logger: false,
  };
}

/** What smtp-server offers with those options. */
function featuresOf(config: Config): string[] {
  const offered = [
    'PIPELINING',
    '8BITMIME',
    'SMTPUTF8',
    'ENHANCEDSTATUSCODES',
    `AUTH ${AUTH_METHODS.join(' ')}`,
  ];
  return [...offered, ...(offersStartTls(config) ? ['STARTTLS'] : []), `SIZE ${config.maxSize}`];
}

/** Takes mail for any address, from anyone, and looks nothing up. */
export async function listenForSmtp(parts: Parts): Promise<SmtpListener> {
  const { config, certificate, log, refusals, transactions } = parts;
  const replies = new SmtpRefusals(refusals);
  const handlers = smtpHandlers(parts, replies);
  const servers: Server[] = [];
  const sockets = new Set<Socket>();
  const isFull = (): boolean => sockets.size > config.maxConnections;
  const count = (socket: Socket): void => void sockets.add(socket.on('close', () => sockets.delete(socket)));
  const noTls = (why: string, client?: string): void =>
    refusals.note({ reason: 'tls', reply: why, to: [], client });

  /** By whether its port is the one for implicit TLS. */
  const engines = new Map<boolean, SmtpEngine>();
  const engineFor = (secure: boolean): SmtpEngine => {
    if (engines.has(secure)) return engines.get(secure)!;
    const engine = new SmtpEngine({ ...handlers, ...engineOptions(parts, secure) }, replies, isFull);
    engine.on('error', (error: Error) => log.warn({}, `An SMTP connection failed: ${error.message.trim()}`));
    engine.on('distrust', (client: string) =>
      noTls('The sender hung up at STARTTLS. Does it trust the certificate?', client),
    );
    engines.set(secure, engine.on('upgrade', count));
    return engine;
  };
  const plain = new PlainSenders({
    engine: () => engineFor(false),
    receive: handlers.receive,
    features: featuresOf(config),
    maxSize: config.maxSize,
    idleTimeout: config.idleTimeout,
    welcomes: (address) => transactions.welcomes(address),
  });

  const open = async (port: number, flag: string, secure: boolean): Promise<number> => {
    const mayBePlain = !secure && config.smtpAuth === undefined;
    // Where senders are sure to need it, the first of them should not wait for it.
    if (!mayBePlain || offersStartTls(config)) engineFor(secure);
    const serve = (socket: Socket): void =>
      mayBePlain && !isFull() ? plain.add(socket) : engineFor(secure).connect(socket);
    const create = (): Server => {
      const server = secure
        ? createTlsServer({ ...certificate }, serve).on('tlsClientError', ({ message }) =>
            noTls(`The TLS handshake failed: ${message.trim()}`),
          )
        : createServer(serve);
      // Past the limit a sender is told so. Well past it, there is no room even for that.
      server.maxConnections = config.maxConnections + 100;
      server.on('drop', (peer) => refusals.noteDropped('SMTP', peer?.remoteAddress));
      return server.prependListener('connection', count);
    };
    const listener = await listen(create, { host: config.host, port, flag });
    servers.push(...listener.servers);
    return listener.port;
  };

  const close = async (): Promise<void> => {
    const stopped = stopListening(servers.splice(0), limits.closeGraceMs, () => {
      for (const engine of engines.values()) engine.drain({ force: true });
      setImmediate(() => sockets.forEach((socket) => socket.destroy()));
    });
    plain.close();
    for (const engine of engines.values()) engine.drain();
    await stopped;
  };

  try {
    const port = await open(config.smtpPort, '--smtp-port', false);
    const securePort =
      config.smtpsPort === undefined ? null : await open(config.smtpsPort, '--smtps-port', true);
    const authRequired = config.smtpAuth !== undefined;
    return { info: { port, securePort, startTls: offersStartTls(config), authRequired }, close };
  } catch (error) {
    await close();
    throw error;
  }
}
