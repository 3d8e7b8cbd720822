// Copied to dist/bundle/load.cjs. It loads the bundle's files as `require` would, but with the code that V8 compiled
// for them in an earlier process, which takes a third off a start.
//
// That code is good for one build of Node. It lies beside the files, as Python's does, and is written by the build,
// or else by the first command that runs long enough and may write there. Without it, a start is only slower.
'use strict';
const { mkdirSync, readFileSync, renameSync, writeFileSync } = require('node:fs');
const { sep } = require('node:path');
const { Script } = require('node:vm');

const CACHE = `${__dirname}${sep}cache${sep}${process.version}-${process.platform}-${process.arch}${sep}`;
/** These are all that `sendmail` loads, and compile sooner than a cache is checked. */
const NEVER_CACHED = ['command.cjs', 'rolldown-runtime.cjs'];

const modules = new Map();
/** The files that had no cache that V8 would take. */
const uncached = [];
/** Sources that were read ahead of their first use. */
const held = new Map();

/** V8 checks only a source's length, and trusts the rest. So a cache starts with a checksum of itself and its source. */
function checksum(source, compiled) {
  const { crc32 } = require('node:zlib');
  return crc32?.(compiled, crc32(source));
}

function readCache(name, source) {
  try {
    const file = readFileSync(`${CACHE}${name}.bin`);
    const compiled = file.subarray(8);
    return file.readUInt32LE() === checksum(source, compiled) ? compiled : undefined;
  } catch {
    return undefined;
  }
}

function writeCache({ name, source, script }) {
  const compiled = script.createCachedData();
  const head = Buffer.alloc(8);
  head.writeUInt32LE(checksum(source, compiled));
  // Another gateway may be starting, and must find it whole or not at all.
  const partial = `${CACHE}${name}.${process.pid}`;
  writeFileSync(partial, Buffer.concat([head, compiled]));
  renameSync(partial, `${CACHE}${name}.bin`);
}

function load(name) {
  if (modules.has(name)) return modules.get(name).exports;
  const filename = __dirname + sep + name;
  const source = held.get(name) ?? readFileSync(filename);
  held.delete(name);
  const isWorthCaching = !NEVER_CACHED.includes(name);
  const cachedData = isWorthCaching ? readCache(name, source) : undefined;
  const wrapped = `(function (exports, require, module, __filename, __dirname) {${source.toString()}\n})`;
  const script = new Script(wrapped, { filename, cachedData });
  if (isWorthCaching && script.cachedDataRejected !== false) uncached.push({ name, source, script });

  const module = { exports: {} };
  modules.set(name, module);
  const requireHere = (id) => (id.startsWith('./') ? load(id.slice(2)) : require(id));
  requireHere.hold = (names) => names.forEach((each) => held.set(each, readFileSync(__dirname + sep + each)));
  script.runInThisContext()(module.exports, requireHere, module, filename, __dirname);
  return module.exports;
}

require('node:diagnostics_channel').subscribe('mailwire:rehearsed', () => {
  try {
    if (uncached.length > 0) mkdirSync(CACHE, { recursive: true });
    uncached.splice(0).forEach(writeCache);
  } catch {
    // A read-only installation.
  }
});

module.exports = load;
