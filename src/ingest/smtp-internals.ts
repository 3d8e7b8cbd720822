// Everything that leans on smtp-server's internals is in this file, and is why its version is pinned.
// Only subclasses change: an embedded gateway shares the module with its host.
import type { Socket } from 'node:net';
import {
  SMTPServer,
  type SMTPServerAddress,
  type SMTPServerOptions,
  type SMTPServerSession,
} from 'smtp-server';
import { SMTPConnection } from 'smtp-server/lib/smtp-connection.js';
import type { Reply } from './simulate.js';
import { SmtpInput, type Listener } from './smtp-input.js';
import { parsePath } from './smtp-path.js';
import type { Named, SmtpRefusals } from './smtp-refusals.js';

export interface EnvelopeAddress extends SMTPServerAddress {
  /** See `Path`. */
  proper?: boolean;
}

export interface EngineOptions extends Omit<SMTPServerOptions, 'onData'> {
  /** Reads the mail that follows DATA, and gives the reply to it. Never rejects. */
  receive: (input: SmtpInput, session: SMTPServerSession) => Promise<Reply>;
}

/** A conversation that began without smtp-server. */
export interface Talk {
  input: SmtpInput;
  session: SMTPServerSession;
  /** Commands to each of which smtp-server would have said yes, and at once. */
  said: string[];
}

const OWN_STATUS_CODE = /^[245]\.\d+\.\d+ /;
const base64 = (text: string): string => Buffer.from(text).toString('base64');
const decode = (line: Buffer | string): string => Buffer.from(line.toString().trim(), 'base64').toString();

export class Connection extends SMTPConnection implements Listener {
  declare _server: SmtpEngine;
  #named: Named = {};
  #lastCode = 0;
  /** From STARTTLS until the first command over TLS has been answered. */
  #awaitsTls = false;
  #isCatchingUp = false;

