import {
  existsSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import MarkdownIt from 'markdown-it';
import { expect, test } from 'vitest';
import { integrityOf } from '../support/contents.js';
import { checkout } from '../support/files.js';
import { exported, restored } from '../support/keeping.js';
import { scratchMemory } from '../support/memory.js';
import { connect, run, runAside } from '../support/processes.js';
import { scratchFolder } from '../support/scratch.js';

const inHome = (...path) => join(process.env.HOME, ...path);

test('export, backup, restore and rebuild say what they did', () => {
  run(['store', 'We use Kafka.']);
  const elsewhere = { env: { THREADLORE_HOME: scratchFolder() } };
  for (const [command, file] of [
    ['export', 'new/memory.jsonl'],
    ['backup', 'memory.bak'],
  ]) {
    expect(run([command, file]).stdout).toMatch(
      /^Wrote 0 threads, 1 episode and 1 fact to .* \(\d+ KB\)\.\n$/,
    );
    if (process.platform !== 'win32') expect(statSync(inHome(file)).mode & 0o777).toBe(0o600);
    expect(run([command, file, '--json']).json()).toMatchObject({ success: true, facts: 1 });
  }
  expect(run(['restore', 'new/memory.jsonl'], elsewhere).stdout).toBe(
    'Restored 0 threads, 1 episode and 1 fact.\n',
  );
  expect(run(['restore', 'memory.bak'], elsewhere).stdout).toBe('Found nothing new to restore.\n');
  expect(run(['rebuild'], elsewhere).stdout).toBe(
    'Rebuilt from 1 episode. The store has 1 fact, as before.\n',
  );
  expect(readdirSync(elsewhere.env.THREADLORE_HOME)).toEqual(['memory.db']);
  expect(run(['restore', 'missing.jsonl'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('There is no file'),
  });
});

test.each(['exportTo', 'backUp'])(
  '%s never writes over a store, a folder or a file of another sort',
  async (operation) => {
    const [memory, other] = [scratchMemory(), scratchMemory()];
    for (const each of [memory, other]) await each.store({ content: 'We use Kafka.' });
    await other.close();
    writeFileSync(inHome('notes.txt'), 'mine');
    symlinkSync(join(memory.home, 'memory.db'), inHome('link'));
    const admin = await memory.facade.admin();
    for (const [file, message] of [
      [inHome('link'), /the store itself/],
      [join(memory.home, 'memory.db-wal'), /the store itself/],
      [join(other.home, 'memory.db'), /left as it is/],
      [inHome('notes.txt'), /left as it is/],
      [inHome(), /is not a file/],
      [inHome('notes.txt', 'inside'), /Cannot write.*Choose a folder/],
    ])
      await expect(admin[operation]({ file })).rejects.toThrow(message);
    expect(readFileSync(inHome('notes.txt'), 'utf8')).toBe('mine');
    expect(await memory.facts()).toEqual(['We use Kafka.']);
  },
);

test('while servers write, a backup and an export have all that was acknowledged before them, and a restore loses no write', async () => {
  const servers = await Promise.all([connect(), connect()]);
  const acknowledged = [];
  let isWriting = true;
  const writing = servers.map(async ({ call }, server) => {
    for (let at = 0; isWriting; at++) {
      const reply = await call('memory_store', { content: `Server ${server} knows fact ${at}.` });
      expect(reply).toMatchObject({ success: true });
      acknowledged.push(reply.uuid);
    }
  });
  const source = scratchMemory({ project: 'other' });
  for (let at = 0; at < 300; at++) await source.say(`Message ${at} of the other store.`);
  expect((await runAside(['restore', await exported(source)])).status).toBe(0);
  const copies = [];
  for (const command of ['backup', 'export']) {
    const [file, before] = [inHome(command), [...acknowledged]];
    expect(await runAside([command, file])).toMatchObject({ status: 0, stderr: '' });
    copies.push({ file, before });
  }
  isWriting = false;
  await Promise.all(writing);

  expect(run(['status', '--json']).json()).toMatchObject({
    facts: acknowledged.length,
    threads: 300,
  });
  for (const { file, before } of copies) {
    expect(existsSync(`${file}-wal`)).toBe(false);
    const copy = await restored(file);
    expect(before.length).toBeGreaterThan(0);
    for (const id of before)
      await expect(copy.facade.show({ id, project: '*' })).resolves.toMatchObject({ type: 'fact' });
    expect(integrityOf(copy.home)).toEqual(['ok']);
  }
});

test('a Markdown export has facts and threads, and whatever was stored shows as text', async () => {
  const memory = scratchMemory({ project: 'shop' });
  const hostile = '# <img src=x onerror=alert(1)> [a](http://x) *b* _c_ snake_case `d` &amp; ~~e~~';
  await memory.store({ content: hostile, kind: 'gotcha', validAt: '2026-01-01' });
  await memory.store({ content: 'npm', topic: 'package manager', validAt: '2026-01-01' });
  await memory.store({ content: '1. pnpm', topic: 'package manager', validAt: '2026-02-01' });
  await memory.say(`\`\`\`\n${hostile}\n\`\`\`\`\n<script>`, '2026-03-01T10:00Z', '<b>day</b>');
  const page = new MarkdownIt({ html: true }).render(
    readFileSync(await exported(memory, { format: 'markdown' }), 'utf8'),
  );
  const { escapeHtml } = new MarkdownIt().utils;
  expect(page).toContain(
    `<h3>Gotchas</h3>\n<ul>\n<li>${escapeHtml(hostile)} (since 2026-01-01)</li>`,
  );
  expect(page).toContain('<li>1. pnpm (on package manager, since 2026-02-01)</li>');
  expect(page).toContain(
    '<h3>No longer true</h3>\n<ul>\n<li>npm (on package manager, 2026-01-01 to 2026-02-01)</li>',
  );
  expect(page).toContain('<strong>user</strong>, 2026-03-01 10:00');
  expect(page).not.toMatch(/<(?:img|script|a|b)\b/);
});

test('an export that lies in a repository is not imported as a document', async () => {
  const memory = checkout({ 'guide.md': '# Guide\n\nThe port is 4100.' });
  await memory.store({ content: 'We use Kafka.' });
  const admin = await memory.facade.admin();
  await admin.exportTo({ file: 'memory.jsonl' });
  await admin.exportTo({ file: 'memory.md', format: 'markdown' });
  expect(await memory.load()).toMatchObject({ documents: { imported: 1 }, problems: [] });
  expect((await memory.load({ path: 'memory.jsonl' })).problems).toMatchObject([
    { problem: expect.stringContaining('threadlore restore') },
  ]);
});
