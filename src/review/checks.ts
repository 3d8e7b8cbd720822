// What a broken template leaves in a mail. docs/checks.md lists each of these.
import { decodeHTML } from 'entities/decode';
import type { Check, Content } from '../../client/protocol/wire.js';
import { readHtml } from '../mail/extract/html.js';
import { bareUrls, type Anchor, type Image } from '../mail/extract/page.js';
import { mailLimits } from '../mail/limits.js';
import { quote } from '../mail/warnings.js';

/** What the rules look at. */
interface Mail {
  content: Content;
  /** All that a reader sees in words, and the URLs. */
  words: string[];
  urls: string[];
  links: Anchor[];
  images: Image[];
}

interface Rule extends Omit<Check, 'message'> {
  /** The start of the message; what was found follows it. */
  says: string;
  find(mail: Mail): string[];
}

const GMAIL_CLIPS_AT = 102 * 1024;
const QUOTED = 5;

const PLACEHOLDER = new RegExp(
  [
    String.raw`\{\{[^{}\n]{1,80}\}\}`,
    String.raw`\{%[^{}\n]{1,80}%\}`,
    String.raw`[$#%]\{[^{}\n]{1,80}\}`,
    String.raw`<%[^<>\n]{1,80}%>`,
    String.raw`\*\|[\w:]{1,40}\|\*`,
    String.raw`%%\w{1,40}%%`,
    String.raw`%recipient\.\w{1,40}%`,
    String.raw`(?<![\w\\])\{(?:\d|[a-z][\w.]{1,40})\}`,
    String.raw`%\(\w{1,40}\)[sd]`,
    // Not "50%s" nor the escapes of a URL.
    String.raw`(?<![\d%])%(?:\d\$)?[sd](?![a-z\d])`,
  ].join('|'),
  'gi',
);
const OBJECT = String.raw`\[object \w{1,30}\]|<no value>|Invalid Date`;
const LEFTOVER = new RegExp(
  String.raw`${OBJECT}|(?<![\w/.@-])(?:undefined(?! behaviou?r)|null(?! and void)|NaN)(?![\w@-]|\.\w)`,
  'g',
);
const LEFTOVER_IN_URL = new RegExp(`${OBJECT}|(?:^|[/=])(?:undefined|null|NaN)(?=[/?&#:]|$)`);

/** So that `%7B%7Bid%7D%7D` shows as the placeholder that it is. */
function unescaped(url: string): string {
  return url.replace(/%(?:7[bd]|5[bd]|2[04])/gi, decodeURIComponent);
}

function hostOf(url: string): string {
  return /^https?:/i.test(url) && URL.canParse(url) ? new URL(url).hostname : '';
}

const isLocal = (url: string): boolean =>
  /^(?:(?:.+\.)?localhost|127(?:\.\d+){3}|0\.0\.0\.0|\[::1\])$/.test(hostOf(url));

/** The host in a link's words. A bare name counts only with a common ending, since `report.pdf` is no host. */
function shownHost(text: string): string {
  if (/\s/.test(text) || text.length > 2000) return '';
  const isName = /^(?:www\.[\w.-]+|[\w.-]+\.(?:com|org|net|io|co|dev|test|gov|edu|uk|de|fr))(?:[:/]|$)/i.test(
    text,
  );
  return hostOf(isName ? `http://${text}` : text);
}

function misleads({ href, text }: Anchor): boolean {
  const [shown, real] = [shownHost(text), hostOf(href)].map((host) => host.replace(/^www\./, ''));
  return !!shown && !!real && !`.${real}`.endsWith(`.${shown}`);
}

function lacksPart({ src }: Image, { attachments }: Content): boolean {
  if (!/^cid:/i.test(src)) return false;
  const id = src.slice(4).trim();
  const decoded = id.replace(/%[0-7][\da-f]/gi, decodeURIComponent);
  return !attachments.some(({ contentId }) => contentId === id || contentId === decoded);
}

function signsOfBulk({ content: { headers }, links }: Mail): string[] {
  const header = (name: string, value: RegExp): string[] =>
    (headers[name] ?? []).filter((each) => value.test(each)).map((each) => `${name}: ${each}`);
  return [
    ...header('precedence', /^(?:bulk|list)$/i),
    ...header('list-id', /./),
    ...links
      .filter(({ href, text }) => /unsubscribe/i.test(text + href))
      .map(({ text, href }) => text || href),
  ];
}

const hrefs = ({ links }: Mail, test: (href: string) => boolean): string[] =>
  links.map(({ href }) => href).filter(test);

/** A word with its neighbours, by which to find it in the template. */
function inContext(text: string, pattern: RegExp): string[] {
  const found: string[] = [];
  for (const { 0: word, index } of text.matchAll(pattern)) {
    const before = /(?:\S+ )?\S*$/.exec(text.slice(Math.max(0, index - 30), index))![0];
    if (found.push(before + word) >= 100) break;
  }
  return found;
}

