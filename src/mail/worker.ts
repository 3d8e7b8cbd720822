// The thread that reads large and suspect mail. See thread.ts for the other side.
import { parentPort } from 'node:worker_threads';
import { LimitError, mailLimits } from './limits.js';
import { findAttachment, parseMail } from './parse.js';
import { toReading } from './reading.js';
import { asBuffer, type Answer, type Job } from './thread.js';

async function work(job: Job): Promise<Answer> {
  const raw = asBuffer(job.raw);
  // Copied, since a Buffer may be a view of a pool or of the whole mail, and is about to be handed over.
  if ('digest' in job) {
    const file = await findAttachment(raw, job.digest, mailLimits.shape);
    return { bytes: file && new Uint8Array(file) };
  }
  const { content, ...summary } = toReading(await parseMail(raw, job.warnings, mailLimits.shape));
  return { bytes: new Uint8Array(content), summary };
}

parentPort?.on('message', (job: Job) => {
  work(job).then(
    (answer) => parentPort?.postMessage(answer, answer.bytes ? [answer.bytes.buffer] : []),
    (error: Error) => {
      const failure = { limit: error instanceof LimitError ? error.code : undefined, message: error.message };
      parentPort?.postMessage({ failure } satisfies Answer);
    },
  );
});
