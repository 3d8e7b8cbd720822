// SendGrid's send API. Each personalization is a mail of its own, which holds nothing of the others.
import { randomBytes } from 'node:crypto';
import { literally } from '../../base/patterns.js';
import { route, type Route } from '../../http/route.js';
import { labels, readJson } from '../providers/fields.js';
import type { Outgoing } from '../providers/outgoing.js';
import { sendAll } from '../providers/send.js';
import { substitute } from '../providers/substitute.js';
import { Templates, type Filled, type TemplateSource } from '../providers/templates/templates.js';
import { readSendRequest, type Personalization, type SendRequest } from './request.js';
import { rules } from './rules.js';

const inSandbox = (request: SendRequest): boolean => request.mail_settings?.sandbox_mode?.enable === true;

function substituter(substitutions: Record<string, string> = {}): (text: string) => string {
  // The longest first, so that `-name-` does not take the start of `-name-full-`.
  const tags = Object.keys(substitutions)
    .filter(Boolean)
    .sort((a, b) => b.length - a.length);
  if (tags.length === 0) return (text) => text;
  const pattern = new RegExp(tags.map(literally).join('|'), 'g');
  return (text) => substitute(text, pattern, (tag) => substitutions[tag]);
}

/** The Node SDK puts braces around each substitution's name. */
function unwrapped(substitutions: Record<string, string> = {}): Record<string, string> {
  return Object.fromEntries(
    Object.entries(substitutions).map(([tag, value]) => [tag.replace(/^\{\{|\}\}$/g, ''), value]),
  );
}

/** SendGrid's older templates have places for the request's own subject and bodies. */
function around(given: TemplateSource, { parts, listed }: Filled): TemplateSource {
  if (listed) return (given.text ?? given.html) === undefined ? { ...given, ...parts } : given;
  const partOf = (name: keyof TemplateSource): string | undefined => {
    const frame = parts[name];
    return frame === undefined
      ? given[name]
      : substitute(frame, /<% ?(?:body|subject) ?%>/g, () => given[name] ?? '');
  };
  return { subject: partOf('subject'), text: partOf('text'), html: partOf('html') };
}

async function personalize(
  request: SendRequest,
  own: Personalization,
  id: string,
  templates: Templates,
): Promise<Outgoing> {
  const { template_id: template, reply_to } = request;
  const templateData = template ? (own.dynamic_template_data ?? unwrapped(own.substitutions)) : undefined;
  const rendered = template ? await templates.fill(template, templateData!) : undefined;
  const fill = substituter(own.substitutions);
  const bodies = request.content.map(({ type, value }) => ({
    contentType: type.toLowerCase(),
    content: value,
  }));
  const bodyOf = (type: string): string | undefined =>
    bodies.find(({ contentType }) => contentType === type)?.content;
  const given = {
    subject: own.subject || request.subject,
    text: bodyOf('text/plain'),
    html: bodyOf('text/html'),
  };
  const parts =
    rendered && !own.dynamic_template_data ? around(given, rendered) : { ...given, ...rendered?.parts };
  const sendAt = own.send_at ?? request.send_at;
  return {
    content: {
      from: own.from ?? request.from,
      to: own.to,
      cc: own.cc,
      bcc: own.bcc,
      replyTo: (reply_to ? [reply_to] : request.reply_to_list).map((each) => ({
        ...each,
        name: fill(each.name),
      })),
      subject: parts.subject && fill(parts.subject),
      text: parts.text && fill(parts.text),
      html: parts.html && fill(parts.html),
      alternatives: bodies
        .filter(({ contentType }) => !/^text\/(?:plain|html)$/.test(contentType))
        .map((body) => ({ ...body, content: fill(body.content) })),
      headers: { ...request.headers, ...own.headers },
      attachments: request.attachments.map(
        ({ content, filename, type, disposition, content_id, contentId }) => ({
          content,
          filename,
          contentType: type,
          contentId: content_id ?? contentId,
          contentDisposition: disposition ?? 'attachment',
        }),
      ),
    },
    provider: {
      id,
      tags: labels(request.categories),
      metadata: { ...request.custom_args, ...own.custom_args },
      template,
      templateData,
      scheduledAt: sendAt ? new Date(sendAt * 1000).toISOString() : undefined,
    },
    warnings: rendered?.warnings,
    withheld: inSandbox(request) ? 'sandbox' : undefined,
  };
}

export const sendRoute: Route = route({
  method: 'POST',
  path: '/v3/mail/send',
  needs: 'write',
  takesMail: true,
  lenient: true,
  async handle(call) {
    const request = readSendRequest(await readJson(call));
    const id = randomBytes(16).toString('base64url');
    const templates = new Templates(call);
    const makers = request.personalizations.map((own) => () => personalize(request, own, id, templates));
    await sendAll(call, rules, makers);
    return call.c.body(null, inSandbox(request) ? 200 : 202, { 'x-message-id': id });
  },
});
