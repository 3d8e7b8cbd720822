// Joins the server and its libraries into a few files in dist/bundle/. Node spends most of a start on finding,
// reading and linking modules, and least on CommonJS ones.
//
// Each `import()` in the sources stays a file of its own, so what is loaded on demand there is here too. Names and
// lines are kept, and a comment names each stretch's source, so that a stack can be read.
import { spawnSync } from 'node:child_process';
import { appendFileSync, copyFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, posix, relative, sep } from 'node:path';
import { build } from 'rolldown';
import { licencesOf, manifestOf } from './bundle.mjs';
import { root } from './run.mjs';

/** Compiled modules that are replaced by one that leads to the bundle. */
const ENTRIES = { server: 'src/server.js', 'mail-worker': 'src/mail/threads/worker.js' };
const COMMAND = 'src/cli/main.js';

/** What each kind of process loads as it starts. Modules that the same of these need share a file. */
const STARTS = {
  sendmail: [COMMAND, 'src/cli/sendmail.js'],
  program: ['src/cli/program.js'],
  client: ['src/cli/connect.js'],
  parser: ['src/mail/parse.js', 'src/mail/reading.js'],
  gateway: ['src/gateway.js', 'src/cli/log.js'],
};

/** Large, and loaded only on demand, so a copy would gain little. The last two are optional add-ons of ws. */
const LEFT_OUT = ['ioredis', 'selfsigned', 'bufferutil', 'utf-8-validate'];

/** What is imported at the top of a module, and needed for few mails or none. Each is loaded on its first use. */
const SELDOM_USED = {
  charsets: /libmime[\\/]dist[\\/]\w+[\\/]charset\.js$/,
  'media-types': /libmime[\\/]dist[\\/]\w+[\\/]mimetypes\.js$/,
  he: /node_modules[\\/]he[\\/]he\.js$/,
  iconv: /iconv-lite[\\/]lib[\\/]index\.js$/,
  libqp: /libqp[\\/]dist[\\/]\w+[\\/]libqp\.js$/,
  libbase64: /libbase64[\\/]dist[\\/]\w+[\\/]libbase64\.js$/,
  libmime: /libmime[\\/]dist[\\/]\w+[\\/]libmime\.js$/,
  mailparser: /src[\\/]mail[\\/]mime[\\/]mailparser\.js$/,
  'smtp-server': /src[\\/]ingest[\\/]smtp-internals\.js$/,
};
/** Of those, what ordinary mail may need at any time. A gateway reads them as it starts, and runs them later. */
const HELD = ['libmime.cjs', 'mailparser.cjs', 'smtp-server.cjs'];
const SELDOM_USED_OF_NODE = /^(?:node:)?(?:child_process|fs\/promises|https|os|tls|worker_threads)$/;

/** Packages that have both an ES and a CommonJS form, and would be bundled twice. */
const IN_BOTH_FORMS = /^(?:libmime|libqp|libbase64)(?:\/|$)/;

const STAND_IN = '\0on-demand:';

/** Puts each seldom used module in a file of its own, and gives its importers an object that loads it when read. */
const onDemand = () => ({
  name: 'on-demand',
  async resolveId(source, importer, { kind }) {
    if (importer?.startsWith(STAND_IN)) return { id: source, external: true };
    if (!importer || source.startsWith('\0')) return null;
    if (SELDOM_USED_OF_NODE.test(source)) return `${STAND_IN}node:${source.replace('node:', '')}`;
    const asked = { kind: IN_BOTH_FORMS.test(source) ? 'require-call' : kind };
    const resolved = await this.resolve(source, importer, asked);
    const name = Object.keys(SELDOM_USED).find((each) => SELDOM_USED[each].test(resolved?.id));
    if (!name) return resolved;
    this.emitFile({ type: 'chunk', id: resolved.id, fileName: `${name}.cjs` });
    return `${STAND_IN}./${name}.cjs`;
  },
  load(id) {
    if (!id.startsWith(STAND_IN)) return null;
    const file = JSON.stringify(id.slice(STAND_IN.length));
    return `let loaded;
      module.exports = Object.create(new Proxy({}, {
        get: (_, name) => name === '__esModule' ? true : name === 'default' ? module.exports : (loaded ??= require(${file}))[name],
      }));`;
  },
});

