import { createServer, type Server, type Socket } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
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

/** Takes mail for any address, from anyone, and looks nothing up. */
export async function listenForSmtp(
  parts: HandlerParts & { config: Config; certificate?: Certificate; log: Logger; refusals: Refusals },
): Promise<SmtpListener> {
  const { config, certificate, log, refusals } = parts;
  const startTls = offersStartTls(config);
  const replies = new SmtpRefusals(refusals);
  const handlers = smtpHandlers(parts, replies);
  const engines: SmtpEngine[] = [];
  const servers: Server[] = [];
  const sockets = new Set<Socket>();
  const isFull = (): boolean => sockets.size > config.maxConnections;
  const count = (socket: Socket): void => void sockets.add(socket.on('close', () => sockets.delete(socket)));
  let plain: PlainSenders | undefined;

  const open = async (port: number, flag: string, secure: boolean): Promise<number> => {
    const engine = new SmtpEngine(
      {
        ...handlers,
        ...certificate,
        name: 'mailwire',
        secure,
        hideSTARTTLS: !startTls,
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
      },
      replies,
      isFull,
    );
    const noTls = (why: string, client?: string): void =>
      refusals.note({ reason: 'tls', reply: why, to: [], client });
    engine.on('error', (error: Error) => log.warn({}, `An SMTP connection failed: ${error.message.trim()}`));
    engine.on('distrust', (client: string) =>
      noTls('The sender hung up at STARTTLS. Does it trust the certificate?', client),
    );
    engine.on('upgrade', count);
    engines.push(engine);

    if (!secure && config.smtpAuth === undefined) {
      const features = [
        'PIPELINING',
        '8BITMIME',
        'SMTPUTF8',
        'ENHANCEDSTATUSCODES',
        `AUTH ${AUTH_METHODS.join(' ')}`,
      ];
      plain = new PlainSenders(engine, {
        features: [...features, ...(startTls ? ['STARTTLS'] : []), `SIZE ${config.maxSize}`],
        maxSize: config.maxSize,
        idleTimeout: config.idleTimeout,
        welcomes: (address) => parts.transactions.welcomes(address),
      });
    }
    const serve = (socket: Socket): void =>
      plain && !secure && !isFull() ? plain.add(socket) : engine.connect(socket);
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
      for (const engine of engines) engine.drain({ force: true });
      setImmediate(() => sockets.forEach((socket) => socket.destroy()));
    });
    plain?.close();
    for (const engine of engines) engine.drain();
    await stopped;
  };

  try {
    const port = await open(config.smtpPort, '--smtp-port', false);
    const securePort =
      config.smtpsPort === undefined ? null : await open(config.smtpsPort, '--smtps-port', true);
    return { info: { port, securePort, startTls, authRequired: config.smtpAuth !== undefined }, close };
  } catch (error) {
    await close();
    throw error;
  }
}
