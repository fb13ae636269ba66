#!/usr/bin/env node
// CommonJS, because starting Node's module loader would take a tenth of a hook's time.
const { existsSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { Script } = require('node:vm');

// A hook has a small script of its own, and exits 0 whatever happens.
const isHook =
  process.argv[2] === 'hook' && !process.argv.some((word) => /^(-h|--help)$/.test(word));
const program = join(__dirname, '..', 'dist', isHook ? 'hook.script' : 'cli.script');

function fail(message) {
  console.error(message);
  process.exitCode = isHook ? 0 : 1;
}

if (Number.parseInt(process.versions.node) < 20) {
  fail(`Threadlore needs Node 20 or later, and this is ${process.version}.`);
} else if (existsSync(program)) {
  // V8 ignores code that was compiled by another version of it.
  const cachedData = existsSync(`${program}.cache`) ? readFileSync(`${program}.cache`) : undefined;
  const script = new Script(readFileSync(program, 'latin1'), { filename: program, cachedData });
  script.runInThisContext()(require, program);
} else {
  fail(
    'Threadlore is not built, most likely because npm ran with install scripts blocked.\n' +
      'In a clone, run "npm ci && npm run build". "npm pack" there makes a tarball that needs no build.',
  );
}
