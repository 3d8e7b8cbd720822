// Delivery beside 10,000 other subscriptions, on 2,000 sockets.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { inMemory } from '../mailwire.mjs';
import { atMost } from '../report.mjs';
import { deliveryTimer, median, sample, using } from '../timing.mjs';

const SOCKETS = 2000;
const EACH = 5;

async function subscriber(url, number) {
  const socket = new WebSocket(`${url.replace('http', 'ws')}/api/v1/stream`);
  let subscribed = 0;
  socket.on('message', (data) => {
    if (JSON.parse(data).type === 'subscribed' && ++subscribed === EACH) socket.emit('ready');
  });
  await once(socket, 'open');
  for (let id = 0; id < EACH; id++)
    socket.send(
      JSON.stringify({ type: 'subscribe', id: `${id}`, to: [`other${number}-${id}@example.test`] }),
    );
  await once(socket, 'ready');
  return socket;
}

export default () =>
  using(inMemory, (idle) =>
    using(inMemory, async (crowded) => {
      const timers = [await deliveryTimer(idle), await deliveryTimer(crowded)];
      const both = async () => [await timers[0](), await timers[1]()];
      await sleep(1500);
      const before = crowded.memory();
      const sockets = [];
      while (sockets.length < SOCKETS) sockets.push(await subscriber(crowded.url, sockets.length));
      const added = crowded.memory() - before;

      await sample(both, { count: 1000, seconds: 10 });
      const pairs = await sample(both, { count: 1500, seconds: 15 });
      for (const socket of sockets) socket.terminate();
      const [alone, beside] = [0, 1].map((index) => median(pairs.map((pair) => pair[index])));
      return [
        atMost(1.2, '×', 'Delivery beside 10,000 subscriptions, against none', beside / alone),
        atMost(50, ' KB', 'Memory for each of their 2,000 sockets', (added * 1024) / SOCKETS),
      ];
    }),
  );
