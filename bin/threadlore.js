#!/usr/bin/env node
import { existsSync } from 'node:fs';

const program = new URL('../dist/cli.js', import.meta.url);

if (Number.parseInt(process.versions.node) < 20) {
  console.error(`Threadlore needs Node 20 or later, and this is ${process.version}.`);
  process.exitCode = 1;
} else if (existsSync(program)) {
  await import(program.href);
} else {
  console.error(
    'Threadlore is not built, most likely because npm ran with install scripts blocked.\n' +
      'In a clone, run "npm ci && npm run build". "npm pack" there makes a tarball that needs no build.',
  );
  process.exitCode = 1;
}
