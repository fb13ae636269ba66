import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchMemory } from '../support/memory.js';
import { BIN, connect, run } from '../support/processes.js';

const COMMANDS = [
  'init',
  'uninstall',
  'doctor',
  'study',
  'observations',
  'import',
  'watch',
  'hook',
  'serve',
  'search',
  'context',
  'store',
  'forget',
  'review',
  'threads',
  'projects',
  'show',
  'status',
  'observe',
  'embed',
  'config',
];

test.each(COMMANDS)('%s has help with an example', (command) => {
  expect(run([command, '--help'])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining(`\n  threadlore ${command}`),
  });
});

test('a fact can be stored, replaced, found, shown and forgotten', () => {
  const first = run([
    'store',
    'We use npm',
    '--topic',
    'package manager',
    '--valid-at',
    '2026-01-05',
    '--json',
  ]).json();
  const stored = run([
    'store',
    'We',
    'use',
    'pnpm',
    '--topic',
    'package manager',
    '--valid-at',
    '2026-03-02',
  ]).stdout;
  const [, id] = /^Stored (\w{8})\. It replaces (\w{8})\.\n$/.exec(stored);
  expect(stored).toContain(first.uuid.slice(0, 8));
  expect(run(['search', 'package', 'manager']).stdout).toBe(
    `Facts\n  ${id}  We use pnpm\n            fact, on package manager, since 2026-03-02\n`,
  );
  expect(run(['search', 'npm', '--as-of', '2026-02-01']).stdout).toContain(
    'held 2026-01-05 to 2026-03-02',
  );
  expect(run(['show', id]).stdout).toMatch(
    /^Fact\n.*We use pnpm[^]*History\n.*We use npm[^]*Evidence/,
  );
  expect(run(['context']).stdout).toContain('We use pnpm');
  expect(run(['forget', '--query', 'pnpm']).stdout).toMatch(/^Nothing was deleted/);
  expect(run(['forget', id]).stdout).toBe('Forgot 1 episode, 1 fact, 1 entity.\n');
  expect(run(['context', 'package manager']).stdout).toContain('We use npm');
});

test('--json prints what the tool returns', async () => {
  const { call } = await connect({ args: ['--tools', 'all'] });
  await call('memory_add_messages', {
    threadId: 't',
    messages: [{ role: 'user', content: 'We use Kafka.' }],
  });
  await call('memory_search', { query: 'first search' });
  run(['observe']);
  expect(run(['search', 'kafka', '--json']).json()).toEqual(
    await call('memory_search', { query: 'kafka' }),
  );
  expect(run(['context', 'kafka', '--json']).json()).toEqual(
    await call('memory_get_context', { query: 'kafka' }),
  );
  expect(run(['threads', '--json']).json()).toEqual(await call('memory_list_threads'));
  expect(run(['status', '--json']).json()).toEqual(await call('memory_status'));
});

test('threads are listed, shown and observed, and stored escape sequences do not reach the terminal', async () => {
  const memory = scratchMemory({
    home: join(process.env.HOME, '.threadlore'),
    project: process.env.HOME,
  });
  await memory.say('Please fix the \x1b[31mred\x1b]0;title\x07 build.', '2026-01-01', 'colours');
  expect(run(['observe']).stdout).toBe('Ran 1 job.\n');
  for (const args of [
    ['threads'],
    ['show', 'colours'],
    ['search', 'build'],
    ['search', 'build', '--scope', 'observations'],
    ['context', '--thread', 'colours'],
  ]) {
    const { stdout } = run(args);
    expect(stdout).toContain('Please fix the');
    expect(stdout).not.toContain('\x1b');
  }
});

test('projects are listed and merged', () => {
  expect(run(['store', 'One.', '-p', 'old']).stderr).toContain('Made a new free-standing project');
  run(['store', 'Two.', '-p', 'new']);
  expect(run(['projects']).stdout).toMatch(/new +0 +1\n +old +0 +1/);
  expect(run(['projects', 'merge', 'old', 'new', '--json']).json().projects).toMatchObject([
    { name: 'new', facts: 2 },
  ]);
});

test.each([
  [['serach', 'x'], 2, 'Did you mean search?'],
  [['search'], 2, "missing required argument 'query'"],
  [['search', 'x', '--limit', 'many'], 2, 'must be a number'],
  [['search', 'x', '--limit', '0'], 2, 'limit must be at least 1'],
  [['serve', '--tools', 'some'], 2, 'core, all'],
  [['forget'], 2, '--thread'],
  [['config', 'set', 'tool', 'all'], 2, 'Use one of: tools'],
  [['config', 'set', 'tools', 'some'], 2, '"core" or "all"'],
  [['show', 'ffffffff'], 1, 'Nothing has the id'],
  [['search', 'x', '-p', 'nowhere'], 1, 'no project "nowhere"'],
])('%j exits %i and says why on stderr', (args, status, message) => {
  expect(run(args)).toMatchObject({ status, stdout: '', stderr: expect.stringContaining(message) });
});

const hasScript = process.platform === 'linux' && spawnSync('script', ['--version']).status === 0;

test.runIf(hasScript)('at a terminal, the server says what it is and what to try', () => {
  const env = { PATH: process.env.PATH, HOME: process.env.HOME, NODE: process.execPath, BIN };
  const { stdout } = spawnSync('script', ['-qec', '"$NODE" "$BIN" >/dev/null', '/dev/null'], {
    env,
    input: '\x04',
    encoding: 'utf8',
  });
  expect(stdout).toMatch(/persistent memory for coding agents[^]*--help/);
});