/** A module that finds files from its own place would look from the bundle's. */
const keepingPaths = (dist) => ({
  name: 'keeping-paths',
  resolveId(source, importer) {
    if (!importer?.startsWith(dist) || !source.endsWith('.cjs')) return null;
    const path = relative(join(dist, 'bundle'), join(dirname(importer), source));
    return { id: path.replaceAll(sep, '/'), external: true };
  },
  transform(code, id) {
    if (
      id.startsWith(dist) &&
      /(?<!createRequire\()import\.meta\.(?:url|dirname|filename)/.test(code) &&
      !id.includes('.bundled.')
    )
      throw new Error(`${id} must find its files by a path that starts with #dist/, or from a .cts module`);
  },
});

/** Looking it up in package.json would load Node's resolver of ES modules. */
const versionWrittenIn = (dist) => ({
  name: 'version',
  load: (id) =>
    id === join(dist, 'src/base/version.js') ? `export const version = '${manifestOf(root).version}';` : null,
});

/** Names a module's file after the starts that load it. Rolldown places the rest. */
function fileNamer(dist) {
  let starts;
  return (id, graph) => {
    starts ??= Object.entries(STARTS).map(([name, paths]) => {
      const loaded = new Set(paths.map((path) => join(dist, path)));
      for (const each of loaded) graph.getModuleInfo(each)?.importedIds.forEach((next) => loaded.add(next));
      return { name, loaded };
    });
    return starts.flatMap(({ name, loaded }) => (loaded.has(id) ? name : [])).join('-') || null;
  };
}

/** By the time of their first use, the process may have no file descriptor left, or its folder may be gone. */
function holdInGateway(dist, chunks) {
  const importsOf = (name) => chunks.find(({ fileName }) => fileName === name)?.imports;
  const withImports = (names) => {
    const all = new Set(names);
    for (const name of all)
      importsOf(name)
        .filter(importsOf)
        .forEach((each) => all.add(each));
    return all;
  };
  const loaded = withImports(['gateway.cjs']);
  const held = [...withImports(HELD)].filter((name) => !loaded.has(name));
  appendFileSync(join(dist, 'bundle/gateway.cjs'), `\nrequire.hold(${JSON.stringify(held)});\n`);
}

function leadToBundle(dist, path, { fileName, exports }) {
  const bundled = posix.relative(posix.dirname(path), 'bundle/load.cjs');
  const binding = exports.length > 0 ? `export const { ${exports.join(', ')} } = ` : '';
  const code = `import { createRequire } from 'node:module';\n\n${binding}createRequire(import.meta.url)('${bundled}')('${fileName}');\n`;
  writeFileSync(join(dist, path), code);
}

/** The command's folder becomes CommonJS, which spares Node its loader of ES modules. */
function replaceCommand(dist) {
  const folder = dirname(join(dist, COMMAND));
  for (const file of readdirSync(folder, { recursive: true }).filter((each) => each.endsWith('.js')))
    rmSync(join(folder, file));
  writeFileSync(join(folder, 'package.json'), '{ "type": "commonjs" }\n');
  writeFileSync(
    join(folder, basename(COMMAND)),
    "#!/usr/bin/env node\nrequire('../../bundle/load.cjs')('command.cjs');\n",
  );
}

/** Runs a gateway until it has rehearsed, which is when the loader saves the compiled code. */
function fillCache(dist) {
  const script = `process.argv.push('--smtp-port=0', '--http-port=0', '--host=127.0.0.1');
    require('node:diagnostics_channel').subscribe('mailwire:rehearsed', () => setImmediate(process.exit));
    require(process.argv[1]);`;
  // With no variables, since settings and V8's flags come through them.
  const options = { env: {}, stdio: ['ignore', 'ignore', 'inherit'], timeout: 30_000 };
  const { status } = spawnSync(process.execPath, ['-e', script, join(dist, COMMAND)], options);
  if (status !== 0) console.error('No compiled code was saved, so the first start will be slower');
}

export async function bundleServer(dist) {
  const entries = Object.entries({ ...ENTRIES, command: COMMAND });
  const { output } = await build({
    input: Object.fromEntries(entries.map(([name, path]) => [name, join(dist, path)])),
    platform: 'node',
    preserveEntrySignatures: 'allow-extension',
    external: LEFT_OUT,
    // ws would look for its optional add-on, which takes a millisecond and helps only with large frames from clients.
    transform: { define: { 'process.env.WS_NO_BUFFER_UTIL': 'true' } },
    makeAbsoluteExternalsRelative: false,
    plugins: [keepingPaths(dist), onDemand(), versionWrittenIn(dist)],
    // mailparser's index would load its HTML-to-text and link libraries, which nothing here calls.
    treeshake: {
      moduleSideEffects: [{ test: /node_modules[\\/](?:mailparser|nodemailer)[\\/]/, sideEffects: false }],
    },
    onLog(level, log) {
      if (log.code === 'UNRESOLVED_IMPORT') throw new Error(log.message);
    },
    output: {
      dir: join(dist, 'bundle'),
      format: 'cjs',
      entryFileNames: '[name].cjs',
      chunkFileNames: '[name].cjs',
      strict: true,
      codeSplitting: { groups: [{ name: fileNamer(dist) }], includeDependenciesRecursively: false },
      // V8 holds and scans such a source at one byte a character.
      charset: 'ascii',
      minify: false,
      comments: false,
      dynamicImportInCjs: false,
    },
  });
  holdInGateway(dist, output);
  copyFileSync(new URL('bundle-loader.cjs', import.meta.url), join(dist, 'bundle/load.cjs'));
  writeFileSync(join(dist, 'bundle/LICENSES.txt'), licencesOf(output));
  for (const [name, path] of Object.entries(ENTRIES))
    leadToBundle(
      dist,
      path,
      output.find((chunk) => chunk.isEntry && chunk.name === name),
    );
  replaceCommand(dist);
  fillCache(dist);
}
