// Prepares a mail's HTML for its frame. The sandbox and the frame's policy are what stop scripts, forms and
// requests. This removes what they let through, such as `<link rel=preconnect>`, and makes links open in a new tab.

const UNWANTED =
  'script, link, base, meta[http-equiv], meta[name=referrer i], iframe, frame, frameset, object, embed, template, set, animate';
const REMOTE_STYLE = /url\(\s*['"]?\s*(?:https?:)?\/\//i;
const REMOTE_URL = /(?:^|[\s,])(?:https?:)?\/\//i;
const MOST_ROUNDS = 4;

/** The URL, if a click on it can do no more than open a page, a mail or a call. */
export function clickable(href: string): string | undefined {
  const url = URL.canParse(href) ? new URL(href) : undefined;
  return url && /^(?:https?|mailto|tel):$/.test(url.protocol) ? url.href : undefined;
}

/** Says whether anything had to change. */
function clean(page: Document): boolean {
  // Through the prototype: `<img name=querySelectorAll>` would hide the document's own.
  const all = (selector: string): Element[] => [...Document.prototype.querySelectorAll.call(page, selector)];
  let changed = false;
  for (const element of all(UNWANTED)) {
    element.remove();
    changed = true;
  }
  for (const link of all('a, area, math[href], math [href]:not(form)')) {
    const href = clickable(link.getAttribute('href') ?? '');
    const wanted = { href, target: href && '_blank', rel: href && 'noopener noreferrer' };
    for (const [name, value] of Object.entries({ ...wanted, 'xlink:href': undefined, ping: undefined })) {
      changed ||= (link.getAttribute(name) ?? undefined) !== value;
      if (value === undefined) link.removeAttribute(name);
      else link.setAttribute(name, value);
    }
  }
  return changed;
}

function hasRemoteImages(page: Document): boolean {
  const sources = Document.prototype.querySelectorAll.call(
    page,
    'img, source, image, [background]:not(form)',
  );
  return [...sources].some((element) =>
    ['src', 'srcset', 'href', 'background'].some((name) => REMOTE_URL.test(element.getAttribute(name) ?? '')),
  );
}

export interface Defused {
  /** Missing where the markup never settles. */
  html: string | undefined;
  hasRemoteImages: boolean;
}

/** Markup can read differently once it is written out, so only text in which a parse finds nothing is passed. */
export function defuse(source: string, parser: DOMParser): Defused {
  // A `srcdoc` is never read in quirks mode, so neither is this.
  let html = `<!doctype html>${source}`;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const page = parser.parseFromString(html, 'text/html');
    if (!clean(page)) {
      const styled = REMOTE_STYLE.test(html.replace(/&(?:quot|#39);/g, ''));
      return { html, hasRemoteImages: styled || hasRemoteImages(page) };
    }
    html = `<!doctype html>${Document.prototype.querySelector.call(page, 'html')!.outerHTML}`;
  }
  return { html: undefined, hasRemoteImages: false };
}