  get #input(): SmtpInput | undefined {
    return (this._parser as unknown as SmtpInput | false) || undefined;
  }

  override _createParser(): ReturnType<SMTPConnection['_createParser']> {
    return new SmtpInput(this) as never;
  }

  /** Every handler makes a string of its command first, so it may as well get one. */
  command(line: string, next: () => void): void {
    this._onCommand(line as never, next);
  }

  lineTooLong(): void {
    this.send(421, 'Error: Command line too long');
  }

  timeOut(): void {
    this._onTimeout();
  }

  fail(error: Error): void {
    this._onError(error);
  }

  /** In place of `init`. It goes through the conversation so far, with its replies held back. */
  catchUp({ input, session, said }: Talk): void {
    this.session = Object.assign(session, this.session);
    this._parser = input as never;
    this.#isCatchingUp = true;
    this._setListeners(() => this.connectionReady());
    for (const line of said) this.command(line, () => {});
    this.#isCatchingUp = false;
  }

  /** The original waits 100 ms before the greeting, to catch spammers who talk early. */
  override init(): void {
    this._setListeners(() => {
      if (this._server.isFull())
        this.send(421, '4.3.2 Too many connections (--max-connections); try again shortly');
      else this.connectionReady();
    });
  }

  /** A reply whose text starts with an enhanced status code gets no second one. Every refusal passes here. */
  override send(code: number, data?: string | string[] | null, context?: string | false): void {
    if (this.#isCatchingUp) return;
    if (code >= 400)
      this._server.refusals.sent(this.session, { code, text: String(data) }, this.#lastCode, this.#named);
    this.#lastCode = code;
    this.#awaitsTls = false;
    this.#named = {};
    super.send(code, data, typeof data === 'string' && OWN_STATUS_CODE.test(data) ? false : context);
  }

  /** The original refuses `<root>` and quoted spaces, and turns punycode into Unicode. */
  override _parseAddressCommand(name: string, command: Buffer | string): EnvelopeAddress | false {
    const line = command.toString();
    const colon = line.indexOf(':');
    const path = colon > 0 && parsePath(line.slice(colon + 1));
    if (!path) return false;
    const { address, parameters, proper } = path;
    const verb = line.slice(0, colon);
    this.#named = name === 'rcpt to' ? { to: address } : { from: address };
    const parsed = super._parseAddressCommand(name, `${verb.replace(/\s+/, ' ')}:<>${parameters}`);
    return parsed && { ...parsed, address, proper };
  }

  /** The name that a client gives itself is not used, so none, or one with spaces, will do. */
  override handler_EHLO(_command: Buffer, done: () => void): void {
    super.handler_EHLO(Buffer.from('EHLO client'), done);
  }

  override handler_HELO(_command: Buffer, done: () => void): void {
    super.handler_HELO(Buffer.from('HELO client'), done);
  }

  override handler_STARTTLS(command: Buffer, done: () => void): void {
    if (!this._server.options.hideSTARTTLS) {
      super.handler_STARTTLS(command, done);
      this.#awaitsTls = this.#lastCode === 220;
      return;
    }
    this.send(502, '5.5.1 STARTTLS is not offered; start Mailwire with --tls, or turn TLS off in the sender');
    done();
  }

  /** The original takes every listener off the socket, also the one by which the connection is counted. */
  override upgrade(...callbacks: Parameters<SMTPConnection['upgrade']>): void {
    super.upgrade(...callbacks);
    this._server.emit('upgrade', this._socket);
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

  /** The original hands over a stream. */
  override handler_DATA(command: Buffer, done: () => void): void {
    const input = this.#input;
    if (!input || this.session.envelope.rcptTo.length === 0) return super.handler_DATA(command, done);
    this.send(354, 'End data with <CR><LF>.<CR><LF>');
    void this._server.receive(input, this.session).then((reply) => this.endData(reply, done));
  }

  endData({ code, text }: Reply, done: () => void): void {
    this.send(code, text);
    this._unrecognizedCommands = 0;
    this._resetSession();
    done();
  }

  /** No silence counts while a handler is at work. That of DATA is waiting for the sender until the mail ends. */
  override _onTimeout(): void {
    if (this.#input?.isInData) this._handlerPending = false;
    super._onTimeout();
  }

  /** A sender that does not trust the certificate often just hangs up, which the original passes over. */
  override _onClose(): void {
    if (this.#awaitsTls) this._server.emit('distrust', this.remoteAddress);
    this.#awaitsTls = false;
    this.#input?.close();
    super._onClose();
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
  readonly refusals: SmtpRefusals;
  readonly receive: EngineOptions['receive'];
  draining = false;

  constructor({ receive, ...options }: EngineOptions, refusals: SmtpRefusals, isFull: () => boolean) {
    super(options);
    this.receive = receive;
    this.refusals = refusals;
    this.isFull = isFull;
  }

  /** The original falls back on a certificate of its own, which takes a fifth of a start to read. */
  override updateSecureContext(): void {
    if (this.options.cert) super.updateSecureContext();
  }

  override connect(socket: Socket): void {
    this.#connectionOf(socket).init();
  }

  adopt(socket: Socket, talk: Talk): Connection {
    const connection = this.#connectionOf(socket);
    connection.catchUp(talk);
    // The last thing that is said on a closed one is for the list of refusals.
    if (socket.closed) connection._onClose();
    return connection;
  }

  /** Dismisses idle senders now, and the others as their mail is finished. With `force`, all of them now. */
  drain({ force = false } = {}): void {
    this.draining = true;
    for (const connection of this.connections)
      if (force || !connection.session.envelope?.mailFrom) connection.dismiss();
  }

  #connectionOf(socket: Socket): Connection {
    // The id is only for smtp-server's own log, which is off; making one costs a call for random bytes.
    const connection = new Connection(this, socket, { id: '-' });
    this.connections.add(connection);
    return connection.on('error', (error: Error) => this.emit('error', error));
  }
}
