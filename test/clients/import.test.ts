import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test, vi } from 'vitest';
import { scratchMemory } from '../support/memory.js';
import { BIN, run } from '../support/processes.js';
import { bytesUnder, repository, scratchFolder } from '../support/scratch.js';
import { claudeSession, jsonLines, save, spoken } from '../support/transcripts.js';

function setting(project) {
  const memory = scratchMemory(project && { project });
  const folder = scratchFolder();
  return { memory, folder, path: join(folder, 's.jsonl'), ...claudeSession('s', memory.project) };
}

const counts = async (memory) => {
  await memory.observe();
  const { threads, episodes, facts, entities, observations } = await memory.status();
  return { threads, episodes, facts, entities, observations };
};

function start(args, env) {
  const child = spawn(process.execPath, [BIN, ...args], {
    env: { HOME: process.env.HOME, ...env },
    stdio: 'ignore',
  });
  const exited = once(child, 'close');
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await exited;
  });
  return { child, exited };
}

test('memory does not feed on itself: five imports of our own notes and tool results move no count', async () => {
  const { memory, path, user, assistant, tool, bash, line } = setting();
  await memory.say('Never push to main. We use Kafka.', '2026-01-01');
  const index = await memory.index();
  const before = await counts(memory);
  const lines = [
    line('attachment', undefined, {
      attachment: { type: 'hook_additional_context', content: [index] },
    }),
    user(`<system-reminder>${index}</system-reminder>`),
    user(index),
    tool(
      'mcp__threadlore__memory_search',
      { query: 'rules' },
      JSON.stringify({ edges: [{ fact: 'Never push to main.' }] }),
    ),
    tool('mcp__plugin_x_mem__memory_get_context', {}, index),
    bash('npx threadlore search kafka', 'We use Kafka.'),
    assistant(index),
  ];
  for (let round = 0; round < 5; round++) {
    await memory.ingest({ path: save(`${path}.${round}.jsonl`, lines) });
    expect(await counts(memory)).toEqual(before);
  }
});

test('a second import, a copy, and a resumed session that repeats lines add only what is new', async () => {
  const { memory, folder, path, user, assistant, bash } = setting();
  const lines = [user('yes'), ...bash('make'), assistant('Done.'), user('yes')];
  await memory.ingest({ path: save(path, lines) });
  cpSync(path, join(folder, 'copy.jsonl'));
  const resumed = (sessionId) => lines.map((line) => ({ ...line, sessionId }));
  save(join(folder, 'idle.jsonl'), resumed('idle'));
  save(join(folder, 'next.jsonl'), [
    ...resumed('next'),
    claudeSession('next', memory.project).user('More.'),
  ]);
  expect(await memory.ingest({ path: folder })).toMatchObject({ messages: 1, threadIds: ['next'] });
  expect(await spoken(memory, 's')).toEqual([
    'user: yes',
    'tool: $ make\nok',
    'assistant: Done.',
    'user: yes',
  ]);
  expect(await memory.ingest({ path: folder })).toMatchObject({ files: 0, messages: 0 });
  expect((await memory.status()).threads).toBe(2);
});

test('a file that is still being written gives the same, wherever it was cut', async () => {
  const { memory: whole, path, user, assistant, bash, edit } = setting();
  const bytes = Buffer.from(
    jsonLines([user('Fix 数据库.'), bash('make', 'Error: no', 1), edit('a.c'), assistant('Done.')]),
  );
  await whole.ingest({ path: save(path, bytes) });
  const piecewise = scratchMemory();
  save(path, '');
  for (let at = 0; at < bytes.length; at += 37) {
    appendFileSync(path, bytes.subarray(at, at + 37));
    expect((await piecewise.ingest({ path })).skipped.broken).toBe(0);
  }
  expect(await spoken(piecewise, 's')).toEqual(await spoken(whole, 's'));
});

test('a file that was rewritten is read again from its start', async () => {
  const { memory, path, user } = setting();
  const [first, second] = [user('First.'), user('Second, and longer than the first.')];
  await memory.ingest({ path: save(path, [first]) });
  await memory.ingest({ path: save(path, [second, first]) });
  expect(await spoken(memory, 's')).toHaveLength(2);
});

