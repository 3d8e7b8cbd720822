// smtp-server's callbacks, as calls on `Transactions`.
import type { SMTPServerError, SMTPServerSession } from 'smtp-server';
import type { Envelope, Warning } from '../../client/protocol/wire.js';
import { cutShort, Upload, type ByteBudget, type Claim, type SizeLimit } from '../base/budget.js';
import type { Refusal } from '../base/errors.js';
import type { Report } from '../base/faults.js';
import { reasonOf } from './refusals.js';
import type { Reply } from './simulate.js';
import { Authenticator } from './smtp-auth.js';
import type { SmtpInput } from './smtp-input.js';
import type { EngineOptions, EnvelopeAddress } from './smtp-internals.js';
import type { Named, SmtpRefusals } from './smtp-refusals.js';
import type { HangUp, Transactions, Verdict } from './transaction.js';

export interface HandlerParts {
  transactions: Transactions;
  budget: ByteBudget;
  report: Report;
  config: { maxSize: number; smtpAuth: string | undefined };
}

/** Only a mail that can never fit gets a 5xx. Whatever else went wrong may pass, so the sender should retry. */
const FAULT_REPLIES: Partial<Record<Refusal['code'], [number, string]>> = {
  too_large: [552, '5.3.4'],
  store_full: [452, '4.3.1'],
  busy: [452, '4.3.1'],
};

const IMPROPER_PATH: Warning = {
  code: 'envelope-syntax',
  message:
    'An address in MAIL FROM or RCPT TO was not of the form <name@domain>; it was read as the plain address',
};

function envelopeOf(session: SMTPServerSession, to: EnvelopeAddress[]): Envelope {
  return {
    from: session.envelope.mailFrom ? session.envelope.mailFrom.address : '',
    to: to.map(({ address }) => address),
    remoteAddress: session.remoteAddress,
    tls: session.secure,
    user: (session.user as { name: string } | undefined)?.name ?? null,
  };
}

/** A refusal waits for the end of the data, as SMTP has it. What comes until then is not kept. */
function readMail(input: SmtpInput, limit: SizeLimit, claim: Claim): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const upload = new Upload(limit, claim);
    let refusal: unknown;
    input.readData({
      piece(bytes) {
        try {
          if (!refusal) upload.add(bytes);
        } catch (error) {
          refusal = error;
          claim.release();
        }
      },
      end: (isWhole) => (isWhole && !refusal ? resolve(upload.whole()) : reject(refusal ?? cutShort())),
    });
  });
}

export function smtpHandlers(
  { transactions, budget, report, config }: HandlerParts,
  refusals: SmtpRefusals,
): EngineOptions {
  const authenticator = config.smtpAuth === undefined ? undefined : new Authenticator(config.smtpAuth);
  const maxSize = { bytes: config.maxSize, name: '--max-size' };
  const connections = new WeakMap<SMTPServerSession, AbortController>();
  const connectionOf = (session: SMTPServerSession): AbortController =>
    connections.get(session) ?? connections.set(session, new AbortController()).get(session)!;
  const hangUpOf =
    (session: SMTPServerSession): HangUp =>
    () =>
      connectionOf(session).signal;

  const faultReply = (error: unknown): Verdict => {
    // An abort means that the sender has gone, so this reply is for nobody.
    if ((error as Error).name === 'AbortError')
      return { code: 421, text: '4.4.2 Connection lost', reason: 'incomplete' };
    const refusal = report(error);
    const [code, status] = FAULT_REPLIES[refusal.code] ?? [451, '4.3.0'];
    // The only bad request here is data that broke off.
    const reason = refusal.code === 'bad_request' ? 'incomplete' : reasonOf(refusal);
    return { code, text: `${status} The mail was not stored. ${refusal.message}`, reason };
  };

  /** smtp-server takes a refusal as an error, but never looks at its stack. */
  const refuse = (session: SMTPServerSession, verdict: Verdict, named?: Named): SMTPServerError => {
    refusals.handled(session, verdict, named);
    return { name: 'Reply', message: verdict.text, responseCode: verdict.code };
  };

  const store = async (input: SmtpInput, session: SMTPServerSession): Promise<Reply> => {
    const { mailFrom, rcptTo } = session.envelope;
    const improper = [mailFrom as EnvelopeAddress, ...rcptTo].some(({ proper }: EnvelopeAddress) => !proper);
    const claim = budget.claim();
    try {
      const raw = await readMail(input, maxSize, claim);
      const incoming = {
        raw,
        envelope: envelopeOf(session, rcptTo),
        warnings: improper ? [IMPROPER_PATH] : [],
      };
      return await transactions.data(incoming, hangUpOf(session));
    } finally {
      claim.release();
    }
  };

  return {
    onConnect: (_session, done) => done(),
    onSecure: (_socket, _session, done) => done(),
    onMailFrom: (_address, _session, done) => done(),
    onClose: (session) => connectionOf(session).abort('closed'),
    onAuth(login, session, done) {
      void Promise.resolve(authenticator?.admits(login, session.remoteAddress) ?? true).then((admitted) => {
        if (admitted) return done(null, { user: { name: login.username ?? '' } });
        done(
          refuse(session, {
            code: 535,
            text: '5.7.8 Wrong user name or password (--smtp-auth)',
            reason: 'auth',
          }),
        );
      });
    },
    onRcptTo(address, session, done) {
      // At once, as a conversation that is taken over from smtp-plain.ts needs to catch up.
      if (transactions.welcomes(address.address)) return done();
      void transactions
        .recipient(envelopeOf(session, [address]), hangUpOf(session))
        .catch(faultReply)
        .then((refusal) => done(refusal && refuse(session, refusal, { to: address.address })));
    },
    async receive(input, session) {
      const reply = await store(input, session).catch(faultReply);
      if (reply.code !== 250) refusals.handled(session, reply);
      return reply;
    },
  };
}
