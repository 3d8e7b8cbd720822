// Cuts what a sender writes into command lines and mail. smtp-server's own reader passes each piece through two
// streams and steps through every byte, which is slow in a fresh process.
import { isUtf8 } from 'node:buffer';
import { EventEmitter } from 'node:events';
import { BYTES_PER_TURN } from '../base/budget.js';

/** With room for AUTH and a large token. */
const LONGEST_LINE = 16 * 1024;
/** Of one connection, before the others have theirs. */
const PER_TURN = { bytes: BYTES_PER_TURN, commands: 100 };

const END_OF_DATA = '\r\n.\r\n';
const EIGHT_BIT = /[\x80-\xff]/;

export interface Listener {
  /** The next line waits until `next` is called. */
  command(line: string, next: () => void): void;
  lineTooLong(): void;
}

export interface DataListener {
  /** With its dots unstuffed. */
  piece(bytes: Buffer): void;
  end(isWhole: boolean): void;
}

/** A line cut from a long text is copied, or an address that is stored would keep all that text in memory. */
function decoded(binary: string, cutFrom: string): string {
  if (cutFrom.length < 256 && !EIGHT_BIT.test(binary)) return binary;
  const bytes = Buffer.from(binary, 'latin1');
  return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
}

/** How many characters at the end of a text are a dot that starts a line, and may yet be stuffing or the end. */
const undecided = (text: string): number => (text.endsWith('\n.') ? 1 : text.endsWith('\n.\r') ? 2 : 0);

/** As much of a writable stream as `pipe` needs. */
export class SmtpInput extends EventEmitter {
  /** Once set, nothing more is read. */
  isClosed = false;
  readonly #listener: Listener;
  /** One character for each byte. In a mail, it starts with the last two that have been read already. */
  #unread = '';
  #data: DataListener | undefined;
  #awaitsAnswer = false;
  #isReading = false;
  #isFull = false;
  #bytesInTurn = 0;

  constructor(listener: Listener) {
    super();
    this.#listener = listener;
  }

  get isInData(): boolean {
    return this.#data !== undefined;
  }

  write(chunk: Buffer): boolean {
    if (this.isClosed) return true;
    this.#unread += chunk.toString('latin1');
    this.#bytesInTurn += chunk.length;
    this.#read();
    if (this.#bytesInTurn >= PER_TURN.bytes) {
      setImmediate(() => {
        this.#bytesInTurn = 0;
        this.#read();
      });
    }
    return !(this.#isFull = !this.#hasRoom());
  }

  /** A last command needs no line break. */
  end(): void {
    if (!this.#data && this.#unread !== '' && !this.#unread.endsWith('\n')) this.write(Buffer.from('\n'));
  }

  /** For the handler of DATA: what follows its line is a mail. */
  readData(listener: DataListener): void {
    this.#data = listener;
    this.#unread = `\r\n${this.#unread}`;
    this.#read();
  }

  close(): void {
    this.isClosed = true;
    this.#endData(false);
  }

  #hasRoom(): boolean {
    return this.#bytesInTurn < PER_TURN.bytes && this.#unread.length <= LONGEST_LINE + 1;
  }

  readonly #next = (): void => {
    this.#awaitsAnswer = false;
    this.#read();
  };

  /** Most commands are answered at once, and this loop then goes on to the next. */
  #read(): void {
    if (this.#isReading) return;
    this.#isReading = true;
    try {
      for (let commands = 0; !this.isClosed; commands++) {
        if (this.#data) this.#readMail(this.#data);
        if (this.#awaitsAnswer || this.#data) break;
        if (commands === PER_TURN.commands) {
          this.#awaitsAnswer = true;
          setImmediate(this.#next);
        } else if (!this.#readCommand()) break;
      }
    } finally {
      this.#isReading = false;
    }
    if (!this.#isFull || !this.#hasRoom()) return;
    this.#isFull = false;
    this.emit('drain');
  }

  /** Says whether there was one. */
  #readCommand(): boolean {
    const text = this.#unread;
    const lineFeed = text.indexOf('\n');
    const end = lineFeed < 0 ? text.length : lineFeed;
    const line = text.slice(0, text[end - 1] === '\r' ? end - 1 : end);
    if (line.length > LONGEST_LINE) {
      this.isClosed = true;
      this.#listener.lineTooLong();
    }
    if (lineFeed < 0 || this.isClosed) return false;
    this.#unread = text.slice(lineFeed + 1);
    this.#awaitsAnswer = true;
    this.#listener.command(decoded(line, text), this.#next);
    return true;
  }

  #readMail(listener: DataListener): void {
    const text = this.#unread;
    const end = text.indexOf(END_OF_DATA);
    const length = end < 0 ? text.length - undecided(text) : end + 2;
    this.#unread = text.slice(end < 0 ? length - 2 : end + END_OF_DATA.length);
    if (length > 2) {
      const unstuffed = text.slice(0, length).replaceAll('\n..', '\n.');
      listener.piece(Buffer.from(unstuffed.slice(2), 'latin1'));
    }
    if (end >= 0) this.#endData(true);
  }

  #endData(isWhole: boolean): void {
    const listener = this.#data;
    this.#data = undefined;
    listener?.end(isWhole);
  }
}
