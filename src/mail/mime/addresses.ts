import libmime from 'libmime';
import type { EmailAddress, HeaderLines } from 'mailparser';
import type { Address } from '../../../client/protocol/wire.js';
import type { HeaderText } from './header-text.js';
import { parseAddressHeader } from './mailparser.js';

/** By the header's name. */
export type AddressFields = Map<string, Address[]>;

/** Of these, only the first header counts. */
const SINGLE = new Set(['from', 'reply-to']);
const FIELDS = new Set([...SINGLE, 'to', 'cc', 'bcc']);

const ADDRESS = String.raw`[\w.+-]+@(?!xn--)[\w.-]+`;
const WORDS = String.raw`\w+(?: \w+){0,9}`;
/** `ada@example.test` or `Ada Lovelace <ada@example.test>`, which is nearly all mail and needs no parser. */
const PLAIN = new RegExp(String.raw`^[\w-]+: (?:(${ADDRESS})|(?:(${WORDS}) )?<(${ADDRESS})>)$`);

/** A local user such as `root`, which mailparser takes for a name with no address. */
const LOCAL = /^[\w.+=-]+$/;

const members = (entry: EmailAddress): EmailAddress[] => entry.group?.flatMap(members) ?? [entry];

/** Every address in a header line, with groups replaced by their members. */
function addressesIn(line: string, text: HeaderText, withLocalUsers: boolean): Address[] {
  const plain = line.length < 200 && PLAIN.exec(line);
  if (plain) return [{ name: plain[2] ?? '', address: plain[1] ?? plain[3]! }];
  const value = Buffer.from(libmime.decodeHeader(text.asUtf8(line)).value, 'latin1').toString();
  const inQuotes = new Set(value.match(/"[^"]*"/g));
  return parseAddressHeader(value)
    .value.flatMap(members)
    .flatMap(({ name, address }) => {
      if (address) return { name, address };
      // In quotes it is a name after all.
      return withLocalUsers && LOCAL.test(name) && !inQuotes.has(`"${name}"`)
        ? { name: '', address: name }
        : [];
    });
}

export function readAddresses(lines: HeaderLines, text: HeaderText, withLocalUsers = true): AddressFields {
  const fields: AddressFields = new Map();
  for (const { key, line } of lines) {
    if (!FIELDS.has(key)) continue;
    const addresses = addressesIn(line, text, withLocalUsers);
    const earlier = fields.get(key);
    if (!earlier) fields.set(key, addresses);
    else if (!SINGLE.has(key)) for (const address of addresses) earlier.push(address);
  }
  return fields;
}
