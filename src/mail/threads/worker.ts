// A thread that reads mail. See thread.ts for the other side.
import { parentPort } from 'node:worker_threads';
import { asBuffer, unshared } from '../../base/bytes.js';
import { LimitError } from '../limits.js';
import { findAttachment, parseMail } from '../parse.js';
import { toReading } from '../reading.js';
import type { Answer, Job } from './thread.js';

function work(job: Job): Answer {
  const raw = asBuffer(job.raw);
  // Copied, since a Buffer may be a view of a pool or of the whole mail, and is about to be handed over.
  if ('digest' in job) {
    const file = findAttachment(raw, job.digest, job.shape);
    return { bytes: file && new Uint8Array(file) };
  }
  const { content, subject, codes, named } = toReading(parseMail(raw, job.warnings, job.shape));
  return { bytes: unshared(content) as Buffer<ArrayBuffer>, summary: { subject, codes, named } };
}

// Each job gets one answer before the next is begun, so an answer needs no id.
parentPort?.on('message', (job: Job) => {
  try {
    const answer = work(job);
    parentPort?.postMessage(answer, answer.bytes ? [answer.bytes.buffer] : []);
  } catch (error) {
    const limit = error instanceof LimitError ? error.code : undefined;
    parentPort?.postMessage({ failure: { limit, message: (error as Error).message } } satisfies Answer);
  }
});
