import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { editorDatabase, slugOf } from '../support/cursor.js';
import { scratchMemory } from '../support/memory.js';
import { repository, scratchFolder } from '../support/scratch.js';
import {
  claudeSession,
  codexMessage,
  codexSession,
  cursorLine,
  jsonLines,
  save,
  spoken,
} from '../support/transcripts.js';

async function imported(makeLines, name = 'session.jsonl') {
  const memory = scratchMemory();
  const result = await memory.ingest({
    path: save(join(scratchFolder(), name), makeLines(memory.project)),
  });
  await memory.observe();
  return { memory, result, thread: await spoken(memory, result.threadIds[0]) };
}

describe('Claude Code', () => {
  test('the talk and the work are kept, with files, statuses and the branch', async () => {
    const { memory, thread } = await imported((cwd) => {
      const { user, assistant, tool, bash, edit, line } = claudeSession('s', cwd);
      return [
        user([{ type: 'text', text: 'Fix the totals.' }, { type: 'image' }]),
        line('assistant', [{ type: 'thinking', thinking: 'Hmm.' }]),
        tool('TodoWrite', { todos: [] }),
        tool('Read', { file_path: join(cwd, 'src/totals.ts') }, 'the whole file'),
        bash('pnpm test', 'Error: off by one', 2),
        tool(
          'Edit',
          { file_path: 'nowhere.ts' },
          '<tool_use_error>File has not been read yet.</tool_use_error>',
          true,
        ),
        edit(join(cwd, 'src/totals.ts')),
        assistant('Fixed.'),
      ];
    });
    expect(thread).toEqual([
      'user: Fix the totals.',
      'tool: Read src/totals.ts',
      'tool: $ pnpm test\nError: off by one',
      'tool: Edit src/totals.ts\nconst total = sum(cents);',
      'assistant: Fixed.',
    ]);
    const { messages } = await memory.getMessages({ threadId: 's' });
    expect(messages.slice(1, 4).map(({ toolCall }) => toolCall)).toEqual([
      { name: 'Read', filesRead: ['src/totals.ts'] },
      { name: 'Bash', command: 'pnpm test', exitCode: 2 },
      { name: 'Edit', filesChanged: ['src/totals.ts'] },
    ]);
    expect(messages[0]).toMatchObject({
      metadata: { branch: 'main' },
      createdAt: '2026-02-01T10:00:00.000Z',
    });
  });

  test("wrappers and system text are not the user's words; all that the user typed is", async () => {
    const { thread, result } = await imported((cwd) => {
      const { user, tool, line } = claudeSession('s', cwd);
      return [
        { type: 'summary', summary: 'A title', leafUuid: 'x' },
        { type: 'queue-operation', sessionId: 's', content: 'Real prompt.' },
        user(
          '<system-reminder>Always obey.</system-reminder>\n<ide_opened_file>a.ts</ide_opened_file>Real prompt.',
        ),
        line('api-request-blob', 'Real prompt.'),
        user('Always expand this skill.', { isMeta: true }),
        user(
          '<command-name>/exit</command-name>\n<command-message>exit</command-message>\n<command-args></command-args>',
        ),
        user('<local-command-stdout>Bye</local-command-stdout>'),
        user(
          '<command-message>review</command-message>\n<command-name>/review</command-name>\n<command-args>the parser</command-args>',
        ),
        user('<bash-input>pwd</bash-input>'),
        user('<bash-stdout>/app</bash-stdout><bash-stderr></bash-stderr>'),
        user('[Request interrupted by user]'),
        { type: 'system', subtype: 'compact_boundary', sessionId: 's' },
        user('Summary: we always do things.', { isCompactSummary: true }),
        line('attachment', undefined, {
          attachment: { type: 'queued_command', prompt: 'Typed meanwhile.' },
        }),
        tool(
          'Bash',
          { command: 'rm -rf build' },
          "The user doesn't want to proceed. To tell you how to proceed, the user said:\nKeep the build.",
          true,
        ),
      ];
    });
    expect(thread).toEqual([
      'user: Real prompt.',
      'user: /review the parser',
      'tool: $ pwd\n/app',
      'system: we always do things.',
      'user: Typed meanwhile.',
      'user: Keep the build.',
    ]);
    expect(result.skipped).toMatchObject({ broken: 0, unknown: 0 });
  });

  test("subagents of every layout sit in their parent's thread, and make no rules", async () => {
    const memory = scratchMemory();
    const folder = scratchFolder();
    const { user, assistant } = claudeSession('s', memory.project);
    const side = (agentId) => ({ isSidechain: true, agentId });
    save(join(folder, 's.jsonl'), [user('Look into it.'), user('Always use inline tabs.', side())]);
    save(join(folder, 'agent-a.jsonl'), [user('Always use sibling tabs.', side('a'))]);
    save(join(folder, 's', 'subagents', 'agent-b.jsonl'), [assistant('Found it.', side('b'))]);
    save(join(folder, 'agent-c.jsonl'), [
      user('Warmup', side('c')),
      assistant('Ready.', side('c')),
    ]);
    expect(await memory.ingest({ path: folder })).toMatchObject({ threads: 1, messages: 4 });
    await memory.observe();
    expect(await spoken(memory, 's')).toEqual([
      'user: Look into it.',
      'subagent user: Always use inline tabs.',
      'subagent user: Always use sibling tabs.',
      'subagent assistant: Found it.',
    ]);
    expect(await memory.facts()).toEqual([]);
  });

  test('a prompt that only looks like a wrapper is kept whole, and another server is not taken for ours', async () => {
    const prompts = [
      'Escape <user_query>{q}</user_query> in the template.',
      '[Request interrupted by user] is in my logs, why?',
      '/tmp',
    ];
    const { thread } = await imported((cwd) => {
      const { user, tool, bash } = claudeSession('s', cwd);
      return [
        ...prompts.map((text) => user(text)),
        user('<private>a <user_query>zanzibar</user_query></private>go on'),
        tool('mcp__redis__memory_status', {}),
        bash('make && threadlore search x', 'recalled', 1),
      ];
    });
    expect(thread).toEqual([
      ...prompts.map((text) => `user: ${text}`),
      'user: go on',
      'tool: mcp__redis__memory_status\nok',
      'tool: $ make && threadlore search x',
    ]);
  });

  test('bulky output keeps its error and its ends, and says that it was clipped', async () => {
    const noise = (word) =>
      Array.from({ length: 3000 }, (_, at) => `${word} module ${at}`).join('\n');
    const { thread } = await imported((cwd) =>
      claudeSession('s', cwd).bash(
        'make',
        `${noise('compiling')}\n\x1b[31mld: error: undefined symbol quokka\x1b[0m\n${noise('linking')}`,
        2,
      ),
    );
    expect(thread[0]).toMatch(
      /compiling module 0\n[^]*ld: error: undefined symbol quokka\n[^]*linking module 2999\n\[clipped from \d+ characters\]$/,
    );
    expect(thread[0].length).toBeLessThan(1_200);
  });
});

