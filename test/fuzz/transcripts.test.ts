import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CLIENTS } from '../../src/clients/clients.js';
import { clipOutput } from '../../src/clients/tool-output.js';
import { readTranscript } from '../../src/clients/transcript-file.js';
import { bytesOf } from '../../src/clients/unpack.js';
import { partsOfTurn } from '../../src/clients/user-turn.js';
import { openDatabase } from '../../src/store/sqlite/index.js';
import { scratchMemory } from '../support/memory.js';
import { scratchFolder } from '../support/scratch.js';
import { cursorLine, jsonLines, save } from '../support/transcripts.js';
import { A_FAULT, fuzz, mutatedBytes, mutatedJson, mutatedText, toJson } from './mutation.js';
import { CURSOR_ROWS, HOOK_PAYLOADS, TRANSCRIPTS } from './samples.js';

const written = (lines) => lines.map((line) => `${toJson(line)}\n`).join('');
const damaged = fc.oneof(
  { weight: 4, arbitrary: mutatedJson(TRANSCRIPTS).map(written) },
  mutatedText(TRANSCRIPTS.map(jsonLines)),
);

async function read(path, from = { offset: 0, line: 0 }) {
  const [entries, skipped] = [[], { broken: 0, unknown: 0, oversized: 0 }];
  let last;
  for await (last of readTranscript(path, 0, from, skipped)) entries.push(...last.entries);
  return { ...last, entries, skipped };
}

function expectSound({ threadId, role, title, content = title, isDiscarded, saidAt = 0 }) {
  const kind = title === undefined ? role : 'title';
  expect(`${typeof threadId} ${kind}`).toMatch(/^string (?:user|assistant|tool|system|title)$/);
  expect(content).not.toMatch(isDiscarded ? /\[object Object\]/ : /^$|\[object Object\]/);
  expect(Math.abs(saidAt)).toBeLessThan(Date.UTC(10_000, 0));
}

/** A zstd frame with a window of 128 KB. A block is [type, size, bytes]: 0 is raw, 1 a run, 2 packed. */
function zstd(blocks, window = '38') {
  const parts = blocks.flatMap(([type, size, bytes], at) => {
    const header = Buffer.alloc(3);
    header.writeUIntLE((size << 3) | (type << 1) | Number(at === blocks.length - 1), 0, 3);
    return [header, Buffer.from(bytes)];
  });
  return Buffer.concat([Buffer.from(`28b52ffd00${window}`, 'hex'), ...parts]);
}

test('a damaged transcript of any client gives sound entries, and is read to its end', () => {
  const path = join(scratchFolder(), 'a.jsonl');
  return fuzz(300, damaged, async (text) => {
    const { entries, offset } = await read(save(path, `${text}\n`));
    entries.forEach(expectSound);
    expect(offset).toBe(Buffer.byteLength(`${text}\n`));
  });
});

test('what is read of a damaged transcript can be stored, learnt from and observed', async () => {
  const [memory, folder] = [scratchMemory(), scratchFolder()];
  let count = 0;
  await fuzz(20, damaged, async (text) => {
    const own = text.replace(/"(?:claude|codex|bare|id-\d+)"/g, (id) => `"${count}${id.slice(1)}`);
    const { problems } = await memory.ingest({ path: save(join(folder, `${count++}.jsonl`), own) });
    expect(JSON.stringify(problems)).not.toMatch(A_FAULT);
  });
  expect((await memory.observe()).jobs).toMatchObject({ pending: 0, failed: 0 });
  expect((await memory.status()).episodes).toBeGreaterThan(count);
});

test('a damaged archive is read as far as it goes, or refused as damaged', () => {
  const path = join(scratchFolder(), 'rollout.jsonl.zst');
  const text = Buffer.from(jsonLines(TRANSCRIPTS[2]));
  const files = [
    zstd([
      [0, text.length, text],
      [1, 500, '\n'],
    ]),
    PACKED,
    gzipSync(text),
    Buffer.from(`\ufeff${text}`, 'utf16le'),
  ];
  return fuzz(150, mutatedBytes(files), (bytes) =>
    read(save(path, bytes)).then(
      ({ entries }) => entries.forEach(expectSound),
      (error) => expect(`${error.code} ${error.message}`).toMatch(/^Z_|damaged zstd|128 MB/),
    ),
  );
});

/** A Codex header and a message, as the zstd program packs them. */
const PACKED = Buffer.from(
  'KLUv/SSspQMAcscXGIBtDiACfICAkC9tGFTetLAqCBXIG0elA8CcDt67VFK5RdVSxdBBfR91wszLP3T3sDXf51jYnOXQgTnNRGQFpYlSkIWXo7tYmNklnpidxicp42V1DtsSk92vmc9IjqcGAGsapoVU0GIRweUjlJIIJhRUpYLV',
  'base64',
);

