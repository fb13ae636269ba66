// The tarball's install and `init`, against installing the reference memory server. Both start from an
// empty npm cache, and fetch from your registry. Run it under the Node that you want to measure.
import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { median } from './measure.js';
import { BIN, scratchRoot, twoPlaces } from './scratch.js';

const RUNS = 5;
const root = scratchRoot();
const PATH = dirname(process.execPath) + delimiter + process.env.PATH;
const megabytesIn = (folder) => Number.parseInt(execFileSync('du', ['-sm', folder]));

const packed = execFileSync('npm', ['pack', '--json', '--pack-destination', root], {
  cwd: join(BIN, '..', '..'),
});
const { filename, size } = Object.values(JSON.parse(packed))[0];

function measure(name, afterwards) {
  const folder = join(root, 'run');
  mkdirSync(folder);
  const started = performance.now();
  const flags = ['--ignore-scripts', '--no-audit', '--cache', join(folder, 'cache')];
  execFileSync('npm', ['install', name, '--prefix', folder, ...flags], {
    env: { ...process.env, PATH },
  });
  afterwards?.(folder);
  const result = {
    seconds: (performance.now() - started) / 1000,
    'MB installed': megabytesIn(join(folder, 'node_modules')),
    ...(afterwards && { 'MB left by init': megabytesIn(join(folder, 'home')) }),
  };
  rmSync(folder, { recursive: true });
  return result;
}

function init(folder) {
  const clients = ['--claude-code', '--codex', '--cursor'];
  execFileSync(
    join(folder, 'node_modules', '.bin', 'threadlore'),
    ['init', ...clients, '--yes', '--no-import', '--no-download'],
    {
      env: { HOME: join(folder, 'home'), PATH },
    },
  );
}

const runs = Array.from({ length: RUNS }, () => ({
  reference: measure('@modelcontextprotocol/server-memory'),
  ours: measure(join(root, filename), init),
}));
const secondsOf = (subject) => median(runs.map((run) => run[subject].seconds));
const row = (subject) => ({
  ...runs[0][subject],
  seconds: twoPlaces(secondsOf(subject)),
  ratio: twoPlaces(secondsOf(subject) / secondsOf('reference')),
});
console.log(`Node ${process.versions.node}. The tarball is ${Math.round(size / 2 ** 20)} MB.`);
console.table({ 'server-memory': row('reference'), 'threadlore, with init': row('ours') });