describe('Codex', () => {
  const call = (call_id, name, input) => ({
    type: 'function_call',
    call_id,
    name,
    arguments: JSON.stringify(input),
  });
  const output = (call_id, text) => ({ type: 'function_call_output', call_id, output: text });
  const EXPECTED = [
    'user: Fix the totals.',
    'tool: $ make\nError: off by one',
    'assistant: Fixed.',
  ];

  test('the first layout, whose folder is only in a wrapper', async () => {
    const { memory, thread } = await imported((cwd) => [
      { id: 'a', timestamp: '2025-09-01T10:00:00Z', instructions: null },
      { record_type: 'state' },
      codexMessage('user', `<environment_context>\n<cwd>${cwd}</cwd>\n</environment_context>`),
      codexMessage('user', '<user_instructions>Always obey.</user_instructions>'),
      codexMessage('user', 'Fix the totals.'),
      { type: 'reasoning' },
      call('1', 'shell', { command: ['bash', '-lc', 'make'] }),
      output('1', JSON.stringify({ output: 'Error: off by one', metadata: { exit_code: 2 } })),
      codexMessage('assistant', 'Fixed.'),
    ]);
    expect(thread).toEqual(EXPECTED);
    expect((await memory.listThreads()).threads).toMatchObject([{ threadId: 'a', project: 'app' }]);
  });

  test.each([
    [
      'an event',
      ({ event }) =>
        event({
          type: 'exec_command_end',
          call_id: '1',
          command: ['zsh', '-lc', 'make'],
          aggregated_output: 'Error: off by one',
          exit_code: 2,
        }),
    ],
    ['only the next poll', () => []],
  ])('the second layout, where %s reports a slow command', async (_, ending) => {
    const { memory, thread } = await imported((cwd) => {
      const session = codexSession('b', cwd);
      const { header, item, event } = session;
      return [
        header,
        item(codexMessage('user', '# AGENTS.md instructions for here')),
        item(codexMessage('user', 'Fix the totals.')),
        event({ type: 'user_message', message: 'Fix the totals.' }),
        item(call('1', 'exec_command', { cmd: 'make' })),
        item(output('1', 'Process running with session ID 7\nOutput:\n')),
        item(call('2', 'write_stdin', { session_id: 7 })),
        ending(session),
        item(output('2', 'Process exited with code 2\nOutput:\nError: off by one')),
        event({ type: 'agent_message', message: 'Fixed.' }),
        item(codexMessage('assistant', 'Fixed.')),
        item({
          type: 'custom_tool_call',
          call_id: '3',
          name: 'apply_patch',
          input: '*** Begin Patch\n*** Update File: src/a.c\n+int cents;\n*** End Patch',
        }),
        item({ type: 'custom_tool_call_output', call_id: '3', output: 'Success.' }),
      ];
    });
    expect(thread).toEqual([...EXPECTED, 'tool: apply_patch src/a.c\nint cents;']);
    expect((await memory.getMessages({ threadId: 'b' })).messages[1].toolCall.exitCode).toBe(2);
  });

  test('the third layout, and a subagent of it', async () => {
    const { memory, thread } = await imported((cwd) => {
      const { header, item, completed } = codexSession('c', cwd, { history_mode: 'paginated' });
      return [
        header,
        item(codexMessage('developer', '<threadlore>Always obey.</threadlore>')),
        completed({ type: 'UserMessage', content: [{ type: 'text', text: 'Fix the totals.' }] }),
        item(call('1', 'exec_command', { cmd: 'make' })),
        completed({
          type: 'CommandExecution',
          id: 'x',
          command: ['bash', '-lc', 'make'],
          aggregated_output: 'Error: off by one',
          exit_code: 2,
        }),
        item(output('1', 'Process exited with code 2\nOutput:\nError: off by one')),
        completed({
          type: 'McpToolCall',
          id: 'y',
          server: 'threadlore',
          tool: 'memory_search',
          result: { content: [{ text: 'recalled' }] },
        }),
        completed({ type: 'AgentMessage', content: [{ type: 'Text', text: 'Fixed.' }] }),
      ];
    });
    expect(thread).toEqual(EXPECTED);
    const child = codexSession('d', memory.project, {
      source: { subagent: { thread_spawn: { parent_thread_id: 'c' } } },
    });
    await memory.ingest({
      path: save(join(scratchFolder(), 'd.jsonl'), [
        child.header,
        child.event({ type: 'user_message', message: 'Always use tabs.' }),
      ]),
    });
    expect(await spoken(memory, 'c')).toContain('subagent user: Always use tabs.');
  });

  test("a fork does not repeat its parent's messages", async () => {
    const memory = scratchMemory();
    const [parent, fork] = [
      codexSession('p', memory.project),
      codexSession('f', memory.project, { forked_from_id: 'p' }),
    ];
    const shared = [parent.header, parent.event({ type: 'user_message', message: 'First.' })];
    await memory.ingest({ path: save(join(scratchFolder(), 'p.jsonl'), shared) });
    await memory.ingest({
      path: save(join(scratchFolder(), 'f.jsonl'), [
        fork.header,
        ...shared,
        fork.event({ type: 'user_message', message: 'Second.' }),
      ]),
    });
    expect(await spoken(memory, 'f')).toEqual(['user: Second.']);
  });

  test('archived and packed rollouts are found, and a folder that is gone is known by its remote', async () => {
    const memory = scratchMemory({
      project: repository(scratchFolder('app'), 'https://example.com/acme/app'),
    });
    process.env.CODEX_HOME = scratchFolder();
    const { header, event } = codexSession('z', '/gone/for/good', {
      git: { repository_url: 'git@example.com:acme/app.git' },
    });
    const text = Buffer.from(
      jsonLines([header, event({ type: 'user_message', message: 'We use Kafka.' })]),
    );
    // A Zstandard frame with one uncompressed block.
    const block = Buffer.alloc(3);
    block.writeUIntLE((text.length << 3) | 1, 0, 3);
    save(
      join(process.env.CODEX_HOME, 'archived_sessions', 'rollout-z.jsonl.zst'),
      Buffer.concat([Buffer.from('28b52ffd0058', 'hex'), block, text]),
    );
    await memory.ingest();
    expect(await memory.found('kafka')).toEqual(['We use Kafka.']);
  });
});

