// Makes sure that the programs which the tests drive are on this machine. On Debian or Ubuntu, as root or
// with passwordless sudo, it installs the missing ones; anywhere else it names them and fails.
import { spawnSync } from 'node:child_process';
import { findChromium } from './chromium.mjs';
import { run } from './run.mjs';

const works = (command, ...args) => spawnSync(command, args, { stdio: 'ignore' }).status === 0;

/** Debian's package name, and how to tell that it is there. */
const tools = {
  python3: () => works('python3', '--version'),
  swaks: () => works('swaks', '--support'),
  'redis-server': () => works('redis-server', '--version'),
  haproxy: () => works('haproxy', '-v'),
  chromium: () => findChromium() !== undefined,
  curl: () => works('curl', '--version'),
  openssl: () => works('openssl', 'version'),
};

const missing = Object.keys(tools).filter((name) => !tools[name]());
if (missing.length > 0) {
  const isRoot = process.getuid?.() === 0;
  if (!works('apt-get', '--version') || !(isRoot || works('sudo', '-n', 'true'))) {
    console.error(`The tests need these programs. Install them and run again: ${missing.join(', ')}`);
    process.exit(1);
  }
  console.error(`The tests need ${missing.join(', ')}. Installing with apt-get.`);
  const apt = ['env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get', '-qq'];
  const [command, ...args] = isRoot ? apt : ['sudo', '-n', ...apt];
  run(command, [...args, 'update']);
  run(command, [...args, 'install', '--yes', '--no-install-recommends', ...missing]);
}
