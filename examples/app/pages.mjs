const escape = (text) => String(text).replace(/[&<>"]/g, (mark) => `&#${mark.charCodeAt(0)};`);

export const page = (heading, body = '') => ({
  html: `<!doctype html><html lang="en"><title>Acme</title><h1>${heading}</h1>${body}`,
});

export function form(action, button, labels, hidden = {}) {
  const fields = [
    ...labels.map((label) => {
      const name = label.toLowerCase();
      return `<p><label>${label} <input name="${name}" type="${name === 'code' ? 'text' : name}" required></label>`;
    }),
    ...Object.entries(hidden).map(
      ([name, value]) => `<input type="hidden" name="${name}" value="${escape(value)}">`,
    ),
  ];
  return `<form method="post" action="${action}">${fields.join('')}<p><button>${button}</button></form>`;
}
