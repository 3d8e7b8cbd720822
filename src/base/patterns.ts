/**
 * V8 first turns a pattern into bytecode, and into machine code only on a later use or for a text of this length.
 * For a large pattern the bytecode takes four times as long to make, which is milliseconds of a start.
 */
export const LONG_TEXT = ' '.repeat(1000);

/** A large pattern that nearly every mail needs. */
export function compiled(source: string, flags = ''): RegExp {
  const pattern = new RegExp(source, flags);
  pattern.test(LONG_TEXT);
  pattern.lastIndex = 0;
  return pattern;
}

/** The source of a pattern that matches just this text. */
export const literally = (text: string): string => text.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&');
