// Servers as child processes on loopback. Each has a scratch folder, and none outlives the benchmark.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const running = new Set();
process.on('exit', () => running.forEach((end) => end()));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

export async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

function accepts(port) {
  return new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1', () => resolve(Boolean(socket.end().resume())));
    socket.on('error', () => resolve(false));
  });
}

/** Resolves once all of `ports` accept connections. */
export async function launch([command, ...args], ports) {
  const folder = mkdtempSync(join(tmpdir(), 'mailwire-bench-'));
  const env = { PATH: process.env.PATH, TMPDIR: folder };
  const started = performance.now();
  const child = spawn(command, args.map(String), { cwd: folder, env, stdio: 'ignore' });
  const exited = once(child, 'exit');
  const end = () => {
    child.kill('SIGKILL');
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
    running.delete(end);
  };
  running.add(end);

  for (const port of ports) {
    while (!(await accepts(port))) {
      if (child.exitCode !== null || performance.now() - started > 30_000)
        throw new Error(`This did not start: ${[command, ...args].join(' ')}`);
      await sleep(2);
    }
  }
  return {
    pid: child.pid,
    started,
    /** Resident megabytes. */
    memory: () => Number(execFileSync('ps', ['-o', 'rss=', '-p', String(child.pid)])) / 1024,
    async stop() {
      end();
      await exited;
    },
  };
}

/** What a program says of its version; `undefined` if it is not on PATH. */
export function versionOf(command, ...args) {
  try {
    const output = execFileSync(command, args, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'ignore'] });
    return /\d+\.\d+\.\d+/.exec(output)?.[0] ?? '';
  } catch (error) {
    return error.code === 'ENOENT' ? undefined : '';
  }
}
