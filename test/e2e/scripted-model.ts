import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/**
 * A model on loopback that speaks the vendors' protocols. It makes the calls that are queued, then answers in words.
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
  const speakers = {
    messages: asAnthropic,
    responses: asOpenAi,
    completions: asChat,
    streamGenerateContent: asGemini,
  };
  const server = createServer(async (request, response) => {
    const speak = request.method === 'POST' && speakers[/(\w+)(?:\?|$)/.exec(request.url)?.[1]];
    if (!speak) return response.writeHead(404).end('{}');
    const body = await json(request);
    // Some clients also ask for a title, with no tools.
    const isAside = [asChat, asGemini].includes(speak) && !body.tools?.length;
    if (!isAside) model.requests.push(body);
    const { status, error, events } = model.instead(JSON.stringify(body)) ?? {};
    if (error)
      return response
        .writeHead(status, { 'content-type': 'application/json' })
        .end(JSON.stringify({ type: 'error', error }));
    response.writeHead(200, { 'content-type': 'text/event-stream' });
    const call = events || isAside ? undefined : model.calls.shift();
    const id = `id${Math.random().toString(36).slice(2)}`;
    for (const event of events ?? speak(call, id, isAside ? 'A title' : model.reply))
      response.write(
        `${event.type ? `event: ${event.type}\n` : ''}data: ${JSON.stringify(event)}\n\n`,
      );
    response.end(speak === asChat ? 'data: [DONE]\n\n' : undefined);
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

/** Several clients speak this, so a call has the `name` and `input` of the client's own tool. */
function asChat(call, id, reply) {
  const made = call && { name: call.name, arguments: JSON.stringify(call.input) };
  const chunk = (delta, reason = null) => ({
    id,
    object: 'chat.completion.chunk',
    created: 1,
    model: 'scripted',
    choices: [{ index: 0, delta, finish_reason: reason }],
  });
  return [
    chunk({
      role: 'assistant',
      ...(made
        ? { tool_calls: [{ index: 0, id, type: 'function', function: made }] }
        : { content: reply }),
    }),
    {
      ...chunk({}, made ? 'tool_calls' : 'stop'),
      usage: { prompt_tokens: 1, completion_tokens: 1, total_tokens: 2 },
    },
  ];
}

function asGemini(call, _, reply) {
  const part = call ? { functionCall: { name: call.name, args: call.input } } : { text: reply };
  return [
    {
      candidates: [{ content: { role: 'model', parts: [part] }, finishReason: 'STOP' }],
      usageMetadata: { promptTokenCount: 1, candidatesTokenCount: 1, totalTokenCount: 2 },
    },
  ];
}
