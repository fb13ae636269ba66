import { expect, onTestFinished, test, vi } from 'vitest';
import { claudeAgentHooks } from '../../src/agents/index.js';
import { checkout } from '../support/files.js';
import { scratchMemory } from '../support/memory.js';

const shell = (command, output, exitCode) => ({
  type: 'tool.end',
  tool: { name: 'shell', input: { command }, output, exitCode },
});

const hookOf = (memory, options, name) => claudeAgentHooks(memory, options)[name][0].hooks[0];

test('events are captured and answered as hooks are', async () => {
  const memory = scratchMemory();
  const error = "ModuleNotFoundError: No module named 'yaml'";
  for (const event of [
    { type: 'message', role: 'user', content: 'Never push to main.' },
    shell('python build.py', error, 1),
    shell('pip install pyyaml', 'Installed', 0),
    shell('python build.py', 'Built', 0),
    { type: 'tool.end', tool: { name: 'find_order', input: '{"id":7}', output: 'Shipped' } },
    { type: 'message', role: 'assistant', content: 'Done.' },
    { type: 'session.end' },
  ])
    await memory.emit({ ...event, threadId: 'one' });
  expect((await memory.getMessages({ threadId: 'one' })).messages.at(-2).content).toBe(
    'find_order {"id":7}\nShipped',
  );
  expect((await memory.emit({ type: 'session.start', threadId: 'two' })).context).toContain(
    'Never push to main.',
  );
  expect(
    (await memory.emit({ ...shell('python build.py', error, 1), threadId: 'two' })).context,
  ).toContain('pip install pyyaml');
  await expect(memory.emit({ type: 'message', threadId: 'two' })).rejects.toThrow(
    /role and content/,
  );
});

test('a listener hears each event until it is taken off, and its failure stops nothing', async () => {
  const memory = scratchMemory();
  const warned = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warned.mockRestore());
  const heard = [];
  memory.onEvent(() => Promise.reject(new Error('Broken')));
  const stop = memory.onEvent((event) => heard.push(event));
  const handoff = { type: 'handoff', threadId: 't', agent: 'Triage', to: 'Billing' };
  await memory.emit(handoff);
  stop();
  await memory.emit({ type: 'error', threadId: 't' });
  expect(heard).toEqual([handoff]);
  expect(warned).toHaveBeenCalledWith(expect.stringContaining('Broken'));
});

test('a memory that fails does not fail the agent', async () => {
  const memory = scratchMemory();
  await memory.close();
  const errors = [];
  const hook = hookOf(memory, { onError: ({ code }) => errors.push(code) }, 'Stop');
  expect(await hook({ hook_event_name: 'Stop', session_id: 't' })).toEqual({});
  expect(errors).toEqual(['STORE_ERROR']);
});

test("an agent's user who is not the owner sees and changes nothing outside their project", async () => {
  const memory = checkout({});
  await memory.say('My name is Owen.');
  const theirs = { threadId: 't', user: 'Ana', project: 'ana' };
  await memory.emit({ ...theirs, type: 'message', role: 'user', content: 'I live in Lisbon.' });
  const { context } = await memory.emit({ ...theirs, type: 'session.start' });
  expect(context).toContain('Ana lives in Lisbon.');
  expect(context).not.toContain('Owen');
  expect(await memory.facts()).toEqual(["The user's name is Owen."]);
  await expect(memory.emit({ type: 'session.start', threadId: 't', user: 'Ana' })).rejects.toThrow(
    /project/,
  );
});

test.each(['', 'local', '<private>Ana</private>'])(
  'the user %j is refused, and not taken for the owner',
  async (user) => {
    const memory = checkout({});
    await memory.say('My name is Owen.');
    const errors = [];
    const options = { user, project: 'ana', onError: ({ code }) => errors.push(code) };
    const hook = hookOf(memory, options, 'SessionStart');
    expect(await hook({ hook_event_name: 'SessionStart', session_id: 't' })).toEqual({});
    expect(errors).toEqual(['INVALID_ARGUMENT']);
  },
);
