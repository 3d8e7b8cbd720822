import { inspect, styleText } from 'node:util';
import { printable } from '../../client/protocol/text.js';
import { silentLogger, type Logger } from '../base/logger.js';
import type { Config } from '../config/config.js';

const LEVELS: Config['logLevel'][] = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'];

interface Line {
  level: string;
  time: string;
  msg: string;
  err?: { stack: string };
  [field: string]: unknown;
}

type MailLine = Line & { from: string; to: string[]; subject: string; size: number; code: number };

function formatSize(bytes: number): string {
  if (bytes < 1024) return `${bytes} B`;
  return bytes < 1024 ** 2 ? `${(bytes / 1024).toFixed(1)} KB` : `${(bytes / 1024 ** 2).toFixed(1)} MB`;
}

function describeMail({ from, to, subject, size, code }: MailLine): string {
  const recipients = to.length > 3 ? `${to.slice(0, 3).join(', ')} and ${to.length - 3} more` : to.join(', ');
  const outcome =
    code === 250 ? styleText('dim', formatSize(size)) : styleText('yellow', `refused with ${code}`);
  return `${printable(from || '<>')} → ${styleText('bold', printable(recipients))}  ${printable(subject || '(no subject)')}  ${outcome}`;
}

function describeEvent({ level, time: _time, msg, err, ...fields }: Line): string {
  const label =
    level === 'warn' || level === 'error' ? `${styleText(level === 'warn' ? 'yellow' : 'red', level)} ` : '';
  const details = Object.entries(fields)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => ` ${name}=${JSON.stringify(value)}`);
  const stack = err?.stack.split('\n').map((line) => `\n${printable(line)}`) ?? [];
  return label + printable(msg) + styleText('dim', printable(details.join('')) + stack.join(''));
}

function writeReadably(line: Line): void {
  const text = 'subject' in line ? describeMail(line as MailLine) : describeEvent(line);
  process.stdout.write(`${styleText('dim', new Date(line.time).toTimeString().slice(0, 8))} ${text}\n`);
}

/** Not synchronous, and bounded: a pipe that nobody reads must cost log lines, not mail. */
function jsonWriter(): (line: Line) => void {
  let waiting = '';
  const flush = (): void => {
    if (process.stdout.writable && process.stdout.writableLength < 4 * 1024 * 1024)
      process.stdout.write(waiting);
    waiting = '';
  };
  return (line) => {
    if (waiting === '') setTimeout(flush, 5);
    waiting += `${JSON.stringify(line)}\n`;
  };
}

function stacksOf(error: unknown, depth = 0): string[] {
  if (!(error instanceof Error) || depth > 5) return [];
  const causes: unknown[] = error instanceof AggregateError ? error.errors : [error.cause];
  return [error.stack ?? error.message, ...causes.flatMap((cause) => stacksOf(cause, depth + 1))];
}

/** Its other properties are left out, since a library's error may carry the command that failed, and so a mail. */
function describeError(thrown: unknown): { type: string; message: string; stack: string; code?: string } {
  if (!(thrown instanceof Error)) return { type: typeof thrown, message: inspect(thrown), stack: '' };
  const { message, code } = thrown as NodeJS.ErrnoException;
  return { type: thrown.constructor.name, message, stack: stacksOf(thrown).join('\ncaused by: '), code };
}

/** Lines of JSON when standard output is piped, and lines for people on a terminal. */
export function createLogger(lowest: Config['logLevel']): Logger {
  const write = process.stdout.isTTY ? writeReadably : jsonWriter();
  const writerAt = (level: keyof Logger): Logger[keyof Logger] => {
    if (LEVELS.indexOf(level) < LEVELS.indexOf(lowest)) return silentLogger[level];
    return (fields, msg) => {
      const line: Line = { level, time: new Date().toISOString(), ...fields, msg };
      if ('err' in fields) line.err = describeError(fields.err);
      write(line);
    };
  };
  return {
    debug: writerAt('debug'),
    info: writerAt('info'),
    warn: writerAt('warn'),
    error: writerAt('error'),
  };
}