test.each([
  ['a byte-order mark and CRLF', (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`],
  ['blank lines and no last line break', (text) => text.replaceAll('\n', '\n\n').trimEnd()],
  ['two objects on a line', (text) => text.replace('\n', '')],
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['gzip', gzipSync],
])('a transcript with %s reads like a clean one', async (_, mangle) => {
  const { memory, path, user, assistant } = setting();
  const { skipped } = await memory.ingest({
    path: save(path, mangle(jsonLines([user('Café ☕'), assistant('Oui.')]))),
  });
  expect([await spoken(memory, 's'), skipped.broken]).toEqual([
    ['user: Café ☕', 'assistant: Oui.'],
    0,
  ]);
});

test('broken and unknown lines are counted, and the rest is kept', async () => {
  const { memory, path, user } = setting();
  const odd = [
    { type: 'from-the-future' },
    { type: 'user', message: 7 },
    { type: 'assistant', sessionId: 5, message: { content: [null, 3, { type: 'tool_use' }] } },
  ];
  save(
    path,
    `${jsonLines([user('Before.'), ...odd])}{"cut off\n[1]\n${jsonLines([user('After.')])}`,
  );
  expect((await memory.ingest({ path })).skipped).toMatchObject({
    broken: 2,
    unknown: 2,
  });
  expect(await spoken(memory, 's')).toEqual(['user: Before.', 'user: After.']);
});

test('a file that is no transcript, or a damaged archive, is named, and the others are imported', () => {
  const { folder, path, user } = setting();
  save(path, [user('Good.')]);
  const [notes, damaged] = [
    save(join(folder, 'notes.jsonl.gz'), gzipSync('hello\n')),
    save(join(folder, 'cut.jsonl.gz'), gzipSync(jsonLines([user('Lost.')])).subarray(0, 30)),
  ];
  const { status, stdout, stderr } = run(['import', folder, notes]);
  expect([status, stdout]).toEqual([1, 'Imported 1 message in 1 thread.\n']);
  expect(stderr).toContain(`${notes}: It is not a transcript`);
  expect(stderr).toContain(damaged);
  expect(run(['ingest', join(folder, 'missing')])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('no file or folder'),
  });
});

test('an import that is killed midway and run again loses and doubles nothing', async () => {
  const { memory, folder } = setting();
  for (let file = 0; file < 12; file++) {
    const { user, bash } = claudeSession(`s${file}`, memory.project);
    save(
      join(folder, `${file}.jsonl`),
      Array.from({ length: 500 }, (_, at) => [user(`Prompt ${at}.`), ...bash(`make ${at}`)]).flat(),
    );
  }
  const { child, exited } = start(['import', folder], { THREADLORE_HOME: memory.home });
  await vi.waitFor(async () => expect((await memory.status()).episodes).toBeGreaterThan(1200), {
    timeout: 60_000,
    interval: 5,
  });
  child.kill('SIGKILL');
  await exited;
  expect((await memory.status()).episodes).toBeLessThan(12_000);
  expect(run(['import', folder], { env: { THREADLORE_HOME: memory.home } }).status).toBe(0);
  expect(await memory.status()).toMatchObject({
    threads: 12,
    episodes: 12_000,
    jobs: { pending: 0, failed: 0 },
  });
});

test('a forgotten thread or message stays forgotten through any import', async () => {
  const { memory, folder, path, user } = setting();
  const other = claudeSession('other', memory.project);
  const [doomed, kept] = [
    [user('We use Zanzibar.')],
    [other.user('The zanzibar line.'), other.user('Keep this.')],
  ];
  await memory.ingest({ path: [save(path, doomed), save(join(folder, 'other.jsonl'), kept)] });
  await memory.forget({
    threadId: 's',
    uuids: [(await memory.getMessages({ threadId: 'other' })).messages[0].uuid],
  });

  const elsewhere = scratchFolder();
  save(join(elsewhere, 'longer.jsonl'), [...doomed, user('A zanzibar line that was never read.')]);
  save(join(elsewhere, 'other.jsonl'), kept);
  await memory.ingest({ path: [folder, elsewhere] });
  expect(await counts(memory)).toMatchObject({ threads: 1, episodes: 1, facts: 0 });
  expect(bytesUnder(memory.home)).not.toContain('zanzib');
});

test('secrets and private text reach no file, also where clipping would cut them in half', async () => {
  const { memory, path, user, bash, tool } = setting();
  const key = 'Zq7Kx9Wm2Pv5Rt8Yb3Nc6Hd4Jf1Lg0Sa';
  const pem = `-----BEGIN ${'PRIVATE'} KEY-----\n${`${key}\n`.repeat(60)}-----END ${'PRIVATE'} KEY-----`;
  save(path, [
    user(`Use <private>${key}</private> for this.`),
    bash('cat id_rsa', pem),
    bash('cat notes', `<private>\n${`${key}\n`.repeat(60)}</private>`),
    ...Array.from({ length: 30 }, (_, at) =>
      bash(
        `curl ${'x'.repeat(570 + at)} ghp_${key}`,
        `${'y'.repeat(215 + at)} ghp_${key} ${'z'.repeat(400)}`,
      ),
    ),
    tool('Write', { file_path: 'key.pem', content: pem }),
  ]);
  await memory.ingest({ path });
  expect((await counts(memory)).episodes).toBe(34);
  expect(bytesUnder(memory.home)).not.toContain('zq7kx9');
});

test('a folder that is gone keeps its history, and a removed subfolder stays with its repository', async () => {
  const { memory, folder } = setting(repository(scratchFolder('app')));
  const gone = join(scratchFolder(), 'old-shop');
  const folders = {
    a: gone,
    b: join(memory.project, '.claude', 'worktrees', 'x'),
    c: 'C:\\Users\\zoe\\till',
    d: './scratch',
  };
  for (const [id, cwd] of Object.entries(folders))
    save(join(folder, `${id}.jsonl`), [claudeSession(id, cwd).user(`Quokka ${id}.`)]);
  await memory.ingest({ path: folder });
  expect(await memory.found('quokka')).toEqual(['Quokka b.']);
  expect(
    await Promise.all(
      [gone, 'old-shop', 'till', 'scratch'].map((project) => memory.found('quokka', { project })),
    ),
  ).toEqual([['Quokka a.'], ['Quokka a.'], ['Quokka c.'], ['Quokka d.']]);
});

test('projects and paths can be excluded, and come in once they no longer are', async () => {
  const [home, root, folder] = [scratchFolder(), scratchFolder(), scratchFolder()];
  for (const name of ['named', 'clients/acme/deep', 'open']) {
    const { user, bash, edit } = claudeSession(name.slice(-4), join(root, name));
    save(join(folder, `${name.slice(-4)}.jsonl`), [
      user(`Work in ${name}.`),
      edit(join(root, name, 'secrets', 'zanzibar.ts')),
      bash('cat .env.local', 'zanzibar'),
      bash('grep -r KEY secrets', 'zanzibar'),
      edit('src/a.ts'),
    ]);
  }
  const env = { THREADLORE_HOME: home };
  run(['config', 'set', 'exclude', `named, ${join(root, 'clients')}/, secrets, .env*`], { env });
  expect(run(['import', folder], { env }).stdout).toBe(
    'Imported 2 messages in 1 thread. Skipped 13 excluded messages.\n',
  );
  expect(bytesUnder(home)).not.toMatch(/zanzib|work in (named|clients)/);
  rmSync(join(home, 'config.json'));
  expect(run(['import', folder], { env }).stdout).toBe('Imported 13 messages in 3 threads.\n');
});

test.skipIf(process.platform === 'win32')(
  'watch follows files that appear and grow, and stops on a signal',
  async () => {
    const { memory, user } = setting();
    const { child, exited } = start(['watch'], { THREADLORE_HOME: memory.home });
    const path = save(join(process.env.HOME, '.claude', 'projects', 'app', 's.jsonl'), [
      user('One.'),
    ]);
    await vi.waitFor(async () => expect(await spoken(memory, 's')).toHaveLength(1), {
      timeout: 60_000,
    });
    appendFileSync(path, jsonLines([user('We use Kafka.')]));
    await vi.waitFor(async () => expect(await memory.facts()).toEqual(['We use Kafka.']), {
      timeout: 60_000,
    });
    child.kill('SIGINT');
    expect(await exited).toEqual([0, null]);
  },
);

test('a process that is already running honours a new exclusion', async () => {
  const { memory, path, user } = setting();
  run(['config', 'set', 'exclude', memory.project], { env: { THREADLORE_HOME: memory.home } });
  expect(await memory.ingest({ path: save(path, [user('Hush.')]) })).toMatchObject({
    messages: 0,
    skipped: { excluded: 1 },
  });
});
