import { serveForTest } from '../support/process.js';
import { quietPort } from '../support/redis.js';

/** A gateway process that can be killed, and started again on the same ports. */
export async function startNode(args: string[], env = {}) {
  const ports = ['--smtp-port', `${await quietPort()}`, '--http-port', `${await quietPort()}`];
  const start = () => serveForTest([...args, ...ports], { env });
  let running = await start();
  return {
    url: running.url,
    smtp: running.smtp,
    /** kill -9. */
    async kill() {
      running.child.kill('SIGKILL');
      await running.ended;
    },
    start: async () => void (running = await start()),
  };
}

/** An ingest node and an api node, which look like one gateway. */
export async function startPair(...args: string[]) {
  const [ingest, api] = await Promise.all(
    ['ingest', 'api'].map((role) => startNode([...args, '--role', role])),
  );
  return { ingest, api, url: api.url, smtp: ingest.smtp };
}
