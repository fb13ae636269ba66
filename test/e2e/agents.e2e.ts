import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { openMemory } from 'threadlore';
import { claudeAgentHooks, withMemory } from 'threadlore/agents';
import { expect, onTestFinished, test } from 'vitest';
import { Agent, OpenAIProvider, query, Runner, tool, z } from './clients/sdks.js';
import { realClients } from './real-clients.js';

async function listening() {
  const memory = await openMemory({ project: 'shop' });
  onTestFinished(() => memory.close());
  const events = [];
  memory.onEvent((event) => events.push(event));
  await memory.store({ content: 'Never push to main.', kind: 'rule' });
  await memory.addMessages({
    messages: [
      { role: 'user', content: 'Where did we put the walrus invoices?' },
      { role: 'assistant', content: 'The walrus invoices are kept in the attic.' },
    ],
  });
  const said = async (threadId) =>
    (await memory.getMessages({ threadId })).messages.map(({ content }) => content);
  return { memory, events, said, types: () => events.map(({ type }) => type) };
}

test('the Claude Agent SDK is given memory and is captured', async () => {
  const { model, env, cwd, home } = await realClients();
  const { memory, said, types } = await listening();
  model.calls.push({ command: 'echo counted' });
  let threadId;
  const options = {
    cwd,
    env,
    permissionMode: 'default',
    allowedTools: ['Bash'],
    hooks: claudeAgentHooks(memory),
  };
  for await (const message of query({ prompt: 'Where are the walrus invoices?', options }))
    threadId = message.session_id;

  expect(JSON.stringify(model.requests[0])).toMatch(/Never push to main.*kept in the attic/);
  const turn = ['Where are the walrus invoices?', '$ echo counted\ncounted', 'Understood.'];
  expect(await said(threadId)).toEqual(turn);
  expect(await memory.ingest({ path: `${home}/.claude/projects` })).toMatchObject({
    files: 1,
    messages: 0,
  });
  expect(types().slice(0, 6)).toEqual([
    'session.start',
    'message',
    'tool.start',
    'tool.end',
    'message',
    'agent.end',
  ]);
});

/** A Chat Completions endpoint on loopback. It makes the calls that a prompt's script has, and then answers. */
async function scriptedRunner(scripts) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const body = await json(request);
    requests.push(body);
    const next = scripts[body.messages.findLast(({ role }) => role === 'user').content]?.shift();
    if (next === 'fail') return response.writeHead(400).end('No such model');
    const call = next && {
      index: 0,
      id: `call${requests.length}`,
      type: 'function',
      function: next,
    };
    const message = {
      role: 'assistant',
      ...(call ? { tool_calls: [call] } : { content: 'Understood.' }),
    };
    const reply = JSON.stringify({
      id: 'r',
      choices: [{ index: 0, message, delta: message }],
      usage: { prompt_tokens: 7, completion_tokens: 2, total_tokens: 9 },
    });
    response.writeHead(200, {
      'content-type': body.stream ? 'text/event-stream' : 'application/json',
    });
    response.end(body.stream ? `data: ${reply}\n\ndata: [DONE]\n\n` : reply);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close());
  const modelProvider = new OpenAIProvider({
    baseURL: `http://127.0.0.1:${server.address().port}`,
    apiKey: 'unused',
    useResponses: false,
  });
  return {
    requests,
    runner: new Runner({ modelProvider, model: 'scripted', tracingDisabled: true }),
  };
}

const count = tool({
  name: 'count_invoices',
  description: 'Counts.',
  parameters: z.object({ year: z.number() }),
  execute: ({ year }) => `Three in ${year}`,
});
const billing = new Agent({ name: 'Billing', instructions: 'Bill.', tools: [count] });
const triage = new Agent({ name: 'Triage', instructions: 'Sort.', handoffs: [billing] });

test('the OpenAI Agents SDK is given memory and is captured, through a handoff and a tool', async () => {
  const prompt = 'Where are the walrus invoices?';
  const { runner, requests } = await scriptedRunner({
    [prompt]: [
      { name: 'transfer_to_Billing', arguments: '{}' },
      { name: 'count_invoices', arguments: '{"year":2026}' },
    ],
  });
  const { memory, events, said, types } = await listening();
  const thread = withMemory(memory, runner);
  const { history } = await thread.run(triage, prompt);
  expect(types()).toEqual([
    ...[
      'session.start',
      'message',
      'agent.start',
      'model.start',
      'model.end',
      'handoff',
      'agent.start',
      'model.start',
    ],
    ...['model.end', 'tool.start', 'tool.end', 'model.start', 'model.end', 'message', 'agent.end'],
  ]);
  expect(events[5]).toMatchObject({ agent: 'Triage', to: 'Billing' });
  expect(events[8].usage).toEqual({ inputTokens: 7, outputTokens: 2 });

  await thread.run(billing, [...history, { role: 'user', content: 'Thanks' }]);
  await thread.end();
  for (const { messages } of requests)
    expect(messages[0].content).toMatch(
      /^(?:Sort|Bill)\.[^]*Never push to main[^]*kept in the attic/,
    );
  expect(await said(thread.threadId)).toEqual([
    prompt,
    'count_invoices {"year":2026}\nThree in 2026',
    'Understood.',
    'Thanks',
    'Understood.',
  ]);
});

test('threads that share a runner stay apart, streamed or not, and a failed run is an error event', async () => {
  const call = (year) => [{ name: 'count_invoices', arguments: `{"year":${year}}` }];
  const { runner } = await scriptedRunner({ One: call(1), Two: call(2), Three: ['fail'] });
  const { memory, said, events } = await listening();
  const [one, two] = ['one', 'two'].map((threadId) => withMemory(memory, runner, { threadId }));
  await Promise.all([
    one.run(billing, 'One'),
    two.run(billing, 'Two', { stream: true }).then((stream) => stream.completed),
  ]);
  await two.end();
  expect(await said('one')).toEqual(['One', expect.stringContaining('Three in 1'), 'Understood.']);
  expect(await said('two')).toEqual(['Two', expect.stringContaining('Three in 2'), 'Understood.']);
  await expect(one.run(billing, 'Three')).rejects.toThrow(/No such model/);
  expect(events.at(-1)).toMatchObject({ type: 'error', threadId: 'one' });
});
