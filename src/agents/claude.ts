import type { AgentEvent } from '../api/events.js';
import type { Memory } from '../api/memory.js';
import { HOOK_EVENTS } from '../clients/hook-events.js';
import { object, text, textOfBlocks, type Json } from '../clients/json.js';
import { emitter, type AdapterOptions } from './emitter.js';

type Hooks = Record<string, { hooks: ((input: unknown) => Promise<object>)[] }[]>;

/**
 * The `hooks` option of the Claude Agent SDK's `query`.
 *
 * @example
 * import { query } from '@anthropic-ai/claude-agent-sdk';
 * import { claudeAgentHooks } from 'threadlore/agents';
 *
 * const hooks = claudeAgentHooks(await openMemory());
 * query({ prompt: 'Why did we drop Redis?', options: { hooks } });
 */
export function claudeAgentHooks(
  memory: Pick<Memory, 'emit'>,
  options: AdapterOptions = {},
): Hooks {
  const send = emitter(memory, options);
  const started = new Set<string>();

  const callback = async (input: unknown): Promise<object> => {
    const payload = object(input);
    const events = eventsIn(payload);
    const [first] = events;
    if (!first) return {};
    // The SDK registers callbacks after a session has started, so as a rule the first prompt stands in for that.
    if (first.role === 'user' && !started.has(first.threadId))
      events.unshift({ type: 'session.start', threadId: first.threadId, cwd: first.cwd });
    if (events[0]?.type === 'session.start') started.add(first.threadId);
    if (first.type === 'session.end') started.delete(first.threadId);
    const additionalContext = (await Promise.all(events.map(send))).filter(Boolean).join('\n');
    return additionalContext
      ? { hookSpecificOutput: { hookEventName: payload.hook_event_name, additionalContext } }
      : {};
  };
  return Object.fromEntries(
    Object.keys(HOOK_EVENTS).map((name) => [name, [{ hooks: [callback] }]]),
  );
}

function eventsIn(payload: Json): AgentEvent[] {
  const [name = '', threadId] = [text(payload.hook_event_name), text(payload.session_id)];
  const type = HOOK_EVENTS[name];
  if (!type || threadId === undefined) return [];
  const event = {
    type,
    threadId,
    cwd: text(payload.cwd),
    id: text(payload.tool_use_id) ?? text(payload.prompt_id),
    agent: text(payload.agent_type),
    subagent: text(payload.agent_id),
  };
  const reply = name === 'Stop' ? text(payload.last_assistant_message) : undefined;
  if (reply) return [{ ...event, type: 'message', role: 'assistant', content: reply }, event];
  if (type === 'message') return [{ ...event, role: 'user', content: text(payload.prompt) ?? '' }];
  if (type === 'error')
    return [{ ...event, content: text(payload.error_details) ?? text(payload.error) }];
  if (type === 'session.start')
    return [{ ...event, isContinued: payload.source === 'resume' || payload.source === 'compact' }];
  return [type.startsWith('tool.') ? { ...event, tool: toolIn(payload) } : event];
}

function toolIn(payload: Json): AgentEvent['tool'] {
  const error = text(payload.error);
  const { stdout, stderr, content } = object(payload.tool_response);
  return {
    name: text(payload.tool_name) ?? 'tool',
    input: payload.tool_input,
    output:
      error ??
      text(textOfBlocks([stdout, stderr, content].flat())) ??
      text(textOfBlocks(payload.tool_response)),
    ...(payload.hook_event_name === 'PostToolUse' && stdout !== undefined && { exitCode: 0 }),
    hasFailed: error !== undefined && payload.is_interrupt !== true,
  };
}
