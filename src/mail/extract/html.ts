import { decodeHTML } from 'entities/decode';
import { mailLimits } from '../limits.js';
import { asTyped, bareUrls, resolveAgainst, type Anchor, type Page } from './page.js';
import { scan, type Visitor } from './scanner.js';
import { BOLD, FILLED, HIDDEN, LARGE, readSheet, STRUCK } from './style.js';
import { GAPS, SPACE, tagOf, type Tag } from './tags.js';

/** Elements nested deeper are read as if their tags were not there, which bounds the memory that they take. */
const MAX_DEPTH = 200;
const INDENTATION = /^[ \t\n\r]+$/;

interface Element {
  name: string;
  style: number;
  /** The length of the text when it opened. */
  start: number;
}

/** Builds a page in one pass over the tokens, with no tree. */
class PageReader implements Visitor {
  readonly page: Page = { text: '', hiddenHtml: '', anchors: [], images: [], bold: [], large: [] };
  readonly #open: Element[] = [];
  /** By name, so that a stray end tag costs no search. */
  readonly #openCounts = new Map<string, number>();
  readonly #sheet = new Map<string, number>();
  /** The first `<base href>`, which holds for the links before it too. */
  #base: string | undefined;
  #gap = 0;
  #hiddenDepth = 0;
  #anchor: Anchor | undefined;
  #alt = '';

  read(html: string): Page {
    scan(html, this);
    while (this.#open.length > 0) this.#pop();
    this.#endAnchor();
    if (this.#base) resolveAgainst(this.#base, this.page);
    return this.page;
  }

  text(text: string): void {
    if (this.#hiddenDepth > 0) this.#writeHidden(text);
    else if (INDENTATION.test(text)) this.#gap ||= SPACE;
    else this.#write(decodeHTML(text));
  }

  tag(source: string): void {
    const tag = tagOf(source);
    const { name } = tag;
    const closes = name === 'a' ? this.#anchor : tag.closesSibling && this.#open.at(-1)?.name === name;
    if (tag.isEnd || closes) this.#close(name);
    if (this.#hiddenDepth === 0 && tag.gap > this.#gap) this.#gap = tag.gap;
    if (!tag.isEnd) this.#start(tag);
  }

  /** Outlook shows what is in its conditional comments, and a button may be there alone. */
  comment(text: string): void {
    if (!text.startsWith('[if') || !text.includes('href')) return;
    const at = this.page.text.length;
    const inner = new PageReader().read(text.replaceAll('<!--', '').replace(/(<\/?)v:\w*rect\b/gi, '$1a'));
    for (const anchor of inner.anchors) this.#add({ ...anchor, start: at, end: at });
  }

  #start(tag: Tag): void {
    const { name } = tag;
    let { style } = tag;
    if (this.#sheet.size > 0) for (const selector of tag.selectors) style |= this.#sheet.get(selector) ?? 0;
    if (name === 'base') this.#base ??= tag.attributes.href;
    if (name === 'img') this.#noteImage(tag, style);
    if (name === 'a' || name === 'area') this.#noteAnchor(tag, style);
    if (tag.isEmpty || this.#open.length >= MAX_DEPTH) return;
    this.#open.push({ name, style, start: this.page.text.length });
    this.#openCounts.set(name, (this.#openCounts.get(name) ?? 0) + 1);
    if (style & HIDDEN) this.#hiddenDepth++;
  }

  #write(source: string): void {
    const typed = asTyped(source);
    let words = typed.trim();
    if (typed !== '' && typed[0] !== words[0]) this.#gap ||= SPACE;
    if (words === '') return;
    const endsInSpace = typed.at(-1) !== words.at(-1);
    if (!this.#openCounts.get('pre')) words = words.replace(/\s{2,}|[\t\n\r\f]/g, ' ');
    const piece = this.page.text === '' ? words : GAPS[this.#gap] + words;
    this.page.text += piece;
    if (this.#anchor) this.#anchor.text += this.#gap ? ` ${words}` : words;
    this.#gap = endsInSpace ? SPACE : 0;
  }

  #writeHidden(text: string): void {
    const name = this.#open.at(-1)?.name;
    if (name === 'style')
      readSheet(text).forEach((style, key) => this.#sheet.set(key, style | (this.#sheet.get(key) ?? 0)));
    else if (name !== 'script') this.page.hiddenHtml += `${text} `;
  }

  #noteImage({ attributes }: Tag, style: number): void {
    const { src = '', alt, width, height } = attributes;
    this.#alt ||= alt ?? '';
    const isPixel = parseFloat(width ?? '') <= 1 || parseFloat(height ?? '') <= 1;
    const unseen = isPixel || this.#hiddenDepth > 0 || (style & HIDDEN) !== 0;
    if (this.page.images.length < mailLimits.anchors) this.page.images.push({ src, alt, unseen });
  }

  #noteAnchor({ name, attributes }: Tag, style: number): void {
    const { href, id, alt = '' } = attributes;
    this.#endAnchor();
    if (href === undefined) return;
    const start = this.page.text.length;
    this.#alt = alt;
    this.#anchor = {
      // As a browser reads it.
      href: href.trim().replace(/[\t\n\r]/g, ''),
      text: '',
      id,
      start,
      end: start,
      button: (style & FILLED) !== 0,
      hidden: this.#hiddenDepth > 0 || (style & HIDDEN) !== 0,
    };
    if (name === 'area') this.#endAnchor();
  }

  #endAnchor(): void {
    const anchor = this.#anchor;
    if (!anchor) return;
    this.#anchor = undefined;
    anchor.end = this.page.text.length;
    anchor.text = (anchor.text || this.#alt).trim();
    this.#add(anchor);
  }

  #add(anchor: Anchor): void {
    if (this.page.anchors.length < mailLimits.anchors) this.page.anchors.push(anchor);
  }

  #close(name: string): void {
    if (this.#openCounts.get(name)) while (this.#pop() !== name);
    if (name === 'a') this.#endAnchor();
  }

  /** Ends the innermost element, and gives its name. */
  #pop(): string {
    const element = this.#open.pop()!;
    const { name, style } = element;
    if (name === 'a') this.#endAnchor();
    this.#openCounts.set(name, this.#openCounts.get(name)! - 1);
    if (style & HIDDEN) this.#hiddenDepth--;
    if (style !== 0) this.#noteStyle(element);
    return name;
  }

  #noteStyle({ style, start }: Element): void {
    const end = this.page.text.length;
    if (end === start) return;
    if (style & FILLED) {
      // A filled box around one link's words, or inside the link, makes it a button.
      const anchor = this.#anchor ?? this.page.anchors.at(-1);
      if (anchor && (this.#anchor || (anchor.start === start && anchor.end === end))) anchor.button = true;
    }
    if (style & STRUCK && start < mailLimits.codeSearchLength) (this.page.struck ??= []).push({ start, end });
    if (end - start > 80 || start > mailLimits.codeSearchLength) return;
    if (style & LARGE) this.page.large.push({ start, end });
    else if (style & BOLD) this.page.bold.push({ start, end });
  }
}

export function readHtml(html: string): Page {
  const page = new PageReader().read(html);
  page.anchors = page.anchors.concat(bareUrls(page.text));
  return page;
}
