import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/processes.js';
import { git } from '../support/scratch.js';
import { realClients } from './real-clients.js';

const count = (text, part) => text.split(part).length - 1;

test('what one client was told, the other knows: from history, by hook and by tool', async () => {
  const { claude, codex, threadlore, cwd } = await realClients();
  await claude(
    'We decided to keep the invoice ledger in TigerBeetle, because row locks stalled the close.',
  );
  await threadlore('init', '--claude-code', '--codex', '--yes');
  expect((await codex('Which database holds the invoice ledger?')).first).toContain('TigerBeetle');

  await codex('From now on, always run make verify-books before you commit.');
  expect(count((await claude('Good morning.')).first, 'verify-books')).toBe(1);

  await codex('Please save that note.', [
    {
      tool: 'memory_store',
      input: { content: 'The wombat fixture needs three retries.', importance: 0.2 },
    },
  ]);
  const { last } = await claude('Look it up.', [
    { tool: 'memory_search', input: { query: 'wombat fixture' } },
  ]);
  expect(
    JSON.stringify(
      JSON.parse(last)
        .messages.flatMap(({ content }) => content)
        .filter(({ type }) => type === 'tool_result'),
    ),
  ).toContain('three retries');

  // The hooks took in every turn, and nothing of our own came back in.
  const before = JSON.parse(await threadlore('status', '--json'));
  expect(JSON.parse(await threadlore('import', '--json'))).toMatchObject({
    messages: 0,
    skipped: { broken: 0, unknown: 0 },
  });
  expect(before).toMatchObject({ threads: 6, episodes: 13, facts: 3 });
  expect(git(cwd, 'status', '--porcelain')).toBe('');
  expect(
    JSON.parse(await threadlore('doctor', '--json')).checks.filter(({ status }) => status !== 'ok'),
  ).toEqual([]);
});

test('a command that fails in one client gets the fix that the other found', async () => {
  const { claude, codex, threadlore, cwd } = await realClients();
  await threadlore('init', '--claude-code', '--codex', '--yes');
  const check = (name, error) => {
    writeFileSync(
      join(cwd, `${name}.sh`),
      `test -x ${name}.flag || { echo "Error: ${error}" >&2; exit 3; }\n`,
    );
    writeFileSync(join(cwd, `${name}.flag`), '');
    return {
      run: { command: `sh ${name}.sh` },
      fix: { command: `chmod +x ${name}.flag` },
      undo: { command: `chmod -x ${name}.flag` },
    };
  };
  const [one, two] = [
    check('one', 'the quokka socket refused us'),
    check('two', 'the wombat daemon is not running'),
  ];

  await claude('Go on.', [one.run, one.fix, one.run, one.undo]);
  expect((await codex('Go on.', [one.run])).last).toMatch(
    /This error was met before.*chmod \+x one\.flag/,
  );
  await codex('Go on.', [two.run, two.fix, two.run, two.undo]);
  expect((await claude('Go on.', [two.run])).last).toMatch(
    /This error was met before.*chmod \+x two\.flag/,
  );
});

test("a resumed session gets its thread's observations, and a subagent gets the index", async () => {
  const { claude, threadlore } = await realClients();
  await threadlore('init', '--claude-code', '--yes');
  await threadlore('store', 'Never push to main.');
  await claude('Please tidy the refund export.');
  expect((await claude('Go on.', [], ['--continue'])).first).toMatch(
    /Earlier in this session.*asked: Please tidy the refund export/,
  );

  await claude('Delegate.', [
    {
      name: 'Agent',
      input: {
        description: 'Look',
        prompt: 'From now on, always indent with seven spaces.',
        subagent_type: 'general-purpose',
        run_in_background: false,
      },
    },
  ]);
  const { checks } = JSON.parse(await threadlore('doctor', '--json'));
  expect(checks).toContainEqual(
    expect.objectContaining({ name: 'Claude Code SubagentStart', status: 'ok' }),
  );
  const { edges, episodes } = JSON.parse(
    await threadlore('search', 'indent seven spaces', '--json'),
  );
  expect([edges, episodes[0].subagent]).toEqual([[], expect.any(String)]);
});

test('until Codex trusts the hooks, the server carries the index; after uninstall nothing does', async () => {
  const { claude, codex, threadlore } = await realClients();
  await threadlore('init', '--claude-code', '--codex', '--yes');
  await threadlore('store', 'Never push to quokka.');
  // Codex does not wait long for a server, so it is sure to be there only by a later request.
  expect((await codex('Hello.', [{ command: 'sleep 2' }], [])).last).toContain(
    'Never push to quokka',
  );
  await threadlore('uninstall');
  for (const client of [claude, codex])
    expect((await client('Hello.')).first).not.toContain('quokka');
});

test('as a plugin, it is valid, and gives Claude Code the hooks, the tools, and the index once', async () => {
  const { claude, threadlore, validatePlugin } = await realClients();
  expect(await validatePlugin(ROOT)).toMatch(/Validation passed\s*$/);
  await threadlore('store', 'Always run make verify-books before you commit.');
  const { first } = await claude('We use TigerBeetle for the ledger.', [], ['--plugin-dir', ROOT]);
  expect(count(first, 'verify-books')).toBe(1);
  expect(first).toContain('mcp__plugin_threadlore_threadlore__memory_search');
  expect(await threadlore('context')).toContain('TigerBeetle');
});
