import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { CLIENTS } from '../../src/clients/clients.js';
import { answerCopilotHook } from '../../src/clients/copilot/hook.js';
import { run } from '../support/processes.js';
import { scratchFolder } from '../support/scratch.js';
import { cursorLine, save, scratchSession } from '../support/transcripts.js';

const GUIDANCE =
  '\n\nTool "bash" succeeded. Additional guidance from postToolUse hooks:\n<threadlore>\nMet before.\n</threadlore>';
const ended = (output, code) => `${output}\n<shellId: 1 completed with exit code ${code}>`;

/** A made-up session "s" in Copilot's shape, in a folder that COPILOT_HOME names. */
function inCopilot() {
  const scratch = scratchSession();
  const { memory } = scratch;
  const folder = join((process.env.COPILOT_HOME = scratchFolder()), 'session-state', 's');
  let last = 0;
  const line = (type, data = {}, agentId = undefined) => {
    const timestamp = new Date((last = Math.max(last + 1, Date.now()))).toISOString();
    return { type, data, agentId, id: randomUUID(), timestamp, parentId: randomUUID() };
  };
  const tool = (toolName, input, content, more) => {
    const toolCallId = randomUUID();
    return [
      line('tool.execution_start', { toolCallId, toolName, arguments: input }),
      line('tool.execution_complete', { toolCallId, success: true, result: { content }, ...more }),
    ];
  };
  const start = line('session.start', {
    sessionId: 's',
    context: { cwd: memory.project, branch: 'main' },
  });
  const write = (lines) => save(join(folder, 'events.jsonl'), [start, ...lines.flat()]);
  return {
    ...scratch,
    line,
    tool,
    write,
    state: (yaml) => save(join(folder, 'workspace.yaml'), yaml),
    user: (content, more) => line('user.message', { content, transformedContent: 'No.', ...more }),
    reply: (content) => [
      line('assistant.turn_start'),
      line('assistant.message', { content }),
      line('assistant.turn_end'),
    ],
    refused: (name, input, message) =>
      tool(name, input, '', { success: false, result: null, error: { message, code: 'denied' } }),
    async load(lines) {
      if (lines) write(lines);
      const result = await memory.ingest({ clients: ['copilot'] });
      await memory.observe();
      return result;
    },
    fire(hook_event_name, fields) {
      const payload = { hook_event_name, session_id: 's', cwd: memory.project, ...fields };
      const { stdout, stderr } = run(['hook', 'copilot'], {
        input: JSON.stringify(payload),
        env: { THREADLORE_HOME: memory.home, COPILOT_HOME: process.env.COPILOT_HOME },
      });
      expect(stderr).toBe('');
      return stdout && JSON.parse(stdout.trim().split('\n').at(-1)).additionalContext;
    },
  };
}

