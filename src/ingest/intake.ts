import { randomUUID } from 'node:crypto';
import { canonical, domainOf, matchesAny } from '../../client/protocol/address.js';
import type { Delivery, Envelope, Provider, Verdicts, Warning } from '../../client/protocol/wire.js';
import type { Logger } from '../base/logger.js';
import type { Metrics } from '../base/metrics.js';
import type { MailReader, Reading } from '../mail/reader.js';
import type { StoredArrival } from '../store/message.js';
import type { Entry, Store } from '../store/store.js';
import { behaviourOf } from './simulate.js';

export interface Incoming {
  raw: Buffer;
  envelope: Envelope;
  /** What was wrong on the way in. All recipients see these, so they name none. */
  warnings?: Warning[];
  /** Default: delivered. */
  delivery?: Delivery;
  verdicts?: Verdicts;
  provider?: Provider;
  splitFrom?: StoredArrival['splitFrom'];
  spam?: boolean;
  /** The folder into which an IMAP client is putting it. Nobody who waits for mail gets it. */
  appended?: string;
}

export interface IntakeParts {
  store: Store;
  reader: MailReader;
  log: Logger;
  metrics: Metrics;
  config: { domain: string[]; simulate: boolean };
}

/** Subjects often carry the code or the link, and logs travel further than mail. */
function withoutSecrets({ subject, codes }: Reading): string {
  const masked = codes
    .slice(0, 10)
    .reduce((text, code) => text.replaceAll(code, '***'), subject.slice(0, 200));
  return masked.replace(/:\/\/\S+|\p{Nd}(?:[ -]?\p{Nd}){3,}/gu, '***');
}

/** The one step that every way in ends with. */
export class Intake {
  readonly #parts: IntakeParts;

  constructor(parts: IntakeParts) {
    this.#parts = parts;
  }

  /** Why `--domain` rules this recipient out; `undefined` if it does not. */
  objectionTo(address: string): string | undefined {
    const { config } = this.#parts;
    if (config.domain.length === 0 || matchesAny(config.domain, domainOf(canonical(address))))
      return undefined;
    return `This gateway takes mail only for ${config.domain.join(', ')} (--domain)`;
  }

  /** Parses and stores a mail. When this resolves, the mail is safe and its sender may be told so. */
  async accept(given: Incoming): Promise<Entry> {
    const { store, reader, log, metrics, config } = this.#parts;
    const { raw, envelope, warnings = [], verdicts, provider, splitFrom, appended } = given;
    const spellings = new Map<string, string>();
    for (const address of envelope.to) {
      const recipient = canonical(address);
      if (!spellings.has(recipient)) spellings.set(recipient, address);
    }
    const recipients = [...spellings.keys()];
    const junk = config.simulate
      ? recipients.map(behaviourOf).find((each) => each?.kind === 'spam')
      : undefined;

    const reading = await reader.read(raw, warnings);
    const named = new Set(reading.named.map(canonical));
    // A refusal at RCPT has no headers, and so no recipient that they hide.
    const hidden =
      given.delivery?.status === 'refused' && raw.length === 0
        ? []
        : recipients.filter((each) => !named.has(each));
    const arrival: StoredArrival = {
      id: randomUUID(),
      size: raw.length,
      envelope: { ...envelope, to: [...spellings.values()] },
      bcc: hidden.map((address) => ({ name: '', address: spellings.get(address)! })),
      delivery: given.delivery ?? { status: 'delivered', code: 250, behaviour: junk?.tag ?? null },
      spam: given.spam === true || junk !== undefined,
    };
    if (verdicts) arrival.verdicts = verdicts;
    if (provider) arrival.provider = provider;
    if (splitFrom) arrival.splitFrom = splitFrom;
    if (appended !== undefined) arrival.appended = appended;

    const { content } = reading;
    const { epoch, position } = await store.append({ arrival, recipients, content, raw });
    const entry = { epoch, position, arrival, recipients, content };
    if (appended !== undefined) return entry;
    const { id, size, delivery } = arrival;
    if (delivery.status === 'delivered') {
      metrics.accepted++;
      metrics.acceptedBytes += size;
    } else metrics.refused.simulated++;
    const line = {
      id,
      from: envelope.from,
      to: arrival.envelope.to,
      subject: withoutSecrets(reading),
      size,
      code: delivery.code,
    };
    log.info(line, delivery.status === 'delivered' ? 'Mail received' : 'Mail refused');
    return entry;
  }
}