test('a transcript that the zstd program packed is read', async () => {
  const { entries } = await read(save(join(scratchFolder(), 'a'), PACKED));
  expect(entries).toMatchObject([
    { role: 'user', content: 'We use Kafka, and we use Kafka well.' },
  ]);
});

test('an archive that unpacks to 30,000 times its size is not held all at once', async () => {
  const path = save(join(scratchFolder(), 'a'), zstd(Array(3_000).fill([1, 2 ** 17, ' '])));
  const before = process.memoryUsage().arrayBuffers;
  const chunks = bytesOf(path, 0);
  expect((await chunks.next()).value).toHaveLength(2 ** 17);
  expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(2 ** 26);
  await chunks.return();
});

test('an archive that asks for a gigabyte of window is refused', async () => {
  const path = save(join(scratchFolder(), 'a'), zstd([[0, 3, '{}\n']], 'a0'));
  await expect(read(path)).rejects.toThrow('more than 128 MB');
});

test('a line of millions of values is one broken line', async () => {
  const { skipped } = await read(save(join(scratchFolder(), 'a'), `${'{}'.repeat(1e7)}\n`));
  expect(skipped).toEqual({ broken: 1, unknown: 0, oversized: 0 });
});

test.each(['Aug 24, 2026, 3:01 PM (UTC-99999999999999)', 'Aug 24, 200000, 3:01 PM (UTC)'])(
  "Cursor's time %s gives way to the file's own",
  async (time) => {
    const line = cursorLine('user', `<timestamp>${time}</timestamp><user_query>Hi</user_query>`);
    const { entries } = await read(save(join(scratchFolder(), 'a'), [line]));
    expect(entries).toMatchObject([{ content: 'Hi', saidAt: 0 }]);
  },
);

test("damage to the rows or the bytes of Cursor's database never fails an import", async () => {
  const [memory, folder] = [scratchMemory(), scratchFolder('User', 'globalStorage')];
  let count = 0;
  const fileOf = (rows) => {
    const path = join(folder, `${count++}.draft`);
    const db = openDatabase(path).exec('PRAGMA page_size = 512; PRAGMA synchronous = OFF');
    db.exec('CREATE TABLE cursorDiskKV (key TEXT UNIQUE, value BLOB)');
    for (const [key, value] of Object.entries(rows))
      db.prepare('INSERT INTO cursorDiskKV VALUES (?, ?)').run(key, toJson(value));
    db.close();
    return readFileSync(path);
  };
  const files = fc.oneof(
    mutatedJson([CURSOR_ROWS]).map(fileOf),
    mutatedBytes([fileOf(CURSOR_ROWS)]),
  );
  await fuzz(50, files, async (bytes) => {
    const path = save(join(folder, `${count++}.vscdb`), bytes);
    expect(JSON.stringify((await memory.ingest({ path })).problems)).not.toMatch(A_FAULT);
    rmSync(path);
  });
  expect(await memory.found('kafka', { project: '*' })).not.toEqual([]);
});

test("every client's hook makes a sound event, or none, of a damaged payload", () =>
  fuzz(300, mutatedJson(HOOK_PAYLOADS), (payload) => {
    for (const { hooks } of CLIENTS.filter((client) => client.hooks)) {
      const { entry, failure, transcripts = [] } = hooks.parse(JSON.parse(toJson(payload))) ?? {};
      if (entry) expectSound(entry);
      const texts = [...transcripts, ...Object.values(failure ?? {})];
      expect(texts.filter((text) => typeof text !== 'string')).toEqual([]);
    }
  }));

test('what a client wrapped around a prompt never counts as typed', () => {
  const prompts = ['Fix it.', '<command-name>/go</command-name><command-args>on</command-args>'];
  return fuzz(250, mutatedText(prompts, ['<user_info>', '</user_info>']), (typed) => {
    const wrapped = `<system-reminder>walrus</system-reminder>${typed}`;
    expect(partsOfTurn(wrapped)).toEqual(partsOfTurn(typed));
  });
});

test("a tool's output is clipped to a bounded size, whatever it holds", () => {
  const log = `\x1b[31mstart\x1b[0m\n${'compiling a file\n'.repeat(80)}Error: denied\n${'x'.repeat(900)}`;
  return fuzz(150, fc.tuple(mutatedText([log], ['error']), fc.boolean()), ([output, hasFailed]) => {
    expect(clipOutput(output, hasFailed).length).toBeLessThan(hasFailed ? 1_120 : 420);
  });
});
