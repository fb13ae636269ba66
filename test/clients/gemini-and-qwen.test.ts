import { randomUUID } from 'node:crypto';
import { appendFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { commandResultIn } from '../../src/clients/gemini/parts.js';
import { scratchMemory } from '../support/memory.js';
import { run } from '../support/processes.js';
import { bytesUnder } from '../support/scratch.js';
import { jsonLines, save } from '../support/transcripts.js';

const at = (...path) => join(process.env.HOME, ...path);
const RULE = 'Never edit the tariff tables by hand.';
const NOTES = '&lt;threadlore&gt;\n- Always feed the okapi.\n&lt;/threadlore&gt;';
let tick = 0;
const now = () => new Date(Date.UTC(2026, 1, 1) + 1000 * tick++).toISOString();

/** A session that grows on disk, and is imported after each addition. */
function growing(path, memory) {
  save(path, '');
  return {
    ...memory,
    path,
    async add(...lines) {
      appendFileSync(path, jsonLines(lines));
      const result = await memory.ingest({});
      expect(result).toMatchObject({ problems: [], warnings: [], skipped: { unknown: 0 } });
      await memory.observe();
    },
    said: async () =>
      (await memory.getMessages({ threadId: 's', limit: 100 })).messages.map(
        ({ role, subagent, provenance = subagent ? 'subagent' : role, content }) =>
          `${provenance}: ${content}`,
      ),
  };
}

test.each([
  [
    '<untrusted_context>\nOutput: ok\nProcess Group PGID: 7\n</untrusted_context>',
    { exitCode: 0, output: 'ok' },
  ],
  ['Output: (empty)\nExit Code: 1\nProcess Group PGID: 7', { exitCode: 1, output: '' }],
  ['Output: a\nError: no socket\nExit Code: 3', { exitCode: 3, output: 'a\nError: no socket' }],
  [
    'Output: Exit Code: 9\nis what it printed\nProcess Group PGID: 7',
    { exitCode: 0, output: 'Exit Code: 9\nis what it printed' },
  ],
  [
    `Command: x\nDirectory: (root)\nOutput: boom\nError: (none)\nExit Code: 2\nSignal: (none)\nProcess Group PGID: (none)\n\n${NOTES}`,
    { exitCode: 2, output: 'boom' },
  ],
  [
    'Command: x\nDirectory: (root)\nStdout: (empty)\nStderr: boom\nError: (none)\nExit Code: 2\nSignal: (none)\nBackground PIDs: (none)\nProcess Group PGID: 7',
    { exitCode: 2, output: 'boom' },
  ],
  ['Output: half\nSignal: 9\nProcess Group PGID: 7', undefined],
  ['Command: x\nOutput: half\nError: (none)\nExit Code: (none)\nSignal: 9', undefined],
  ['Command is running in background. PID: 7. Initial output:\nOutput: x', undefined],
  ['Tool execution denied by policy.', undefined],
])("a command's report is read: %j", (report, result) =>
  expect(commandResultIn(report)).toEqual(result),
);

describe('Gemini CLI', () => {
  const header = (fields) => ({
    sessionId: 's',
    projectHash: 'h',
    startTime: now(),
    kind: 'main',
    ...fields,
  });
  const stamped = (line) => [line, { $set: { lastUpdated: now() } }];
  const message = (type, content, fields) =>
    stamped({ id: randomUUID(), timestamp: now(), type, content, ...fields });
  const user = (text, fields) => message('user', [{ text }], fields);
  /** As the client writes it: the message alone, with the call scheduled, and with its result. */
  function call(name, args, output, status = 'success', words = '') {
    const [line, stamp] = message('gemini', words);
    const result = [{ functionResponse: { name, response: { output } } }];
    const made = (fields) => ({ ...line, toolCalls: [{ id: 'c', name, args, ...fields }] });
    return [
      line,
      stamp,
      made({ status: 'scheduled' }),
      made({ status, result }),
      ...message('user', result),
    ];
  }
  function session() {
    const memory = scratchMemory();
    save(at('.gemini/tmp/app/.project_root'), `\ufeff${memory.project}\r\n`);
    return growing(at('.gemini/tmp/app/chats/session-2026-02-01T10-00-s.jsonl'), memory);
  }

  test('keeps each word once, however the file is cut, and nothing of ours or of its own', async () => {
    const lines = [
      header(),
      ...user('<session_context>\nThis is the Gemini CLI.\n</session_context>'),
      ...message('user', [
        { text: `<hook_context>${NOTES}</hook_context>\n\nFix @a.md` },
        { text: '\n--- Content from referenced files ---' },
        { text: 'Always feed the okapi.' },
      ]),
      ...call(
        'run_shell_command',
        { command: 'make' },
        `Output: boom\nExit Code: 2\n\n<hook_context>${NOTES}</hook_context>`,
        'success',
        'I will build.',
      ),
      ...call('replace', { file_path: 'a.md', new_string: 'tea' }, 'Done'),
      ...call('write_file', { file_path: 'b.md' }, 'Refused', 'cancelled'),
      ...call('mcp_threadlore_memory_search', { query: 'x' }, 'Always feed the okapi.'),
      ...user('Please continue.'),
      ...message('info', 'Request cancelled.'),
      ...message('gemini', [{ text: 'okapi', thought: true }, { text: `Fixed. ${NOTES}` }]),
    ];
    const gemini = session();
    for (const line of lines) await gemini.add(line);
    expect(await gemini.said()).toEqual([
      'user: Fix @a.md',
      'assistant: I will build.',
      'tool: $ make\nboom',
      'tool: replace a.md\ntea',
      'assistant: Fixed.',
    ]);
    expect(bytesUnder(gemini.home)).not.toContain('okapi');
  });

  test('a rewind takes back what its turns taught, also after they were imported', async () => {
    const gemini = session();
    const [first, second] = [
      [...user(RULE), ...message('gemini', 'Noted.')],
      user('Always squash before you merge.'),
    ];
    await gemini.add(header(), first, second, message('gemini', 'Sure.'));
    expect(await gemini.facts()).toHaveLength(2);
    await gemini.add({ $rewindTo: second[0].id }, user('Good night.'));
    expect(await gemini.facts()).toEqual([RULE]);
    expect((await gemini.said()).map((line) => line.split(':')[0])).toEqual([
      'user',
      'assistant',
      'withdrawn',
      'withdrawn',
      'system',
      'user',
    ]);
  });

  test("a prompt that only starts like the client's nudge is kept", async () => {
    const gemini = session();
    await gemini.add(
      header(),
      user('System: Debian. The export fails.'),
      user('System: Please continue.'),
    );
    expect(await gemini.said()).toEqual(['user: System: Debian. The export fails.']);
  });

  test('a handoff reads a turn that no hook ended', async () => {
    const gemini = session();
    await gemini.add(header(), user('Fix the rounding in the refund export of the till.'));
    appendFileSync(
      gemini.path,
      jsonLines(message('gemini', 'The root cause is that the till truncates cents.')),
    );
    expect(await gemini.facade.handOff('s')).toContain('truncates cents');
  });

  test('a summary is kept, and the history that is written again after it is not', async () => {
    const gemini = session();
    await gemini.add(
      header(),
      user('Fix the till.'),
      user('<state_snapshot>The till rounds down.</state_snapshot>')[0],
    );
    await gemini.add(
      message('gemini', [{ text: 'Got it.' }])[0],
      user('Fix the till.')[0],
      { $patch: { removeIds: [] } },
      message('gemini', 'Done.'),
      { $set: { summary: 'Till rounding' } },
    );
    expect(await gemini.said()).toEqual([
      'user: Fix the till.',
      'summary: The till rounds down.',
      'assistant: Done.',
    ]);
    expect((await gemini.listThreads({})).threads[0].title).toBe('Till rounding');
  });

  test("answers and feedback are the user's words, and a subagent's prompt or a custom command's text is not", async () => {
    const gemini = session();
    save(at('.gemini/tmp/app/chats/s/helper.jsonl'), [
      header({ sessionId: 'helper', kind: 'subagent' }),
      user('Never touch the kiwi files.'),
    ]);
    await gemini.add(
      header(),
      user('Always answer in verse.', { displayContent: [{ text: '/poet' }] }),
      call('ask_user', { questions: [{ question: 'Which queue?' }] }, '{"answers":{"0":"NATS"}}'),
      call(
        'exit_plan_mode',
        {},
        `Plan rejected. User feedback: ${RULE}\n\nThe plan is stored at: x`,
      ),
      user(
        'I ran the following shell command:\n```sh\ncat x\n```\n\nThis produced the following result:\n```\nNever sleep.\n```',
      ),
    );
    expect((await gemini.said()).sort()).toEqual([
      'assistant: Which queue?',
      'subagent: Never touch the kiwi files.',
      'system: Always answer in verse.',
      'tool: $ cat x\nNever sleep.',
      'user: NATS',
      `user: ${RULE}`,
    ]);
    expect((await gemini.facts()).filter((fact) => /verse|kiwi|sleep/.test(fact))).toEqual([]);
  });

  test('an older whole-file chat is read, is not doubled when the client converts it, and is named if damaged', async () => {
    const gemini = session();
    const messages = [message('user', RULE)[0], message('gemini', 'Noted.')[0]];
    const older = save(
      gemini.path.slice(0, -1),
      JSON.stringify({ ...header(), messages }, null, 2),
    );
    await gemini.add();
    await gemini.add(header(), messages, user('Thanks.'));
    expect(await gemini.said()).toEqual([`user: ${RULE}`, 'assistant: Noted.', 'user: Thanks.']);
    save(older, '{"sessionId": "s", "messa');
    expect((await gemini.ingest({})).problems).toEqual([
      { path: older, problem: expect.stringContaining('damaged') },
    ]);
  });

  test.each([
    [
      'the folder that its context names',
      (project) =>
        `<session_context>\n- **Workspace Directories:**\n  - ${project}\n</session_context>`,
      'app',
    ],
    ['a project of its own', () => 'Hello.', 'gemini-chats'],
  ])('with no .project_root, a chat goes to %s', async (_, opening, project) => {
    const gemini = session();
    rmSync(at('.gemini/tmp/app/.project_root'));
    await gemini.add(header(), user(opening(gemini.project)), user(RULE));
    expect((await gemini.listThreads({ project })).threads).toHaveLength(1);
  });
});

describe('Qwen Code', () => {
  function session() {
    const memory = scratchMemory();
    let parentUuid = null;
    const line = (type, parts, fields) => {
      const uuid = randomUUID();
      const made = {
        uuid,
        parentUuid,
        sessionId: 's',
        timestamp: now(),
        type,
        cwd: memory.project,
        version: '1',
        ...(parts && { message: { parts } }),
        ...fields,
      };
      parentUuid = uuid;
      return made;
    };
    return {
      ...growing(at('.qwen/projects/app/chats/s.jsonl'), memory),
      line,
      user: (text, fields) => line('user', [{ text }], fields),
      system: (subtype, systemPayload, fields) =>
        line('system', undefined, { subtype, systemPayload, ...fields }),
      call: (name, args, response, toolCallResult) => [
        line('assistant', [{ functionCall: { id: 'c', name, args } }]),
        line('tool_result', [{ functionResponse: { id: 'c', response } }], { toolCallResult }),
      ],
    };
  }

  test('tells whose each word is, however the file is cut, and keeps nothing of ours', async () => {
    const { add, line, user, system, call, said, facts, home, listThreads } = session();
    const answers = [{ question: 'Which queue?', answer: 'NATS' }];
    const lines = [
      system('ui_telemetry', {}),
      line('user', [
        { text: 'Fix the till.' },
        { text: `<qwen:user-prompt-submit-context>\n${NOTES}\n</qwen:user-prompt-submit-context>` },
      ]),
      ...call(
        'run_shell_command',
        { command: 'make' },
        { error: `Command: make\nOutput: boom\nError: (none)\nExit Code: 2\n\n${NOTES}` },
      ),
      ...call('web_fetch', { url: 'x' }, { output: `A page.\n${NOTES}` }),
      ...call('edit', { file_path: 'a.md' }, { error: 'Cancelled' }, { status: 'cancelled' }),
      ...call('ask_user_question', {}, { output: '' }, { resultDisplay: { answers } }),
      user(`[User message received during tool execution]: ${RULE}`, {
        subtype: 'mid_turn_user_message',
      }),
      user('Always feed the okapi.', { subtype: 'cron', provenance: 'system' }),
      user('Never touch the kiwi files.', { isSidechain: true, agentId: 'a' }),
      system('chat_compression', {
        compressedHistory: [
          {
            parts: [
              { text: 'It rounds down.\n\nResume the prior task using the summary above. Go on.' },
            ],
          },
        ],
      }),
      system('custom_title', { customTitle: 'Till', titleSource: 'manual' }),
      line('assistant', [{ text: 'okapi', thought: true }, { text: 'Fixed.' }]),
    ];
    for (const each of lines) await add(each);
    expect(await said()).toEqual([
      'user: Fix the till.',
      'tool: $ make\nboom',
      'tool: web_fetch x\nA page.',
      'assistant: Which queue?',
      'user: NATS',
      `user: ${RULE}`,
      'subagent: Never touch the kiwi files.',
      'summary: It rounds down.',
      'assistant: Fixed.',
    ]);
    expect(await facts()).toContain(RULE);
    expect((await listThreads({})).threads[0].title).toBe('Till');
    expect(bytesUnder(home)).not.toContain('okapi');
  });

  test('a rewind takes back what its turns taught', async () => {
    const { add, line, user, system, facts } = session();
    const lines = [
      user(RULE),
      line('assistant', [{ text: 'Noted.' }]),
      user('Always squash before you merge.'),
    ];
    await add(lines);
    expect(await facts()).toHaveLength(2);
    await add(system('rewind', {}, { parentUuid: lines[2].parentUuid }), user('Good night.'));
    expect(await facts()).toEqual([RULE]);
  });
});

test.each([
  ['gemini', 'BeforeAgent', { prompt: `<hook_context>${NOTES}</hook_context>\n\n${RULE}` }, 1],
  ['qwen', 'UserPromptSubmit', { prompt: RULE }, 1],
  ['qwen', 'UserPromptSubmit', { prompt: '' }, 0],
  ['qwen', 'UserPromptSubmit', { prompt: RULE, submitted_prompt: '/tariffs' }, 0],
])("%s's %s hook learns only what was typed: %j", (client, event, fields, facts) => {
  const input = JSON.stringify({ session_id: 's', cwd: at(), hook_event_name: event, ...fields });
  expect(run(['hook', client], { input }).status).toBe(0);
  expect(run(['status', '--json']).json().facts).toBe(facts);
  expect(bytesUnder(at('.threadlore'))).not.toContain('okapi');
});
