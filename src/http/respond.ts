import { claimFor } from './request.js';
import type { Call } from './route.js';

export const JSON_TYPE = { 'content-type': 'application/json' };

/** A body that may be large. It counts against the byte budget until the client has read it. */
export function sendBytes(
  { c, services }: Call,
  bytes: Buffer,
  headers: Record<string, string>,
  status: 200 | 201 = 200,
): Response {
  if (!c.env.incoming.socket.destroyed) claimFor(c, services).grow(bytes.length);
  return c.body(bytes as Buffer<ArrayBuffer>, status, { ...headers, 'content-length': String(bytes.length) });
}

/** Types that a browser could run or apply, even as a page's subresource. */
const ACTIVE_TYPE = /html|[/+]xml|xsl|script|css|wasm|flash|^multipart\//;

/** Headers under which a browser saves a mail's file and never runs it, whatever its name and type. */
export function downloadHeaders(filename: string, contentType: string): Record<string, string> {
  const type = contentType.toLowerCase();
  // Through UTF-8 and back, since a cut may leave half a character, which cannot be encoded.
  const name = Buffer.from(filename.slice(-200))
    .toString()
    .replace(/[\p{Cc}/\\\u202a-\u202e\u2066-\u2069]/gu, '_');
  const encoded = encodeURIComponent(name).replace(
    /['()*]/g,
    (mark) => `%${mark.charCodeAt(0).toString(16)}`,
  );
  return {
    'content-type':
      /^[\w.+-]+\/[\w.+-]+$/.test(type) && !ACTIVE_TYPE.test(type) ? type : 'application/octet-stream',
    'content-disposition': `attachment; filename="${name.replace(/[^\w .,()+=@-]/g, '_')}"; filename*=UTF-8''${encoded}`,
    'content-security-policy': "sandbox; default-src 'none'",
  };
}

/** Headers under which a mail's HTML runs nothing, submits nothing and, unless asked, fetches nothing. */
export function htmlHeaders({ remoteImages }: { remoteImages: boolean }): Record<string, string> {
  const images = remoteImages ? 'data: https: http:' : 'data:';
  return {
    'content-type': 'text/html; charset=utf-8',
    'content-security-policy': `sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src ${images}; font-src data:; form-action 'none'; base-uri 'none'`,
    'x-dns-prefetch-control': 'off',
  };
}