describe('its history', () => {
  test('keeps what was said and done, and nothing that the client or we added', async () => {
    const { line, user, tool, refused, reply, load, voices, messages, memory } = inCopilot();
    const path = join(memory.project, 'sum.ts');
    const result = await load([
      line('hook.end', { output: { additionalContext: 'Our notes.' } }),
      user('[[PLAN]] Fix the rounding.'),
      user('Never guess.', { source: 'skill-pdf' }),
      user('You have not finished.', { isAutopilotContinuation: true }),
      line('model.messages_snapshot', { messages: [] }),
      tool('bash', { command: 'make' }, ended('Error: no rule', 2) + GUIDANCE),
      tool('powershell', { command: 'make a' }, 'fine\n<exited with exit code 0>'),
      tool('view', { path }, 'code'),
      tool('str_replace_editor', { command: 'str_replace', path, new_str: 'cents' }, 'ok'),
      tool('apply_patch', '*** Begin Patch\n*** Add File: a.ts\n+one\n*** End Patch', 'ok'),
      refused('bash', { command: 'rm a' }, 'Permission to run this tool was denied'),
      tool('threadlore-memory_search', { query: 'sum' }, 'Our result.'),
      tool('sql', { query: 'SELECT * FROM todos' }, 'rows'),
      tool('bash', { command: 'interrupted' }, '')[0],
      line('abort'),
      reply('Done.'),
      line('session.compaction_complete', { summaryContent: 'Goal: cents.' }),
      line('session.task_complete', { summary: 'Sums are in cents.' }),
      line('teleport.began'),
    ]);
    expect(result.skipped).toMatchObject({ broken: 0, unknown: 1 });
    expect(await voices()).toEqual([
      'user: Fix the rounding.',
      'tool: $ make\nError: no rule',
      'tool: $ make a\nfine',
      'tool: view sum.ts',
      'tool: edit sum.ts\ncents',
      'tool: apply_patch a.ts\none',
      'assistant: Done.',
      'summary: Goal: cents.',
      'assistant: Sums are in cents.',
    ]);
    const statuses = (await messages()).slice(1, 3).map(({ toolCall }) => toolCall.exitCode);
    expect(statuses).toEqual([2, 0]);
  });

  test("plans are kept, and answers and reasons are the user's words", async () => {
    const { line, tool, refused, load, voices } = inCopilot();
    const [proposed, settled] = tool('exit_plan_mode', { summary: 'In short.' }, 'Not approved');
    const response = { planContent: '1. Use cents.', feedback: 'Add tests.' };
    await load([
      tool('ask_user', { question: 'Which cache?' }, 'User selected: Redis'),
      tool('ask_user', { question: 'Sure?' }, 'The user is not available to respond.'),
      refused('bash', { command: 'npm i' }, 'The user rejected this tool call. User feedback: No.'),
      proposed,
      line('human_response.recorded', { ...proposed.data, actor: 'human_response', response }),
      { ...settled, timestamp: line().timestamp },
    ]);
    expect(await voices()).toEqual(
      expect.arrayContaining(['plan: 1. Use cents.', 'user: Add tests.']),
    );
    expect((await voices()).slice(0, -2)).toEqual([
      'assistant: Which cache?',
      'user: Redis',
      'user: No.',
    ]);
  });

  test('a command that outlasts its call gets its status later, and is kept once', async () => {
    const { tool, reply, load, messages } = inCopilot();
    const waiting = '<command with shellId: 1 is still running after 30 seconds. Use read_bash.>';
    const lines = [tool('bash', { command: 'make' }, `cc a.c\n${waiting}`), reply('')];
    await load(lines);
    await load([...lines, tool('read_bash', { shellId: '1' }, ended('Error: b.c', 2))]);
    expect(await messages()).toMatchObject([
      { content: '$ make\nError: b.c', toolCall: { exitCode: 2 } },
    ]);
  });

  test('a turn that a rewind cut from the file is withdrawn, though it was read bit by bit', async () => {
    const { user, reply, load, kept, memory } = inCopilot();
    const start = [user('Hello.'), reply('Hi.'), user('Go on.'), reply('Yes.')];
    await load(start);
    await load([...start, user('Never use tabs.'), reply('Noted.')]);
    await load([...start, user('Never use semicolons.'), reply('Fine.')]);
    expect(await kept('withdrawn')).toEqual(['Never use tabs.', 'Noted.']);
    expect(await memory.facts()).toEqual(['Never use semicolons.']);
  });

  test('a change of branch holds in later readings too', async () => {
    const { line, user, reply, load, state, messages, memory } = inCopilot();
    const moved = line('session.context_changed', { cwd: memory.project, branch: 'cents' });
    const lines = [user('One.'), reply(''), moved, user('Two.'), reply('')];
    state('branch: cents\n');
    await load(lines);
    await load([...lines, user('Three.')]);
    const branches = (await messages()).map(({ metadata }) => metadata.branch);
    expect(branches).toEqual(['main', 'cents', 'cents']);
  });

  test.each([
    ['name: Fix Rounding Of Sums\r\n', 'Fix Rounding Of Sums'],
    ["name: 'Zoë''s: sums'\nuser_named: true\n", "Zoë's: sums"],
    ['summary: "Sums: \\"cents\\""\n', 'Sums: "cents"'],
    ['name: Fix the rou...\nuser_named: false\n', 'Fix the rounding.'],
    ['name: |-\n  Fix the\n  rounding.\n', 'Fix the rounding.'],
  ])('%j gives the title %j', async (yaml, title) => {
    const { user, reply, load, state, titles } = inCopilot();
    state(yaml);
    await load([user('Fix the rounding.'), reply('Done.')]);
    expect(await titles()).toEqual([title]);
  });

  test("its lines are no other client's, nor theirs its", () => {
    const { line, user, reply, claude, codex } = inCopilot();
    const writers = (each) =>
      CLIENTS.flatMap(({ name, history }) => (history?.transcripts?.recognises(each) ? name : []));
    for (const own of [line('session.start', { sessionId: 's' }), user('A'), ...reply('B')])
      expect(writers(own)).toEqual(['copilot']);
    const progress = { type: 'progress', data: {}, parentId: 'a' };
    for (const other of [claude.user('A'), codex().header, cursorLine('user', 'A'), progress])
      expect(writers(other)).not.toContain('copilot');
  });
});

