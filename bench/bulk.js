// Batches against imports, many HTTP clients at once, and a large document against a small one.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { threads } from './corpus.js';
import { BIN, scratchRoot, twoPlaces } from './scratch.js';

const MESSAGES = 50_000;
const CLIENTS = { count: 32, ms: 30_000 };

const root = scratchRoot();
const envOf = (name) => ({
  HOME: root,
  THREADLORE_HOME: join(root, name),
  THREADLORE_PROJECT: 'bulk',
});
const command = (name, ...args) =>
  JSON.parse(
    execFileSync(process.execPath, [BIN, ...args, '--json'], {
      env: envOf(name),
      cwd: root,
      stdio: 'pipe',
    }),
  );

async function seconds(work) {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

async function serve(name) {
  const child = spawn(process.execPath, [BIN, 'serve', '--http', '--port', '0'], {
    env: envOf(name),
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const [url] = await once(createInterface({ input: child.stdout }), 'line');
  const call = async (path, body) =>
    (
      await fetch(
        url + path,
        body && {
          method: 'POST',
          headers: { 'content-type': 'application/json' },
          body: JSON.stringify(body),
        },
      )
    ).json();
  return { call, stop: (signal) => child.kill(signal) && once(child, 'close') };
}

const all = [...threads(MESSAGES)].map(({ messages }, at) => ({ threadId: `t${at}`, messages }));
const items = all
  .flatMap(({ threadId, messages }) =>
    messages.map((message) => ({ type: 'message', threadId, ...message })),
  )
  .slice(0, MESSAGES);

function transcripts() {
  const folder = join(root, 'transcripts');
  mkdirSync(folder);
  for (const { threadId: sessionId, messages } of all) {
    const lines = messages.map(({ role, content, createdAt: timestamp }, at) =>
      JSON.stringify({
        type: role,
        uuid: `${sessionId}-${at}`,
        sessionId,
        timestamp,
        message: { role, content },
      }),
    );
    writeFileSync(join(folder, `${sessionId}.jsonl`), `${lines.join('\n')}\n`);
  }
  return folder;
}

/** Ends as an import does: with all that follows from it done. */
async function batch(name, killsAtPercent = Infinity) {
  let server = await serve(name);
  const path = `/batches/${(await server.call('/batches', {})).batchId}`;
  for (let at = 0; at < items.length; at += 500)
    await server.call(`${path}/items`, { items: items.slice(at, at + 500) });
  await server.call(`${path}/process`, {});
  for (let state; !(state = await server.call(path)).completedAt; await sleep(500)) {
    if (state.progress.percent < killsAtPercent) continue;
    await server.stop('SIGKILL');
    [server, killsAtPercent] = [await serve(name), Infinity];
  }
  await server.stop();
  command(name, 'observe');
}

async function crowd() {
  const { call, stop } = await serve('crowd');
  const end = Date.now() + CLIENTS.ms;
  const counts = { acknowledged: 0, refused: 0 };
  const client = async (_, number) => {
    for (let at = number; Date.now() < end; at += CLIENTS.count) {
      const { role, content } = items[at % items.length];
      const { success } = await call('/capture', {
        threadId: `c${number % 8}`,
        messages: [{ role, content }],
      });
      counts[success ? 'acknowledged' : 'refused']++;
    }
  };
  await Promise.all(Array.from({ length: CLIENTS.count }, client));
  await stop();
  return { ...counts, stored: command('crowd', 'status').episodes };
}

function document(megabytes) {
  let text = '# Handbook\n';
  for (let at = 0; text.length < megabytes * 2 ** 20; at++)
    text += `${at % 12 === 0 ? `\n## Part ${at}\n` : ''}\n${items[at % items.length].content}\n`;
  const path = join(root, `${megabytes}.md`);
  writeFileSync(path, text);
  return seconds(() => command(`document-${megabytes}`, 'import', path));
}

const folder = transcripts();
const times = {
  import: await seconds(() => command('import', 'import', folder)),
  batch: await seconds(() => batch('batch')),
  killed: await seconds(() => batch('killed', 50)),
};
const [small, large] = [await document(1), await document(10)];
console.table([
  ...Object.entries(times).map(([name, time]) => {
    const { episodes, facts } = command(name, 'status');
    return {
      name,
      seconds: twoPlaces(time),
      ratio: twoPlaces(time / times.import),
      episodes,
      facts,
    };
  }),
  { name: '1 MB document', seconds: twoPlaces(small), ratio: 1 },
  { name: '10 MB document', seconds: twoPlaces(large), ratio: twoPlaces(large / small) },
]);
console.table([await crowd()]);
