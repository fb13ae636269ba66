import { mkdirSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { errorIn } from '../../src/learn/commands.js';
import { longConversation } from '../support/conversation.js';
import { scratchMemory } from '../support/memory.js';
import { bytesUnder, scratchFolder } from '../support/scratch.js';
import { claudeSession, save } from '../support/transcripts.js';

async function work(memory, id, makeLines, start) {
  await memory.ingest({
    path: save(
      join(scratchFolder(), `${id}.jsonl`),
      makeLines(claudeSession(id, memory.project, start)),
    ),
  });
  await memory.observe();
}

test.each([
  [
    'Traceback (most recent call last):\n  File "a.py", line 3\n    raise KeyError(x)\nModuleNotFoundError: No module named \'yaml\'',
    "ModuleNotFoundError: No module named 'yaml'",
  ],
  [
    "src/a.ts(12,5): error TS2304: Cannot find name 'x'.\nFound 1 error.",
    "src/a.ts: error TS2304: Cannot find name 'x'",
  ],
  [
    'npm warn old\nnpm error code 1\nnpm error Missing script: "tset"',
    'npm error Missing script: "tset"',
  ],
  ['bash: line 1: pnpm: command not found', 'pnpm: command not found'],
  ['connect ECONNREFUSED 127.0.0.1:5432', 'connect ECONNREFUSED 127.0.0.1:5432'],
  ['OK (skipped=3, expected failures=2)\nDEPRECATION: this cannot last', undefined],
])('the error in an output is found: %#', (output, error) => {
  expect(errorIn(output)).toBe(error);
});

test('commands that work are learnt without their arguments; looking around and masked failures are not', async () => {
  const memory = scratchMemory();
  await work(memory, 'a', ({ bash }) => [
    bash('pnpm test src/a.test.ts'),
    bash('cd /app && pnpm test'),
    bash('ls'),
    bash('make lint', 'Error: no', 2),
    bash('cargo test 2>&1 | tail', '3 failed'),
    bash('pnpm install'),
  ]);
  expect(await memory.facts()).toEqual(['`pnpm test` works here to run tests.']);
  expect(await memory.index()).not.toContain('pnpm test');
});

test('a command stops being offered when its script is gone, or its tool is given up', async () => {
  const memory = scratchMemory();
  await work(memory, 'a', ({ bash }) => [bash('make build'), bash('npm test')]);
  await work(
    memory,
    'b',
    ({ bash, user }) => [
      bash('make build', "make: *** No rule to make target 'build'.  Stop.", 2),
      user('We moved from npm to pnpm.'),
    ],
    '2026-03-01',
  );
  expect(await memory.index()).not.toContain('Commands that work');
});

test('a fix is a fact if a set-up step or another launcher did it, and not if an edit or chance did', async () => {
  const memory = scratchMemory();
  await work(memory, 'a', ({ bash, edit }) => [
    bash('python seed.py', "ModuleNotFoundError: No module named 'yaml'", 1),
    bash('pip install pyyaml'),
    bash('python seed.py'),
    bash('python a.py', 'SyntaxError: invalid syntax', 1),
    bash('python3 a.py'),
    bash('python b.py', 'ImportError: No module named pathlib', 1),
    bash('python3 b.py'),
    bash('node c.js', 'TypeError: x is not a function', 1),
    edit('c.js'),
    bash('node c.js'),
    bash('node d.js', 'Error: connection refused', 1),
    bash('node d.js'),
  ]);
  expect(await memory.facts()).toEqual([
    `"ModuleNotFoundError: No module named 'yaml'" went away after \`pip install pyyaml\`.`,
    '"SyntaxError: invalid syntax" went away with `python3` in place of `python`.',
  ]);
});

test('a failure is recurring from its third thread on, and no longer once one of them is forgotten', async () => {
  const memory = scratchMemory();
  const fail =
    (port) =>
    ({ bash }) =>
      [1, 2, 3].flatMap(() =>
        bash('node seed.js', `Error: connect ECONNREFUSED zanzibar:${port}`, 1),
      );
  await work(memory, 'a', fail(5432));
  await work(memory, 'b', fail(5433));
  expect(await memory.facts()).toEqual([]);
  await work(memory, 'c', fail(59999));
  const patterns = async () =>
    (await memory.listObservations({})).observations.map(({ summary }) => summary);
  expect(await patterns()).toEqual([
    expect.stringMatching(
      /`node` has failed in three threads or more with "Error: connect ECONNREFUSED/,
    ),
  ]);
  // With no cure, it tells a session nothing.
  expect(await memory.facts()).toEqual([]);
  expect(await memory.index()).not.toContain('ECONNREFUSED');
  await memory.forget({ threadId: 'c' });
  expect(await patterns()).toEqual([]);
  expect(bytesUnder(memory.home)).not.toContain('59999');
});

test('a long session is compressed ten times or more, and keeps its request, every file changed and its outcome', async () => {
  const memory = scratchMemory();
  const files = Array.from({ length: 60 }, (_, at) => `src/module${at}/handler.ts`);
  await work(memory, 'a', ({ user, assistant, edit }) => [
    user('Please do this:\n\nMove the quokka billing to cents.'),
    ...longConversation(120)
      .filter(({ role }) => role === 'assistant')
      .map(({ content }, at) => [assistant(content), ...edit(files[at % 60])]),
    assistant('The wombat totals are exact now.'),
  ]);
  const { observedTokens, observationTokens } = (await memory.status()).observer;
  expect(observedTokens).toBeGreaterThan(30_000);
  expect(observedTokens / observationTokens).toBeGreaterThanOrEqual(10);
  const context = await memory.index({ threadId: 'a', maxTokens: 8000 });
  for (const part of [
    'Move the quokka billing to cents',
    'The wombat totals are exact now',
    ...files,
  ])
    expect(context).toContain(part);
});

test('a memory about a file says when that file has changed or gone', async () => {
  const memory = scratchMemory();
  const file = join(memory.project, 'src', 'pay.ts');
  mkdirSync(join(memory.project, 'src'));
  writeFileSync(file, 'one');
  await memory.store({ content: 'Amounts are in cents.', files: ['src/pay.ts', 'src/planned.ts'] });
  await work(memory, 'a', ({ edit }) => edit(file), new Date(Date.now() + 60_000).toISOString());
  const known = async () => {
    const { edges, episodes } = await memory.search({
      query: 'what do we know about this file?',
      searchFilters: { file: 'src/pay.ts' },
    });
    return [...edges, ...episodes].map(({ changedFiles }) =>
      changedFiles?.map(({ path, state }) => `${path} ${state}`).join(),
    );
  };
  expect(await known()).toEqual([undefined, undefined]);

  const later = new Date(Date.now() + 3_600_000);
  utimesSync(file, later, later);
  expect((await known())[0]).toBeUndefined();
  writeFileSync(file, 'two');
  utimesSync(file, later, later);
  expect(await known()).toEqual(['src/pay.ts changed', 'src/pay.ts changed']);
  expect(await memory.context('amounts in cents')).toContain('[src/pay.ts has changed since]');
  rmSync(file);
  expect(await known()).toEqual(['src/pay.ts gone', 'src/pay.ts gone']);
});
