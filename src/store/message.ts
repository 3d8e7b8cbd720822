// From an entry in the log to the message that clients see.
import { canonical } from '../../client/protocol/address.js';
import { formatCursor, isoTime } from '../../client/protocol/cursor.js';
import type { Arrival, Content, Envelope, Message } from '../../client/protocol/wire.js';
import type { Entry } from './store.js';

export interface StoredArrival extends Arrival {
  /** The canonical recipients of the same provider's mail who are not in this entry, such as those who bounced. */
  splitFrom?: string[];
}

/** It names only the recipients that the entry still has, so deleted and out-of-scope copies do not show. */
function headOf(entry: Entry): Omit<Message, keyof Content> {
  const { recipients } = entry;
  const { splitFrom: _others, ...arrival }: StoredArrival = entry.arrival;
  const head = { ...arrival, cursor: formatCursor(entry), receivedAt: isoTime(entry.position) };
  if (recipients.length === arrival.envelope.to.length) return head;
  const shown = new Set(recipients);
  return {
    ...head,
    envelope: {
      ...arrival.envelope,
      to: arrival.envelope.to.filter((address) => shown.has(canonical(address))),
    },
    bcc: arrival.bcc.filter(({ address }) => shown.has(canonical(address))),
  };
}

export function envelopeOf(entry: Entry): Envelope {
  const { envelope } = entry.arrival;
  return entry.recipients.length === envelope.to.length ? envelope : headOf(entry).envelope;
}

export function contentOf(entry: Entry): Content {
  return JSON.parse(entry.content.toString()) as Content;
}

export function messageOf(entry: Entry): Message {
  return { ...headOf(entry), ...contentOf(entry) };
}

/** The message as JSON, between two pieces of text. Its content is copied in, not parsed or encoded again. */
export function messageJson(entry: Entry, before = '', after = ''): Buffer {
  const head = `${before}${JSON.stringify(headOf(entry)).slice(0, -1)},`;
  return Buffer.concat([Buffer.from(head), entry.content.subarray(1), Buffer.from(after)]);
}
