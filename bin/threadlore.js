#!/usr/bin/env node
// CommonJS, because starting Node's module loader would take a tenth of a hook's time.
// It uses nothing that Node 12 lacks, so that an old Node gets as far as saying so.
const { existsSync, readFileSync, statSync, unlinkSync } = require('fs');
const { join } = require('path');
const { Script } = require('vm');

// A hook has a small script of its own, and exits 0 whatever happens.
const isHook =
  process.argv[2] === 'hook' && !process.argv.some((word) => /^(-h|--help)$/.test(word));
const program = join(__dirname, '..', 'dist', isHook ? 'hook.script' : 'cli.script');

if (Number.parseInt(process.versions.node) < 20) {
  fail(`Threadlore needs Node 20 or later, and this is ${process.version}.`);
  // find-node.sh then looks for another.
  if (process.env.THREADLORE_FIND_NODE) process.exitCode = 1;
} else if (existsSync(program)) {
  compiled().runInThisContext()(require, program);
} else {
  fail(
    'Threadlore is not built, most likely because npm ran with install scripts blocked.\n' +
      'In a clone, run "npm ci && npm run build". "npm pack" there makes a tarball that needs no build.',
  );
}

function fail(message) {
  console.error(message);
  process.exitCode = isHook ? 0 : 1;
}

function compiled() {
  const source = readFileSync(program, 'latin1');
  // V8 takes code that another patch release or build of Node compiled, and then crashes.
  const cache = `${program}.${process.version}-${fileMark(process.execPath)}-${fileMark(program)}${flagsMark()}.cache`;
  let cachedData;
  try {
    cachedData = readFileSync(cache);
  } catch {
    return require('./code-cache.js').compileAndCache(source, program, cache);
  }
  const script = new Script(source, { filename: program, cachedData });
  try {
    // The next start makes it again.
    if (script.cachedDataRejected) unlinkSync(cache);
  } catch {
    // It is not ours to delete.
  }
  return script;
}

/** V8 rejects code that was compiled under other flags. Asking it for them takes too long to do always. */
function flagsMark() {
  const hasFlags = process.env.NODE_OPTIONS || process.execArgv.length > 0;
  return hasFlags ? `-${require('v8').cachedDataVersionTag()}` : '';
}

function fileMark(path) {
  const { size, mtimeMs } = statSync(path);
  return `${size}-${Math.trunc(mtimeMs)}`;
}
