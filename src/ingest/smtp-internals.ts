// Everything that leans on smtp-server's internals is in this file, and is why its version is pinned.
// Only subclasses change: an embedded gateway shares the module with its host.
import { isUtf8 } from 'node:buffer';
import type { Socket } from 'node:net';
import { SMTPServer, type SMTPServerAddress, type SMTPServerOptions } from 'smtp-server';
import { SMTPConnection } from 'smtp-server/lib/smtp-connection.js';
import { parsePath } from './smtp-path.js';

export interface EnvelopeAddress extends SMTPServerAddress {
  /** See `Path`. */
  proper?: boolean;
}

const OWN_STATUS_CODE = /^[245]\.\d+\.\d+ /;
const base64 = (text: string): string => Buffer.from(text).toString('base64');
const decode = (line: Buffer | string): string => Buffer.from(line.toString().trim(), 'base64').toString();

class Connection extends SMTPConnection {
  declare _server: SmtpEngine;

  /** The original waits 100 ms before the greeting, to catch spammers who talk early. */
  override init(): void {
    this._setListeners(() => {
      if (this._server.isFull())
        this.send(421, '4.3.2 Too many connections (--max-connections); try again shortly');
      else this.connectionReady();
    });
  }

  /** A reply whose text starts with an enhanced status code gets no second one. */
  override send(code: number, data?: string | string[] | null, context?: string | false): void {
    super.send(code, data, typeof data === 'string' && OWN_STATUS_CODE.test(data) ? false : context);
  }

  /** The original refuses `<root>` and quoted spaces, and turns punycode into Unicode. */
  override _parseAddressCommand(name: string, command: Buffer | string): EnvelopeAddress | false {
    const line =
      typeof command === 'string' ? command : command.toString(isUtf8(command) ? 'utf8' : 'latin1');
    const colon = line.indexOf(':');
    const path = colon > 0 && parsePath(line.slice(colon + 1));
    const parsed =
      path &&
      super._parseAddressCommand(name, `${line.slice(0, colon).replace(/\s+/, ' ')}:<>${path.parameters}`);
    return path && parsed ? { ...parsed, address: path.address, proper: path.proper } : false;
  }

  /** The name that a client gives itself is not used, so none, or one with spaces, will do. */
  override handler_EHLO(_command: Buffer, done: () => void): void {
    super.handler_EHLO(Buffer.from('EHLO client'), done);
  }

  override handler_HELO(_command: Buffer, done: () => void): void {
    super.handler_HELO(Buffer.from('HELO client'), done);
  }

  override handler_STARTTLS(command: Buffer, done: () => void): void {
    if (!this._server.options.hideSTARTTLS) return super.handler_STARTTLS(command, done);
    this._server.emit('unwantedTls');
    this.send(502, '5.5.1 STARTTLS is not offered; start Mailwire with --tls to turn it on');
    done();
  }

  /** The original refuses an empty name in LOGIN, which Java sends when it has no credentials. */
  override handler_AUTH(command: Buffer, done: () => void): void {
    const [, mechanism = '', inline] = command.toString().trim().split(/\s+/);
    if (mechanism.toUpperCase() !== 'LOGIN' || this.session.user) return super.handler_AUTH(command, done);

    const ask = (
      prompt: string,
      then: (answer: string, next: () => void) => void,
      next: () => void,
    ): void => {
      this._nextHandler = (line, after) => {
        if (line.toString().trim() !== '*') return then(decode(line), after);
        this.send(501, 'Authentication aborted');
        after();
      };
      this.send(334, base64(prompt));
      next();
    };
    const askPassword = (name: string, next: () => void): void =>
      ask(
        'Password:',
        (password, after) =>
          super.handler_AUTH(Buffer.from(`AUTH PLAIN ${base64(`\0${name}\0${password}`)}`), after),
        next,
      );
    if (inline === undefined) ask('Username:', askPassword, done);
    else askPassword(decode(inline), done);
  }

  /** Called whenever a transaction ends, which is when a draining server lets its sender go. */
  override _resetSession(): void {
    super._resetSession();
    if (this._server.draining) this.dismiss();
  }

  dismiss(): void {
    this.send(421, '4.3.2 Mailwire is shutting down');
    this._socket.destroySoon();
  }
}

/** smtp-server's protocol engine, fed with sockets that are accepted elsewhere. */
export class SmtpEngine extends SMTPServer {
  declare connections: Set<Connection>;
  readonly isFull: () => boolean;
  draining = false;

  constructor(options: SMTPServerOptions, isFull: () => boolean) {
    super(options);
    this.isFull = isFull;
  }

  override connect(socket: Socket): void {
    // The id is only for smtp-server's own log, which is off; making one costs a call for random bytes.
    const connection = new Connection(this, socket, { id: '-' });
    this.connections.add(connection);
    connection.on('error', (error: Error) => this.emit('error', error));
    connection.init();
  }

  /** Dismisses idle senders now, and the others as their mail is finished. With `force`, all of them now. */
  drain({ force = false } = {}): void {
    this.draining = true;
    for (const connection of this.connections)
      if (force || !connection.session.envelope?.mailFrom) connection.dismiss();
  }
}
