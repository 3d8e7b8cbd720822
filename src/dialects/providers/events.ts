// What a provider would report of a stored mail. Each provider's folder puts it in its own words.
import { canonical } from '../../../client/protocol/address.js';
import { isoTime } from '../../../client/protocol/cursor.js';
import type { Address, Content, Provider } from '../../../client/protocol/wire.js';
import { sha256 } from '../../base/secrets.js';
import { behaviourOf, callFailureOf } from '../../ingest/simulate.js';
import type { Format, Payload, Target } from '../../push/webhooks/format.js';
import { contentOf } from '../../store/message.js';
import { complains } from './fate.js';
import type { Rules } from './outgoing.js';

export interface MailEvent {
  type: 'delivered' | 'bounced' | 'complained';
  /** Thirty-two hex digits, the same at each retry. */
  id: string;
  at: Date;
  recipient: string;
  /** What the recipient's server said. `status` is the enhanced code, and `line` is all of the reply. */
  reply: { code: number; status: string; line: string; permanent: boolean };
  /** The tag or the simulator address that asked for a bounce. */
  behaviour: string | null;
  sender: string;
  size: number;
  provider: Provider;
  content: Pick<Content, 'from' | 'to' | 'subject' | 'messageId' | 'headers'>;
}

function replyOf(code: number): MailEvent['reply'] {
  const known = behaviourOf(`any+${code}@`);
  const { status, text } = known?.kind === 'refuse' ? known : { status: '2.0.0', text: 'OK' };
  // A full mailbox may be emptied, so providers take it for a soft bounce.
  const permanent = code >= 500 && code !== 552;
  return { code, status, line: `${code} ${status} ${text} (simulated by Mailwire)`, permanent };
}

/** The `requests` of a provider's format: one for each event of each recipient that the webhook is for. */
export function eventRequests(
  rules: Rules,
  payloadOf: (event: MailEvent, target: Target) => Payload,
): Format['requests'] {
  return (entry, target) => {
    const { id, provider, delivery, envelope, size, spam } = entry.arrival;
    const bounced = delivery.status === 'refused';
    // A call that failed, or a mail that was withheld, never reached a recipient's server.
    const neverSent = bounced && (delivery.code < 400 || callFailureOf(`any+${delivery.behaviour}@`));
    if (provider?.name !== rules.name || neverSent) return [];

    let content: MailEvent['content'] | undefined;
    const request = (type: MailEvent['type'], recipient: string) => (): Payload => {
      const event = {
        type,
        id: sha256(`${id} ${type} ${recipient}`).toString('hex').slice(0, 32),
        at: new Date(isoTime(entry.position)),
        recipient,
        reply: replyOf(delivery.code),
        behaviour: delivery.behaviour,
        sender: envelope.from,
        size,
        provider,
        content: (content ??= contentOf(entry)),
      };
      return payloadOf(event, target);
    };
    return envelope.to
      .filter((recipient) => target.wants(canonical(recipient)))
      .flatMap((recipient) => [
        request(bounced ? 'bounced' : 'delivered', recipient),
        ...(!bounced && spam && complains(recipient, rules) ? [request('complained', recipient)] : []),
      ]);
  };
}

export function jsonPayload(value: unknown, headers: Record<string, string> = {}): Payload {
  return { body: Buffer.from(JSON.stringify(value)), headers };
}

export function uuidOf({ id }: MailEvent): string {
  return id.replace(/^(.{8})(.{4}).(.{3}).(.{3})/, '$1-$2-4$3-8$4-');
}

export function mailboxText({ name, address }: Address): string {
  if (name === '') return address;
  return `${/[(),.:;<>@[\]"\\]/.test(name) ? JSON.stringify(name) : name} <${address}>`;
}

export const senderText = ({ content, sender }: MailEvent): string =>
  content.from ? mailboxText(content.from) : sender;