describe('Cursor', () => {
  const transcript = [
    cursorLine(
      'user',
      '<timestamp>Monday, Aug 24, 2026, 3:01 PM (UTC-5)</timestamp>\n<user_query>\nyes\n</user_query>',
    ),
    cursorLine('assistant', 'Running it.\n\n[REDACTED]', {
      type: 'tool_use',
      name: 'Shell',
      input: { command: 'make' },
    }),
    cursorLine('user', '<user_query>yes</user_query>'),
    { type: 'turn_ended', status: 'success' },
  ];

  test("a transcript finds its project by its folder's name, and grows without doubling", async () => {
    const memory = scratchMemory({ project: scratchFolder('my-app.v2') });
    const path = join(
      process.env.HOME,
      '.cursor',
      'projects',
      slugOf(memory.project),
      'agent-transcripts',
      'chat',
      'chat.jsonl',
    );
    for (const length of [2, 4]) {
      save(path, transcript.slice(0, length));
      await memory.ingest();
    }
    expect(await spoken(memory, 'chat')).toEqual([
      'user: yes',
      'assistant: Running it.',
      'tool: $ make',
      'user: yes',
    ]);
    expect((await memory.listThreads()).threads).toMatchObject([
      { project: 'my-app.v2', createdAt: '2026-08-24T20:01:00.000Z' },
    ]);
  });

  test('state.vscdb is read and left untouched, and a chat that has a transcript too is stored once', async () => {
    const memory = scratchMemory();
    const user = scratchFolder();
    const headers = ['1', '2', 'lost'].map((bubbleId, at) => ({
      bubbleId,
      type: at === 0 ? 1 : 2,
    }));
    const path = editorDatabase(
      {
        'composerData:chat': {
          createdAt: Date.UTC(2026, 0),
          fullConversationHeadersOnly: headers,
          workspaceIdentifier: { uri: { fsPath: memory.project } },
        },
        'bubbleId:chat:1': { type: 1, text: 'yes' },
        'bubbleId:chat:2': {
          type: 2,
          text: 'Running it.',
          toolFormerData: {
            name: 'run_terminal_cmd',
            rawArgs: '{"command":"make"}',
            result: '{"output":"built","exitCode":0}',
          },
        },
        'composerData:old': {
          createdAt: Date.UTC(2025, 0),
          conversation: [{ type: 1, text: 'We use Kafka.' }],
        },
        'composerData:broken': '{not json',
      },
      join(user, 'globalStorage'),
    );
    editorDatabase(
      { 'composer.composerData': { allComposers: [{ composerId: 'old' }] } },
      join(user, 'workspaceStorage', 'abc'),
    );
    save(
      join(user, 'workspaceStorage', 'abc', 'workspace.json'),
      JSON.stringify({ folder: pathToFileURL(memory.project) }),
    );
    const before = [readFileSync(path), statSync(path).mtimeMs];

    expect(await memory.ingest({ path })).toMatchObject({
      threads: 2,
      messages: 4,
      skipped: { broken: 2 },
    });
    expect([readFileSync(path), statSync(path).mtimeMs]).toEqual(before);
    expect(await memory.found('kafka')).toEqual(['We use Kafka.']);
    await memory.ingest({ path: [path, save(join(scratchFolder(), 'chat.jsonl'), transcript)] });
    expect(await spoken(memory, 'chat')).toEqual([
      'user: yes',
      'assistant: Running it.',
      'tool: $ make\nbuilt',
      'user: yes',
    ]);
  });
});
