// Most senders say EHLO, MAIL, RCPT, DATA and QUIT, and get a yes to each. That much is answered here, which spares
// them the setting up of smtp-server's connection. At anything else, such as a login, TLS, a refusal or a timeout,
// smtp-server takes the connection over for good. test/ingest holds the two to the same replies.
import type { Socket } from 'node:net';
import type { SMTPServerSession } from 'smtp-server';
import type { Reply } from './simulate.js';
import { SmtpInput, type Listener } from './smtp-input.js';
import type { Connection, EngineOptions, EnvelopeAddress, SmtpEngine } from './smtp-internals.js';

const ADDRESS = String.raw`<([\w.+=-]{1,200}@[\w.-]{1,200})>`;
const MAIL = new RegExp(`^MAIL FROM:${ADDRESS}(?: SIZE=(\\d{1,15}))?(?: BODY=8BITMIME)?(?: SMTPUTF8)?$`, 'i');
const RCPT = new RegExp(`^RCPT TO:${ADDRESS}$`, 'i');
const EHLO = /^EHLO(?: |$)/i;
const MOST_RECIPIENTS = 100;
/** For a sender that has quit and does not hang up. */
const LINGER = 5000;
/** Silence is counted in so many steps, by one timer for all. Node's own would be set anew at each read and write. */
const TICKS = 10;

export interface PlainRules {
  /** smtp-server, which is set up when it is first needed. */
  engine: () => SmtpEngine;
  receive: EngineOptions['receive'];
  /** The lines of the reply to EHLO, after its first. */
  features: string[];
  maxSize: number;
  idleTimeout: number;
  /** Whether nothing speaks against this recipient. */
  welcomes(address: string): boolean;
}

const envelopeAddress = (address: string): EnvelopeAddress => ({ address, args: false, proper: true });

class PlainSender implements Listener {
  readonly #socket: Socket;
  readonly #senders: PlainSenders;
  readonly #input = new SmtpInput(this);
  readonly #session: SMTPServerSession;
  /** EHLO and the commands of the present mail, for smtp-server to catch up by. */
  #said: string[] = [];
  #connection: Connection | undefined;
  /** From DATA until the reply to its mail. */
  #hasMailInHand = false;
  #silentTicks = 0;

