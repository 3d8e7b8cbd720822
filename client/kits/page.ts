/**
 * A mail's HTML as a page that runs nothing and submits nothing, for where no response header can say so.
 * The policy comes first, so that nothing in the mail precedes it; a later one can only tighten it.
 */
export function inertPage(html: string, { remoteImages = false } = {}): string {
  const images = remoteImages ? 'data: https: http:' : 'data:';
  const policy = `default-src 'none'; style-src 'unsafe-inline'; img-src ${images}; font-src data:; form-action 'none'; base-uri 'none'`;
  return `<!doctype html><meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="${policy}">${html}`;
}
