import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdirSync, openSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { runHook } from '../../src/hook.js';
import { openDatabase } from '../../src/store/sqlite/index.js';
import { scratchMemory, tokens, user as userMessage } from '../support/memory.js';
import { BIN, run } from '../support/processes.js';
import { bytesUnder, git, repository, scratchFolder } from '../support/scratch.js';
import { claudeSession, cursorLine, save, spoken } from '../support/transcripts.js';

/** A project with the built hook, fired as its clients fire it. */
function hooked() {
  const memory = scratchMemory({
    home: join(process.env.HOME, '.threadlore'),
    project: repository(scratchFolder('app')),
  });
  const raw = (client, payload) => {
    const { status, stdout, stderr } = run(['hook', client], { input: JSON.stringify(payload) });
    expect([status, stderr]).toEqual([0, '']);
    return stdout && JSON.parse(stdout);
  };
  const fire = (hook_event_name, fields, client = 'claude-code') =>
    raw(client, { session_id: 'now', cwd: memory.project, hook_event_name, ...fields })
      .hookSpecificOutput?.additionalContext;
  const cursor = (hook_event_name, fields, client = 'cursor') =>
    raw(client, {
      conversation_id: 'chat',
      generation_id: 'g1',
      cursor_version: '3.20',
      workspace_roots: [memory.project],
      hook_event_name,
      ...fields,
    });
  return {
    memory,
    raw,
    fire,
    cursor,
    prompt: (prompt, fields) => fire('UserPromptSubmit', { prompt, ...fields }),
  };
}

describe('at the start', () => {
  test.each(['claude-code', 'codex'])(
    '%s gets Layer 0 with a rule that only a hook has seen, in exactly its shape',
    (client) => {
      const { raw, fire, memory } = hooked();
      expect(fire('SessionStart', { source: 'startup' }, client)).toContain('Memory is empty');
      expect(fire('UserPromptSubmit', { prompt: 'Never push to main.' }, client)).toBeUndefined();
      for (const hook_event_name of ['SessionStart', 'SubagentStart']) {
        expect(
          raw(client, { session_id: 'next', cwd: join(memory.project, 'src'), hook_event_name }),
        ).toEqual({
          hookSpecificOutput: {
            hookEventName: hook_event_name,
            additionalContext: expect.stringContaining('- Never push to main.'),
          },
        });
      }
    },
  );

  test('a statement with none of the usual words is learnt by the end of its turn', () => {
    const { fire, prompt } = hooked();
    prompt('My editor is Helix.');
    fire('Stop', { last_assistant_message: 'Noted.' });
    expect(fire('SessionStart', { session_id: 'next' })).toContain('editor is Helix.');
  });

  test('the last turn is in Layer 0 as soon as it has ended', () => {
    const { fire, prompt } = hooked();
    fire('SessionStart', {});
    prompt('Fix the rounding bug.');
    fire('Stop', { last_assistant_message: 'Fixed it by summing in cents.' });
    expect(fire('SessionStart', { session_id: 'next' })).toMatch(
      /Asked: Fix the rounding bug\.\n- Done: Fixed it by summing in cents/,
    );
  });

  function longSessionIn(project) {
    const { user, edit } = claudeSession('now', project);
    const request = user('Move the billing to cents.');
    const turns = Array.from({ length: 400 }, (_, at) => [
      user(`Please update 模块 ${at} so that 发票总额 is right in every case.`),
      ...edit(`src/m${at % 9}.ts`),
    ]);
    return save(join(scratchFolder(), 'now.jsonl'), [request, ...turns]);
  }

  test.each(['compact', 'resume'])(
    "after %s, the thread's observations come too, within the clients' cap",
    (source) => {
      const { memory, fire } = hooked();
      const transcript_path = longSessionIn(memory.project);
      const context = fire('SessionStart', { source, transcript_path });
      expect(context).toMatch(
        /Notes recalled[^]*Earlier in this session:[^]*asked: Move the billing to cents[^]*changed: src\/m/,
      );
      expect(context.length).toBeLessThan(10_000);
    },
  );

  test.each(['SessionStart', 'SessionEnd'])(
    'a %s hook whose time has run out still observes how the thread began',
    async (hook_event_name) => {
      const { memory } = hooked();
      const transcript_path = longSessionIn(memory.project);
      const payload = {
        session_id: 'now',
        cwd: memory.project,
        hook_event_name,
        source: 'compact',
        transcript_path,
      };
      let now = Date.now();
      const clock = vi.spyOn(Date, 'now').mockImplementation(() => (now += 3_000));
      await runHook('claude-code', JSON.stringify(payload), memory.home);
      clock.mockRestore();
      expect(await memory.index({ threadId: 'now' })).toMatch(
        /asked: Move the billing to cents[^]*changed: src\/m/,
      );
    },
  );
});