  constructor(socket: Socket, senders: PlainSenders) {
    this.#socket = socket;
    this.#senders = senders;
    const remoteAddress = socket.remoteAddress?.replace('::ffff:', '') ?? '';
    const envelope = { mailFrom: false, rcptTo: [] };
    this.#session = { remoteAddress, secure: false, envelope } as unknown as SMTPServerSession;
    socket.on('data', this.#onData).on('close', this.#onClose).on('error', this.#onError);
  }

  command(line: string, next: () => void): void {
    if (this.#connection || this.#socket.writableNeedDrain) return this.handOver().command(line, next);
    const verb = line.length === 4 ? line.toUpperCase() : '';
    if (verb === 'DATA' && this.#session.envelope.rcptTo.length > 0) return this.#data(next);
    if (verb === 'QUIT') return this.#quit();
    const reply = this.#replyTo(line);
    if (reply === undefined) return this.handOver().command(line, next);
    this.#write(reply);
    this.#said.push(line);
    next();
  }

  lineTooLong(): void {
    this.handOver().lineTooLong();
  }

  handOver(): Connection {
    if (this.#connection) return this.#connection;
    this.#senders.forget(this);
    this.#socket.off('data', this.#onData).off('close', this.#onClose).off('error', this.#onError);
    // smtp-server pipes the socket into the input, which also sees to pausing and resuming.
    this.#input.removeAllListeners('drain');
    const talk = { input: this.#input, session: this.#session, said: this.#said };
    return (this.#connection = this.#senders.rules.engine().adopt(this.#socket, talk));
  }

  tick(): void {
    const isStoring = this.#hasMailInHand && !this.#input.isInData;
    if (isStoring) this.#silentTicks = 0;
    else if (++this.#silentTicks > TICKS) this.handOver().timeOut();
  }

  /** `undefined` for what is not plain. */
  #replyTo(line: string): string | undefined {
    const { rules, ehloFeatures } = this.#senders;
    const { envelope, remoteAddress } = this.#session;
    if (this.#said.length === 0)
      return EHLO.test(line)
        ? `250-mailwire Nice to meet you, [${remoteAddress}]\r\n${ehloFeatures}`
        : undefined;
    if (!envelope.mailFrom) {
      const found = MAIL.exec(line);
      if (!found || Number(found[2]) > rules.maxSize) return undefined;
      envelope.mailFrom = envelopeAddress(found[1]!);
      return '250 2.1.0 Accepted\r\n';
    }
    const address = RCPT.exec(line)?.[1];
    if (!address || envelope.rcptTo.length === MOST_RECIPIENTS || !rules.welcomes(address)) return undefined;
    if (envelope.rcptTo.some((each) => each.address.toLowerCase() === address.toLowerCase()))
      return undefined;
    envelope.rcptTo.push(envelopeAddress(address));
    return '250 2.1.5 Accepted\r\n';
  }

  #data(next: () => void): void {
    this.#write('354 End data with <CR><LF>.<CR><LF>\r\n');
    this.#hasMailInHand = true;
    void this.#senders.rules.receive(this.#input, this.#session).then((reply: Reply) => {
      this.#hasMailInHand = false;
      if (this.#connection || reply.code !== 250) return this.handOver().endData(reply, next);
      this.#write(`250 ${reply.text}\r\n`);
      this.#said = [this.#said[0]!];
      this.#session.envelope.mailFrom = false;
      this.#session.envelope.rcptTo = [];
      next();
    });
  }

  #quit(): void {
    this.#senders.forget(this);
    this.#input.close();
    this.#write('221 2.0.0 Bye\r\n');
    const timer = setTimeout(() => this.#socket.destroy(), LINGER).unref();
    this.#socket.end().on('close', () => clearTimeout(timer));
  }

  #write(reply: string): void {
    if (this.#socket.writable) this.#socket.write(reply, 'latin1');
  }

  readonly #onData = (chunk: Buffer): void => {
    this.#silentTicks = 0;
    if (!this.#input.write(chunk) && !this.#connection) {
      this.#socket.pause();
      this.#input.once('drain', () => this.#socket.resume());
    }
  };

  readonly #onClose = (): void => {
    this.#input.end();
    this.#senders.forget(this);
    this.#input.close();
  };

  readonly #onError = (error: Error): void => {
    if (!this.#input.isClosed) this.handOver().fail(error);
  };
}

/** The connections of one port that smtp-server has not had to take over. */
export class PlainSenders {
  readonly rules: PlainRules;
  readonly ehloFeatures: string;
  readonly #senders = new Set<PlainSender>();
  readonly #timer: NodeJS.Timeout;

  constructor(rules: PlainRules) {
    this.rules = rules;
    this.ehloFeatures = rules.features
      .map((feature, index, { length }) => `250${index < length - 1 ? '-' : ' '}${feature}\r\n`)
      .join('');
    const tick = (): void => this.#senders.forEach((sender) => sender.tick());
    this.#timer = setInterval(tick, rules.idleTimeout / TICKS).unref();
  }

  add(socket: Socket): void {
    // First, so that the sender reads it while the rest is set up.
    socket.write('220 mailwire ESMTP\r\n', 'latin1');
    this.#senders.add(new PlainSender(socket.setNoDelay(), this));
  }

  forget(sender: PlainSender): void {
    this.#senders.delete(sender);
  }

  /** Leaves them all to smtp-server, which knows how to send them away. */
  close(): void {
    clearInterval(this.#timer);
    for (const sender of this.#senders) sender.handOver();
  }
}
