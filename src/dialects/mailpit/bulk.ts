// What the routes that change many mails at once have in common.
import * as v from 'valibot';
import { inBatches } from '../../base/pacer.js';
import type { Call } from '../../http/route.js';
import { announce, type Sweep } from './events.js';
import { listAll, type Listed } from './summaries.js';

const BATCH = 32;
export const texts = v.optional(v.array(v.string('must be text'), 'must be a list'), []);

/** An id that is unknown is passed over, as it is by Mailpit. */
export async function withIds(call: Call, ids: string[]): Promise<Listed[]> {
  const wanted = new Set(ids);
  return (await listAll(call)).filter(({ id }) => wanted.has(id));
}

export async function forEach(mails: Listed[], change: (mail: Listed) => Promise<unknown>): Promise<void> {
  await inBatches(mails, BATCH, change);
}

export async function ok(call: Call, sweep?: Sweep): Promise<Response> {
  await announce(call, sweep);
  return call.c.text('ok');
}
