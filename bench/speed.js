// Search, writes, memory and size at 100,000 and 1,000,000 messages of LongMemEval's text, in one project.
import { execFileSync } from 'node:child_process';
import {
  copyFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  readFileSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { openMemory } from 'threadlore';
import { openBm25 } from './bm25.js';
import { median, peakMegabytes, percentile, startServer } from './measure.js';
import { BIN, twoPlaces } from './scratch.js';

const DIMENSIONS = 256;
const WRITES = 200;
const THREADS_PER_COMMIT = 500;

export async function benchSpeed({ histories, model, sizes, root }) {
  const threads = histories.flatMap((history) => history.threads);
  const questions = histories.flatMap((history) => history.questions);
  const embeddings = widened(model, join(root, 'wide-model'));
  const rows = [];
  for (const [at, size] of sizes.entries()) {
    const home = join(root, `speed-${size}`);
    const env = {
      HOME: root,
      TZ: 'UTC',
      THREADLORE_HOME: home,
      THREADLORE_PROJECT: 'all',
      THREADLORE_EMBEDDINGS: embeddings,
    };
    const textBytes = await grow(
      env,
      threads,
      size,
      at > 0 && join(root, `speed-${sizes[at - 1]}`),
    );
    const storeBytes = statSync(join(home, 'memory.db')).size;
    rows.push({
      messages: size,
      ...(await measure(env, questions, threads)),
      'store / text': twoPlaces(storeBytes / textBytes),
    });
  }
  console.table(
    rows.map((row) => ({
      ...row,
      'add / first row': twoPlaces(row['add, ms'] / rows[0]['add, ms']),
    })),
  );
}

/** A smaller model repeated side by side gives the same cosines, at the default model's cost. */
function widened(model, folder) {
  const file = readFileSync(join(model, 'model.safetensors'));
  const start = 8 + Number(file.readBigUInt64LE());
  const {
    dtype,
    shape,
    data_offsets: offsets,
  } = JSON.parse(file.toString('utf8', 8, start)).embeddings;
  if (shape[1] >= DIMENSIONS) return model;
  if (existsSync(folder)) return folder;
  const [times, rowBytes] = [
    Math.ceil(DIMENSIONS / shape[1]),
    (offsets[1] - offsets[0]) / shape[0],
  ];
  const table = Buffer.concat(
    Array.from({ length: shape[0] * times }, (_, at) => {
      const from = start + offsets[0] + Math.floor(at / times) * rowBytes;
      return file.subarray(from, from + rowBytes);
    }),
  );
  const embeddings = {
    dtype,
    shape: [shape[0], shape[1] * times],
    data_offsets: [0, table.length],
  };
  const header = Buffer.alloc(128, ' ');
  header.writeBigUInt64LE(BigInt(header.length - 8));
  header.write(JSON.stringify({ embeddings }), 8);
  mkdirSync(folder);
  copyFileSync(join(model, 'tokenizer.json'), join(folder, 'tokenizer.json'));
  writeFileSync(join(folder, 'model.safetensors'), Buffer.concat([header, table]));
  return folder;
}

/** Fills a store and the baseline's index, starting from a smaller pair. Returns the bytes of text in each. */
async function grow(env, threads, size, smaller) {
  const home = env.THREADLORE_HOME;
  const record = join(home, 'filled.json');
  if (smaller && !existsSync(home)) cpSync(smaller, home, { recursive: true });
  const filled = existsSync(record)
    ? JSON.parse(readFileSync(record))
    : { threads: 0, messages: 0, bytes: 0 };
  if (filled.messages >= size) return filled.bytes;

  process.env.THREADLORE_EMBEDDINGS = env.THREADLORE_EMBEDDINGS;
  const memory = await openMemory({ home, project: env.THREADLORE_PROJECT });
  const bm25 = openBm25(join(home, 'bm25.db'));
  const batch = [];
  while (filled.messages < size) {
    const thread = {
      threadId: `t${filled.threads}`,
      messages: threads[filled.threads++ % threads.length].messages,
    };
    await memory.addMessages(thread);
    filled.messages += thread.messages.length;
    for (const { content } of thread.messages) filled.bytes += Buffer.byteLength(content);
    if (batch.push(thread) === THREADS_PER_COMMIT || filled.messages >= size)
      bm25.add(batch.splice(0));
  }
  bm25.close();
  await memory.close();
  execFileSync(process.execPath, [BIN, 'observe'], { env, stdio: 'ignore' });
  writeFileSync(record, JSON.stringify(filled));
  return filled.bytes;
}

async function measure(env, questions, threads) {
  const bm25 = openBm25(join(env.THREADLORE_HOME, 'bm25.db'));
  const server = await startServer(BIN, { env });
  const times = { bm25: [], search: [], context: [], add: [] };
  const time = async (name, work) => {
    const started = performance.now();
    await work();
    times[name].push(performance.now() - started);
  };
  for (const [at, { query, asOf }] of questions.entries()) {
    const calls = [
      () => time('bm25', () => bm25.search(query, 5)),
      () => time('search', () => server.call('memory_search', { query, asOf })),
      () => time('context', () => server.call('memory_get_context', { query, asOf })),
    ];
    // Taking turns, so that none is always the one to find the caches warm.
    for (const call of at % 2 ? calls.reverse() : calls) await call();
  }
  const run = Date.now();
  for (const [at, { role, content }] of threads
    .flatMap(({ messages }) => messages)
    .slice(0, WRITES)
    .entries()) {
    const request = { threadId: `${run}-${Math.floor(at / 10)}`, messages: [{ role, content }] };
    await time('add', () => server.call('memory_add_messages', request));
  }
  const megabytes = peakMegabytes(server.pid);
  await server.stop();
  bm25.close();

  const p95 = (name) => percentile(times[name], 0.95);
  return {
    'BM25 p95, ms': Math.round(p95('bm25')),
    'search / BM25': twoPlaces(p95('search') / p95('bm25')),
    'context / BM25': twoPlaces(p95('context') / p95('bm25')),
    'add, ms': twoPlaces(median(times.add)),
    'peak MB': Math.round(megabytes),
  };
}
