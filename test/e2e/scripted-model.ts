import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/**
 * A model on loopback that speaks both vendors' protocols. It makes the calls that are queued, then answers in words.
 * `instead` may give other events for a request, or a status and an error.
 */
export async function scriptedModel() {
  const model = {
    url: '',
    requests: [],
    calls: [],
    reply: 'Understood.',
    instead: () => undefined,
  };
  const speakers = { '/v1/messages': asAnthropic, '/v1/responses': asOpenAi };
  const server = createServer(async (request, response) => {
    const speak = request.method === 'POST' && speakers[request.url.split('?')[0]];
    if (!speak) return response.writeHead(404).end('{}');
    const body = await json(request);
    model.requests.push(body);
    const { status, error, events } = model.instead(JSON.stringify(body)) ?? {};
    if (error)
      return response
        .writeHead(status, { 'content-type': 'application/json' })
        .end(JSON.stringify({ type: 'error', error }));
    response.writeHead(200, { 'content-type': 'text/event-stream' });
    for (const event of events ??
      speak(model.calls.shift(), `id${Math.random().toString(36).slice(2)}`, model.reply)) {
      response.write(`event: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`);
    }
    response.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close());
  model.url = `http://127.0.0.1:${server.address().port}`;
  return model;
}

function asAnthropic(call, id, reply) {
  const name = call?.tool ? `mcp__threadlore__${call.tool}` : (call?.name ?? 'Bash');
  const input = call?.input ?? { command: call?.command };
  return [
    {
      type: 'message_start',
      message: {
        id,
        type: 'message',
        role: 'assistant',
        model: 'scripted',
        content: [],
        usage: { input_tokens: 1, output_tokens: 1 },
      },
    },
    {
      type: 'content_block_start',
      index: 0,
      content_block: call
        ? { type: 'tool_use', id: `toolu_${id}`, name, input: {} }
        : { type: 'text', text: '' },
    },
    {
      type: 'content_block_delta',
      index: 0,
      delta: call
        ? { type: 'input_json_delta', partial_json: JSON.stringify(input) }
        : { type: 'text_delta', text: reply },
    },
    { type: 'content_block_stop', index: 0 },
    {
      type: 'message_delta',
      delta: { stop_reason: call ? 'tool_use' : 'end_turn' },
      usage: { output_tokens: 1 },
    },
    { type: 'message_stop' },
  ];
}

function asOpenAi(call, id, reply) {
  const target = call?.tool
    ? { namespace: 'mcp__threadlore', name: call.tool }
    : { name: 'exec_command' };
  const item = call
    ? {
        type: 'function_call',
        call_id: id,
        ...target,
        arguments: JSON.stringify(call.input ?? { cmd: call.command, login: false }),
      }
    : { type: 'message', role: 'assistant', id, content: [{ type: 'output_text', text: reply }] };
  return [
    { type: 'response.created', response: { id } },
    { type: 'response.output_item.done', item },
    {
      type: 'response.completed',
      response: { id, usage: { input_tokens: 1, output_tokens: 1, total_tokens: 2 } },
    },
  ];
}