describe('at a prompt', () => {
  async function withHistory() {
    const setting = hooked();
    const { user, assistant, edit } = claudeSession('then', setting.memory.project);
    const lines = [
      user('The invoice export times out on large ledgers.'),
      edit('src/export.ts'),
      assistant('Fixed the invoice export by streaming the ledger rows.'),
      user('yes, commit this'),
    ];
    await setting.memory.ingest({ path: save(join(scratchFolder(), 'then.jsonl'), lines) });
    await setting.memory.observe();
    return setting;
  }

  test('what other threads know is told once, with how it ended, in at most 500 tokens', async () => {
    const { prompt } = await withHistory();
    const context = prompt('Why is the invoice export slow for that ledger?');
    expect(context).toMatch(/thread then[^]*streaming the ledger rows[^]*changed: src\/export\.ts/);
    expect(tokens(context)).toBeLessThanOrEqual(500);
    expect(prompt('The invoice export and its ledgers again, please.')).toBeUndefined();
    expect(
      prompt('Why is the invoice export slow for that ledger?', { session_id: 'another' }),
    ).toContain('streaming');
  });

  test.each([
    'continue',
    'yes',
    'commit this',
    'do it',
    'ok, run the tests and push',
    'When did Maria export her holiday photos to the family album?',
    '/clear',
    '',
  ])('"%s" gets nothing', async (text) => {
    expect((await withHistory()).prompt(text)).toBeUndefined();
  });

  test("a session is not told its own words, what Layer 0 gave it, or another project's", async () => {
    const { memory, fire, prompt } = hooked();
    await memory.say('We chose TigerBeetle because row locks stalled.');
    await memory.store({ content: 'The wombat queue drains hourly.', project: 'other' });
    fire('SessionStart', {});
    await memory.store({ content: 'The staging host is called quokka-7.' });
    prompt('The payout report rounds wrongly.');
    for (const text of [
      'Why TigerBeetle, was it row locks?',
      'What about the payout report rounding?',
      'When does the wombat queue drain?',
    ])
      expect(prompt(text)).toBeUndefined();
    expect(prompt('What is the staging host called?')).toContain('quokka-7');
  });

  test('a request that matches brings its answer, however that was worded', () => {
    const { fire, prompt } = hooked();
    prompt('The invoice PDF export drops the euro sign.', { session_id: 'then' });
    fire('Stop', {
      session_id: 'then',
      last_assistant_message: 'Helvetica lacks the glyph, so DejaVu is embedded now.',
    });
    expect(prompt('The invoice PDF export drops the pound sign now')).toContain('DejaVu');
  });
});

test('a failed command is told what fixed that error before, once', async () => {
  const { memory, fire, cursor } = hooked();
  const { bash, edit } = claudeSession('then', memory.project);
  const lines = [
    bash('pnpm test', 'Error: connect ECONNREFUSED 127.0.0.1:5432', 1),
    bash('cat compose.yml'),
    bash('docker compose up -d db'),
    edit('.env.test'),
    bash('pnpm test'),
  ];
  await memory.ingest({ path: save(join(scratchFolder(), 'then.jsonl'), lines) });
  await memory.observe();
  await memory.store({
    content: 'The quokka codec is unsupported on ARM; set CODEC=soft.',
    kind: 'gotcha',
  });

  const [tool_input, error] = [
    { command: 'pnpm test a.ts' },
    'Exit code 1\nError: connect ECONNREFUSED 127.0.0.1:6543',
  ];
  const told = /Ran `docker compose up -d db`\n- Changed \.env\.test\n- Then `pnpm test` passed\./;
  expect(
    fire('PostToolUseFailure', { tool_name: 'Bash', tool_input, error, is_interrupt: true }),
  ).toBeUndefined();
  expect(
    fire('PostToolUse', { tool_input: { command: 'cat old.log' }, tool_response: error }, 'codex'),
  ).toBeUndefined();
  expect(fire('PostToolUseFailure', { tool_name: 'Bash', tool_input, error })).toMatch(told);
  expect(fire('PostToolUseFailure', { tool_name: 'Bash', tool_input, error })).toBeUndefined();
  expect(
    fire('PostToolUseFailure', { tool_name: 'Bash', tool_input, error: 'Error: never seen' }),
  ).toBeUndefined();
  expect(
    fire('PostToolUseFailure', {
      tool_name: 'Bash',
      tool_input,
      error: 'Error: unsupported codec quokka',
    }),
  ).toContain('CODEC=soft');
  expect(
    fire(
      'PostToolUse',
      { session_id: 'codex', tool_name: 'Bash', tool_input, tool_response: error },
      'codex',
    ),
  ).toMatch(told);
  expect(
    cursor('postToolUse', {
      tool_name: 'Shell',
      tool_input,
      tool_output: JSON.stringify({ exitCode: 1, stderr: error }),
    }).additional_context,
  ).toMatch(told);
});

