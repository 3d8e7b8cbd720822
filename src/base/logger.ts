type Write = (fields: Record<string, unknown>, message: string) => void;

/** Fields are plain JSON, but for an error as `err`. They never hold a body, a key or a password. */
export interface Logger {
  debug: Write;
  info: Write;
  warn: Write;
  error: Write;
}

const ignore: Write = () => {};

export const silentLogger: Logger = { debug: ignore, info: ignore, warn: ignore, error: ignore };
