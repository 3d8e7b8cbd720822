import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/** A TCP proxy in front of a gateway's HTTP port, that misbehaves on request. */
export async function proxyFor(url, { blockWebSockets = false } = {}) {
  const pairs = new Set();
  const proxy = {
    url: '',
    target: url,
    /** While false, every new connection is dropped. */
    open: true,
    upgrades: 0,
    bytesToClient: 0,
    /** Drops every connection, or with `onlyWebSockets` those alone. */
    cut({ onlyWebSockets = false } = {}) {
      for (const pair of pairs) if (pair.upgrade || !onlyWebSockets) pair.destroy();
    },
    /** Keeps the open WebSockets open, and lets nothing more through them. */
    blackhole() {
      for (const { upgrade, near, far } of pairs)
        if (upgrade) [near, far].forEach((socket) => socket.unpipe().resume());
    },
  };

  const server = createServer({ noDelay: true }, (near) => {
    const pair = {
      near,
      far: undefined,
      upgrade: false,
      destroy: () => [near, pair.far].forEach((socket) => socket?.destroy()),
    };
    pairs.add(pair);
    near.on('error', () => {}).on('close', () => pairs.delete(pair) && pair.destroy());
    if (!proxy.open) return pair.destroy();
    near.once('data', (first) => {
      pair.upgrade = /^upgrade: websocket/im.test(first);
      if (pair.upgrade) proxy.upgrades++;
      if (pair.upgrade && blockWebSockets)
        return void near.end('HTTP/1.1 403 Forbidden\r\ncontent-length: 0\r\n\r\n');
      pair.far = connect({ host: '127.0.0.1', port: Number(new URL(proxy.target).port), noDelay: true }).on(
        'error',
        pair.destroy,
      );
      pair.far.on('data', ({ length }) => (proxy.bytesToClient += length)).write(first);
      near.pipe(pair.far).pipe(near);
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    proxy.cut();
    server.close();
  });
  proxy.url = `http://127.0.0.1:${server.address().port}`;
  return proxy;
}