describe('each message is stored once', () => {
  test.each([
    ['hooks first', false],
    ['transcript first', true],
  ])('by hooks and by import, %s', async (_, isImportedFirst) => {
    const { memory, fire, prompt } = hooked();
    const { user, assistant, bash } = claudeSession(
      'now',
      memory.project,
      new Date().toISOString(),
    );
    const lines = [
      user('yes'),
      assistant('Done.'),
      user('yes'),
      ...bash('make'),
      assistant('Done.'),
    ];
    const transcript_path = join(scratchFolder(), 'now.jsonl');
    if (isImportedFirst) await memory.ingest({ path: save(transcript_path, lines) });
    for (const [prompt_id, written] of [
      ['p1', 1],
      ['p2', 5],
    ]) {
      for (let again = 0; again < 2; again++) prompt('yes\n', { prompt_id, transcript_path });
      // The transcript lags behind the last reply.
      if (!isImportedFirst) save(transcript_path, lines.slice(0, written));
      fire('Stop', { prompt_id, transcript_path, last_assistant_message: 'Done.' });
    }
    save(transcript_path, lines);
    fire('SessionEnd', { transcript_path });
    await memory.ingest({ path: save(`${transcript_path}.copy.jsonl`, lines) });
    expect((await spoken(memory, 'now')).sort()).toEqual([
      'assistant: Done.',
      'assistant: Done.',
      'tool: $ make\nok',
      'user: yes',
      'user: yes',
    ]);
    expect((await memory.status()).observations).toBeGreaterThan(0);
  });

  test.each([true, false])(
    'when a hook gives a reply whole, and the transcript in parts (hook first: %s)',
    async (isHookFirst) => {
      const { memory, fire } = hooked();
      const { assistant } = claudeSession('now', memory.project);
      const path = save(join(scratchFolder(), 'now.jsonl'), [
        assistant('One.'),
        assistant('Two.'),
        assistant('Three.'),
      ]);
      fire('Stop', {
        last_assistant_message: 'One.\n\nTwo.\nThree.',
        transcript_path: isHookFirst ? null : path,
      });
      await memory.ingest({ path });
      expect((await spoken(memory, 'now')).join().match(/One|Two|Three/g)).toEqual([
        'One',
        'Two',
        'Three',
      ]);
    },
  );

  test('when an agent also sends it by tool, to the same thread or to its own', async () => {
    const { memory, prompt } = hooked();
    const text = 'The payout report rounds wrongly.';
    prompt(text);
    for (const threadId of ['now', undefined])
      await memory.addMessages({ threadId, messages: [userMessage(text)] });
    expect(await spoken(memory, 'now')).toHaveLength(1);
    expect(await memory.found('payout')).toEqual([text]);
  });

  test("when Cursor runs Claude Code's hooks as well as its own", async () => {
    const { memory, cursor } = hooked();
    await memory.store({ content: 'Never push to main.' });
    const both = (event, fields) =>
      ['claude-code', 'cursor'].map((client) => cursor(event, fields, client));
    expect(both('sessionStart', {})).toEqual([
      '',
      { additional_context: expect.stringContaining('Never push to main.') },
    ]);
    expect(both('beforeSubmitPrompt', { prompt: 'Build it.' })).toEqual(['', { continue: true }]);
    both('postToolUse', {
      tool_name: 'Shell',
      tool_use_id: 't1',
      tool_input: { command: 'make' },
      tool_output: '{"exitCode":0,"stdout":"built"}',
    });
    both('afterFileEdit', {
      file_path: join(memory.project, 'a.c'),
      edits: [{ new_string: 'int x;' }],
    });
    both('afterAgentResponse', { text: 'Built.' });
    const steps = [
      { type: 'tool_use', name: 'Shell', input: { command: 'make' } },
      {
        type: 'tool_use',
        name: 'StrReplace',
        input: { path: join(memory.project, 'a.c'), new_string: 'int x;' },
      },
    ];
    const slug = memory.project.slice(1).replace(/[^A-Za-z\d]/g, '-');
    const transcript_path = save(join(scratchFolder(), slug, 'agent-transcripts', 'chat.jsonl'), [
      cursorLine('user', '<user_query>Build it.</user_query>'),
      cursorLine('assistant', '', ...steps),
      cursorLine('assistant', 'Built.'),
    ]);
    expect(both('stop', { status: 'completed', transcript_path })).toEqual(['', {}]);
    expect(await spoken(memory, 'chat')).toEqual([
      'user: Build it.',
      'tool: $ make\nbuilt',
      'tool: Edit a.c\nint x;',
      'assistant: Built.',
    ]);
    expect((await memory.listThreads()).threads).toMatchObject([{ project: 'app' }]);
  });
});

