import { Catalogue, type Card } from '../catalogue.js';
import type { LogState, StoreBounds } from '../store.js';
import { Journal } from './journal.js';

export interface FiledCard extends Card {
  /** The name of the mail's files, less their endings. */
  readonly file: string;
  readonly rawBytes: number;
}

/** A line of log.jsonl. The first is always a `start`. */
export type LogLine =
  | { start: Omit<LogState, 'now'> }
  | { add: FiledCard }
  | { remove: string; recipients: readonly string[] }
  | { floor: number };

/** Rebuilds the catalogue from its journal. There is none if the journal has not been started. */
export function replayLog(
  path: string,
  bounds: StoreBounds,
): { journal: Journal<LogLine>; catalogue: Catalogue<FiledCard> | undefined } {
  const cards = new Map<string, FiledCard>();
  const state = { epoch: '', head: 0, floor: 0 };
  const journal = new Journal<LogLine>(path, (line) => {
    if ('start' in line) Object.assign(state, line.start);
    else if ('floor' in line) state.floor = line.floor;
    else if ('add' in line) {
      // An id can come again after its mail has gone, and then belongs at the end.
      cards.delete(line.add.id);
      cards.set(line.add.id, line.add);
      state.head = Math.max(state.head, line.add.position);
    } else {
      const card = cards.get(line.remove);
      const leaving = new Set(line.recipients);
      if (card) card.recipients = card.recipients.filter((address) => !leaving.has(address));
    }
  });
  if (state.epoch === '') return { journal, catalogue: undefined };

  const catalogue = new Catalogue<FiledCard>(bounds, state);
  for (const card of cards.values()) {
    if (card.position > state.floor && card.recipients.length > 0) catalogue.add(card);
  }
  return { journal, catalogue };
}

/** The fewest lines that give this catalogue. */
export function snapshotLog(catalogue: Catalogue<FiledCard>): LogLine[] {
  const { epoch, head, floor } = catalogue.state();
  return [{ start: { epoch, head, floor } }, ...catalogue.all().map((card) => ({ add: { ...card } }))];
}
