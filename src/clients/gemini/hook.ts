import { dirname, join } from 'node:path';
import type { HookEvent } from '../client.js';
import { parseCommonHook } from '../common-hook.js';
import { object, scalar, type Json } from '../json.js';
import { commandResultIn, withoutAttachments, wordsOf } from './parts.js';

/** Claude Code's name for each of its own. */
const EVENTS = new Map([
  ['BeforeAgent', 'UserPromptSubmit'],
  ['AfterTool', 'PostToolUse'],
  ['AfterAgent', 'Stop'],
]);

export function parseGeminiHook(payload: Json): HookEvent | undefined {
  const name = scalar(payload.hook_event_name);
  const result = commandResultIn(wordsOf(object(payload.tool_response).llmContent));
  const event = parseCommonHook(
    {
      ...payload,
      hook_event_name: EVENTS.get(name) ?? name,
      prompt: withoutAttachments(scalar(payload.prompt)),
      last_assistant_message: scalar(payload.prompt_response).replace('[no response text]', ''),
      is_interrupt: result === undefined,
    },
    { result },
  );
  if (!event) return undefined;
  const subagents = event.transcripts.map((path) => join(dirname(path), event.threadId));
  return { ...event, transcripts: [...event.transcripts, ...subagents] };
}
