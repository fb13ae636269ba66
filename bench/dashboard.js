// How long each view of the dashboard takes in a browser, on a store and on one ten times as large.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { openMemory } from 'threadlore';
import { launchBrowser, settled } from '../test/support/browser.js';
import { threads } from './corpus.js';
import { median } from './measure.js';
import { BIN, scratchRoot, twoPlaces } from './scratch.js';

const SIZES = [10_000, 100_000];
const RUNS = 9;
const VIEWS = [
  'overview',
  'search?q=why+did+we+choose+redis+for+lomi',
  'graph',
  'facts',
  'threads',
  'thread?id=thread-500',
  'jobs',
];

const root = scratchRoot();

async function serve(messages) {
  const env = {
    HOME: root,
    THREADLORE_HOME: join(root, `${messages}`),
    THREADLORE_PROJECT: 'bench',
  };
  const memory = await openMemory({ home: env.THREADLORE_HOME, project: 'bench' });
  for (const thread of threads(messages)) await memory.addMessages(thread);
  await memory.close();
  execFileSync(process.execPath, [BIN, 'observe'], { env, stdio: 'ignore' });
  const { episodes, entities, facts } = JSON.parse(
    execFileSync(process.execPath, [BIN, 'status', '--json'], { env }),
  );
  console.log({ episodes, entities, facts });
  const child = spawn(process.execPath, [BIN, 'dashboard', '--no-open', '--port', '0'], {
    env,
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  return { child, url: (await once(createInterface({ input: child.stdout }), 'line'))[0] };
}

const servers = [await serve(SIZES[0]), await serve(SIZES[1])];
const browser = await launchBrowser();
const page = await browser.newPage();

/** From an empty tab to a view with nothing left loading. `api` is its slowest call. */
async function load(url) {
  await page.goto('about:blank');
  await page.goto(url, { waitUntil: 'commit' });
  await settled(page);
  return page.evaluate(() => {
    const replies = performance.getEntriesByType('resource');
    const calls = replies.filter(({ name }) => name.includes('/api/'));
    return {
      ms: performance.now(),
      api: Math.max(...calls.map(({ duration }) => duration)),
      bytes: Math.max(...replies.map(({ decodedBodySize }) => decodedBodySize)),
      callBytes: Math.max(...calls.map(({ decodedBodySize }) => decodedBodySize)),
    };
  });
}

const rows = [];
for (const view of VIEWS) {
  const samples = [[], []];
  for (let run = 0; run < RUNS; run++)
    for (const [at, { url }] of servers.entries()) samples[at].push(await load(`${url}#/${view}`));
  const [small, large] = samples.map(
    (runs) => (field) => median(runs.map((sample) => sample[field])),
  );
  rows.push({
    view: view.split('?')[0],
    ms: Math.round(large('ms')),
    ratio: twoPlaces(large('ms') / small('ms')),
    'call ms': Math.round(large('api')),
    'call ratio': twoPlaces(large('api') / small('api')),
    'call KB': Math.round(large('callBytes') / 1024),
    'largest KB': Math.round(large('bytes') / 1024),
  });
}
console.table(rows);
await browser.close();
for (const { child } of servers) child.kill();
