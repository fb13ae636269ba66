import { describe, expect, test } from 'vitest';
import { bytesUnder } from '../support/scratch.js';
import { chained, scratchSession } from '../support/transcripts.js';

const statusesIn = (messages) =>
  messages.flatMap(({ toolCall }) => (toolCall ? [toolCall.exitCode] : []));

describe('a command has neither passed nor failed', () => {
  test.each([
    ['started in the background', { run_in_background: true }, 'Started as b1.', false],
    ['moved to the background', {}, 'Still going.', false, { backgroundTaskId: 'b1' }],
    ['said to be in the background', {}, 'Command running in background with ID: b1', false],
    ['interrupted', {}, '3 of 9 passed', false, { interrupted: true }],
    ['timed out', {}, 'Exit code 143\nCommand timed out after 1m 0s', true],
    ['not approved', {}, 'This command requires approval', true],
    ['stopped by a hook', {}, 'PreToolUse:Bash hook error: not today', true],
  ])('in Claude Code, if it was %s', async (_, input, output, isError, toolUseResult) => {
    const { memory, claude, load, messages } = scratchSession();
    const [call, result] = claude.tool('Bash', { command: 'make test', ...input }, output, isError);
    await load(chained([claude.user('Run them.'), call, { ...result, toolUseResult }]));
    expect(statusesIn(await messages())).toEqual([undefined]);
    expect(await memory.facts()).toEqual([]);
  });

  test.each([
    ['declined', { status: 'declined', exit_code: 1 }],
    ['timed out', { exit_code: 124 }],
    ['never started', { exit_code: -1 }],
  ])('in Codex, if it was %s', async (_, fields) => {
    const { memory, codex, load, messages } = scratchSession();
    const { header, user, event } = codex();
    const command = ['bash', '-lc', 'make test'];
    await load([
      header,
      user('Run them.'),
      event({ type: 'exec_command_end', call_id: 'c', command, ...fields }),
    ]);
    expect(statusesIn(await messages())).toEqual([undefined]);
    expect(await memory.facts()).toEqual([]);
  });
});

test.each([
  ['ok: a refund requires approval', 0],
  ['Error: the request was blocked by CORS', 1],
  ['FAIL a refund requires approval', 1],
])('a command that prints %j keeps its status', async (output, status) => {
  const { claude, load, messages } = scratchSession();
  await load(chained([claude.user('Run them.'), claude.bash('make test', output, status)]));
  expect(statusesIn(await messages())).toEqual([status]);
});

describe("an unknown tool's arguments", () => {
  const input = {
    title: 'Walrus page is blank',
    fields: { labels: ['heron'], sql: 'DROP VIEW otters' },
  };

  test.each(['Claude Code', 'Codex'])('can be searched in %s, at any depth', async (client) => {
    const { memory, claude, codex, load } = scratchSession();
    const { header, event } = codex();
    const invocation = { server: 'desk', tool: 'file', arguments: input };
    await load(
      client === 'Codex'
        ? [
            header,
            event({ type: 'mcp_tool_call_end', call_id: 'c', invocation, result: { Ok: {} } }),
          ]
        : claude.tool('mcp__desk__file', input),
    );
    for (const word of ['Walrus', 'heron', 'otters'])
      expect(await memory.found(word)).toEqual([expect.stringContaining(word)]);
  });

  test('are kept without secrets and private parts', async () => {
    const { memory, claude, load } = scratchSession();
    const login = {
      host: 'heron',
      auth: { password: 'plum-Tree-41' },
      note: '<private>quince</private>',
    };
    await load(claude.tool('mcp__db__connect', login));
    expect(await memory.found('heron')).toHaveLength(1);
    expect(bytesUnder(memory.home)).not.toMatch(/plum-tree|quince/);
  });

  test('keep the call out if they name an excluded file', async () => {
    const { claude, load, voices } = scratchSession({ exclude: 'payroll' });
    await load([
      claude.user('Read it.'),
      claude.tool('mcp__fs__open', { target: 'payroll/may.csv' }, 'Ann,900'),
    ]);
    expect(await voices()).toEqual(['user: Read it.']);
  });
});