test('a whole session leaves the repository clean, and no secret or excluded project in any file', () => {
  const { memory, fire, prompt } = hooked();
  fire('SessionStart', {});
  prompt('Deploy with PASSWORD=Zanzibar99 and <private>zanzibar</private>.');
  fire('Stop', { last_assistant_message: 'Deployed.' });
  fire('SessionEnd', {});
  run(['config', 'set', 'exclude', 'app']);
  prompt('We use Zanzibar.');
  expect(git(memory.project, 'status', '--porcelain', '--ignored')).toBe('');
  expect(bytesUnder(memory.home)).toContain('deploy with');
  expect(bytesUnder(memory.home)).not.toContain('zanzib');
});

describe('a hook never blocks a prompt', () => {
  const payload = (hook_event_name) =>
    JSON.stringify({ session_id: 's', cwd: '/', hook_event_name, prompt: 'Never push to main.' });
  const inHome = (name) => {
    mkdirSync(join(process.env.HOME, '.threadlore'), { recursive: true });
    return join(process.env.HOME, '.threadlore', name);
  };
  const faults = [
    [
      'locked',
      /Another program is holding it/,
      () => {
        run(['store', 'Never push to main.', '--global']);
        const db = openDatabase(inHome('memory.db')).exec('BEGIN EXCLUSIVE');
        onTestFinished(() => db.close());
      },
    ],
    ['corrupt', /damaged/, () => writeFileSync(inHome('memory.db'), 'not a database '.repeat(100))],
    [
      'newer',
      /newer Threadlore/,
      () => openDatabase(inHome('memory.db')).exec('PRAGMA user_version = 999').close(),
    ],
    ['wrongly configured', /config\.json/, () => writeFileSync(inHome('config.json'), '{oops')],
    [
      'read-only',
      /readonly/,
      () => {
        run(['status']);
        // This header byte makes SQLite open the file read-only, which holds for root too.
        const file = openSync(inHome('memory.db'), 'r+');
        writeSync(file, Buffer.of(3), 0, 1, 18);
        closeSync(file);
      },
    ],
  ];

  test.each(faults)(
    'with a %s store it exits 0 and says nothing, and doctor has the cause',
    (_, cause, breakIt) => {
      breakIt();
      for (const event of ['SessionStart', 'UserPromptSubmit'])
        expect(run(['hook', 'claude-code'], { input: payload(event) })).toMatchObject({
          status: 0,
          stdout: '',
          stderr: '',
        });
      const { status, json } = run(['doctor', '--json']);
      expect(status).toBe(1);
      expect(json().checks).toContainEqual(
        expect.objectContaining({
          name: 'Claude Code UserPromptSubmit',
          status: 'fail',
          detail: expect.stringMatching(cause),
        }),
      );
    },
  );

  test.each(['', '{"cut', '[]', 'null', '{"session_id": 7}', '\0\0'])(
    'with %j on stdin it exits 0, and doctor says so',
    (input) => {
      expect(run(['hook', 'codex'], { input })).toMatchObject({
        status: 0,
        stdout: '',
        stderr: '',
      });
      expect(run(['hook', 'cursor'], { input })).toMatchObject({ status: 0, stdout: '{}\n' });
      expect(run(['doctor']).stdout).toMatch(/Codex hook +failed just now: Its input was not/);
    },
  );

  test('with no client named, a home that is a file, or a pipe left open, it still exits 0', async () => {
    expect(run(['hook']).status).toBe(0);
    expect(run(['hook', 'codex', '--home', BIN], { input: payload('SessionStart') })).toMatchObject(
      { status: 0, stdout: '' },
    );
    const child = spawn(process.execPath, [BIN, 'hook', 'codex'], {
      env: { HOME: process.env.HOME },
    });
    child.stdin.write(payload('SessionStart'));
    expect(await once(child, 'exit')).toEqual([0, null]);
  });
});