describe('its hooks', () => {
  test('a turn is kept once, and what only seemed typed is taken out again', async () => {
    const { line, user, reply, write, fire, load, voices, memory } = inCopilot();
    const turn = (prompt, shown, more) => {
      fire('UserPromptSubmit', { prompt });
      const heard = line('hook.start', { hookType: 'userPromptSubmitted', input: { prompt } });
      return [heard, user(shown, more), ...reply('')];
    };
    write([
      turn('Never use tabs.', 'Never use tabs.'),
      turn('Never approve your own change. Review a.ts.', '/review a.ts'),
      turn('Always check the queue.', 'Always check the queue.', { source: 'schedule-1' }),
    ]);
    // It names no transcript.
    fire('SessionEnd');
    expect(await voices()).toEqual(['user: Never use tabs.', 'user: /review a.ts']);
    expect(await load()).toMatchObject({ messages: 0 });
    expect(await memory.facts()).toEqual(['Never use tabs.']);
  });

  test("a subagent gets the index, is in its parent's thread, and makes no rules", async () => {
    const { line, user, write, fire, voices, memory } = inCopilot();
    const prompt = 'Never use semicolons.';
    const own = { agent_id: 'a', parent_agent_id: 's' };
    fire('UserPromptSubmit', { prompt: 'Never use tabs.' });
    const index = fire(undefined, { ...own, session_id: undefined, sessionId: 's' });
    expect(index).toContain('- Never use tabs.');
    fire('UserPromptSubmit', { ...own, session_id: 'a', prompt });
    write([
      user('Never use tabs.'),
      line('user.message', { content: prompt, source: 'agent-s' }, 'a'),
      line('assistant.message', { content: 'None found.' }, 'a'),
    ]);
    fire('Stop');
    await memory.observe();
    expect(await voices()).toEqual([
      'user: Never use tabs.',
      `subagent: ${prompt}`,
      'subagent: None found.',
    ]);
    expect((await memory.listThreads({})).threads).toHaveLength(1);
    expect(await memory.facts()).toEqual(['Never use tabs.']);
  });

  test('the first prompt after a compaction gets the index again, and is kept', async () => {
    const { line, user, write, fire, voices } = inCopilot();
    const compacted = (success, agent) => line('session.compaction_complete', { success }, agent);
    const first = user('Never use tabs.');
    const told = (...lines) => {
      write([first, ...lines]);
      return fire('UserPromptSubmit', { prompt: 'Go on.' });
    };
    fire('UserPromptSubmit', { prompt: 'Never use tabs.' });
    expect(told(compacted(true), line('user.message', {}, 'a'))).toContain('- Never use tabs.');
    write([first, compacted(true), user('Go on.')]);
    fire('Stop');
    expect(await voices()).toEqual(['user: Never use tabs.', 'user: Go on.']);
    expect(told(compacted(true), user('Go on.'), compacted(false), compacted(true, 'a'))).toBe('');
    expect(told(compacted(true), line('hook.end', { hookType: 'sessionStart' }))).toBe('');
  });

  test('only a command that failed is told of its fix', async () => {
    const { user, tool, load, fire } = inCopilot();
    const error = 'Error: the quokka socket refused us';
    const bash = (command, output, code) => tool('bash', { command }, ended(output, code));
    await load([
      user('Run it.'),
      bash('sh one.sh', error, 3),
      bash('chmod +x one.flag', '', 0),
      bash('sh one.sh', '', 0),
    ]);
    const after = (text_result_for_llm) =>
      fire('PostToolUse', {
        session_id: 'next',
        tool_input: { command: 'sh one.sh' },
        tool_result: { text_result_for_llm },
      });
    expect(after(ended(error, 0))).toBe('');
    expect(after(`${error}\n<command with shellId: 1 is still running>`)).toBe('');
    expect(after(ended(error, 3))).toContain('chmod +x one.flag');
  });

  test('VS Code, which runs the same hooks, gets no answer', () => {
    expect(inCopilot().fire('SessionStart', { hookEventName: 'SessionStart' })).toBe('');
  });

  test('a notice is a line of progress, apart from what the model gets', () => {
    expect(answerCopilotHook('Stop', { context: 'Notes', notice: 'Recalled' })).toBe(
      '{"type":"progress","message":"Recalled"}\n{"additionalContext":"Notes"}',
    );
  });
});
