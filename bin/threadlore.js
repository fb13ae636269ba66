#!/usr/bin/env node
import { createRequire } from 'node:module';

// `require` spares the start-up the module loader's own machinery.
const require = createRequire(import.meta.url);
const { existsSync, readFileSync } = require('node:fs');
const { Script } = require('node:vm');

// A hook has a small script of its own, and exits 0 whatever happens.
const isHook =
  process.argv[2] === 'hook' && !process.argv.some((word) => /^(-h|--help)$/.test(word));
const program = new URL(`../dist/${isHook ? 'hook' : 'cli'}.script`, import.meta.url);
const compiled = new URL(`${program}.cache`);

if (Number.parseInt(process.versions.node) < 20) {
  console.error(`Threadlore needs Node 20 or later, and this is ${process.version}.`);
  process.exitCode = isHook ? 0 : 1;
} else if (existsSync(program)) {
  // V8 ignores code that was compiled by another version of it.
  const cachedData = existsSync(compiled) ? readFileSync(compiled) : undefined;
  const script = new Script(readFileSync(program, 'utf8'), { filename: program.href, cachedData });
  script.runInThisContext()(require, program.href);
} else {
  console.error(
    'Threadlore is not built, most likely because npm ran with install scripts blocked.\n' +
      'In a clone, run "npm ci && npm run build". "npm pack" there makes a tarball that needs no build.',
  );
  process.exitCode = isHook ? 0 : 1;
}