const RULES: Rule[] = [
  {
    code: 'unfilled-placeholder',
    severity: 'error',
    says: 'A placeholder was not filled in',
    find: ({ words, urls }) => [...words, ...urls].flatMap((text) => text.match(PLACEHOLDER) ?? []),
  },
  {
    code: 'leftover-value',
    severity: 'error',
    says: 'A template wrote out a missing value',
    find: ({ words, urls }) => [
      ...words.flatMap((text) => inContext(text, LEFTOVER)),
      ...urls.filter((url) => LEFTOVER_IN_URL.test(url)),
    ],
  },
  {
    code: 'empty-link',
    severity: 'error',
    says: 'A link leads nowhere',
    find: ({ links }) =>
      links.filter(({ href }) => /^(?:#|https?:\/*)?$/i.test(href)).map(({ text }) => text),
  },
  {
    code: 'relative-link',
    severity: 'error',
    says: 'A link is relative, and a mail has no address for it to be relative to',
    find: (mail) => hrefs(mail, (href) => !/^(?:$|#|[a-z][a-z\d+.-]*:)/i.test(href)),
  },
  {
    code: 'missing-inline-image',
    severity: 'error',
    says: 'No part has the Content-ID that an image names',
    find: ({ images, content }) => images.filter((image) => lacksPart(image, content)).map(({ src }) => src),
  },
  {
    code: 'empty-subject',
    severity: 'warning',
    says: 'The subject is empty',
    find: ({ content }) => (content.subject.trim() === '' ? [content.subject] : []),
  },
  {
    code: 'no-text-part',
    severity: 'warning',
    says: 'The mail has no plain text part; its type is',
    find: ({ content: { text, headers } }) =>
      text.trim() === '' ? [headers['content-type']?.[0]?.split(';', 1)[0] ?? 'text/plain'] : [],
  },
  {
    code: 'localhost-link',
    severity: 'warning',
    says: "A link leads to the reader's own machine",
    find: (mail) => hrefs(mail, isLocal),
  },
  {
    code: 'insecure-link',
    severity: 'warning',
    says: 'A link is plain http',
    find: ({ links }) =>
      links
        .filter(
          ({ href, text, bare }) =>
            /^http:\/\/./i.test(href) && !isLocal(href) && !(bare && text.startsWith('www.')),
        )
        .map(({ href }) => href),
  },
  {
    code: 'misleading-link',
    severity: 'warning',
    says: 'A link shows one host and leads to another',
    find: ({ links }) =>
      links.filter(misleads).map(({ href, text }) => `${shownHost(text)} → ${hostOf(href)}`),
  },
  {
    code: 'gmail-clipping',
    severity: 'warning',
    says: `Gmail clips HTML beyond ${GMAIL_CLIPS_AT / 1024} KB, and this has`,
    find: ({ content }) => {
      const size = Buffer.byteLength(content.html);
      return size > GMAIL_CLIPS_AT ? [`${Math.ceil(size / 1024)} KB`] : [];
    },
  },
  {
    code: 'no-list-unsubscribe',
    severity: 'warning',
    says: 'There is no List-Unsubscribe header, though this marks the mail as bulk',
    find: (mail) => (mail.content.headers['list-unsubscribe'] ? [] : signsOfBulk(mail)),
  },
  {
    code: 'missing-alt-text',
    severity: 'info',
    says: 'An image has no alt attribute',
    find: ({ images }) =>
      images.filter(({ alt, unseen }) => alt === undefined && !unseen).map(({ src }) => src),
  },
];

function look(content: Content): Mail {
  const page = readHtml(content.html.slice(0, mailLimits.checkedLength));
  const text = content.text.slice(0, mailLimits.checkedLength);
  const links = [...page.anchors, ...bareUrls(text)];
  const names = [content.from, ...content.to].map((address) => address?.name ?? '');
  const alts = page.images.map(({ alt }) => alt ?? '');
  const sources = page.images.map(({ src }) => src).filter((src) => !src.startsWith('data:'));
  return {
    content,
    words: [content.subject, ...names, text, page.text, decodeHTML(page.hiddenHtml), ...alts],
    urls: [...new Set([...links.map(({ href }) => href), ...sources])].map(unescaped),
    links,
    images: page.images,
  };
}

/**
 * What looks broken in a mail, worst first, with one entry for each kind of fault. It uses no network.
 *
 * @example checkMail(message) // [{ code: 'unfilled-placeholder', severity: 'error', message: '…: "{{name}}"' }]
 */
export function checkMail(content: Content): Check[] {
  const mail = look(content);
  return RULES.flatMap((rule) => {
    const found = [...new Set(rule.find(mail))];
    if (found.length === 0) return [];
    const quoted = found.slice(0, QUOTED).map((each) => quote(each));
    const more = found.length > QUOTED ? ` and ${found.length - QUOTED} more` : '';
    return [
      { code: rule.code, severity: rule.severity, message: `${rule.says}: ${quoted.join(', ')}${more}` },
    ];
  });
}
