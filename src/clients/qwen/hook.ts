import { dirname, join } from 'node:path';
import type { HookEvent } from '../client.js';
import { parseCommonHook } from '../common-hook.js';
import { commandResultIn, withoutAttachments, wordsOf } from '../gemini/parts.js';
import { object, scalar, type Json } from '../json.js';
import { withoutLeadIn } from './transcript.js';

export function parseQwenHook(payload: Json): HookEvent | undefined {
  const result = commandResultIn(
    wordsOf(payload.error ?? object(payload.tool_response).llmContent),
  );
  const prompt = withoutLeadIn(withoutAttachments(scalar(payload.prompt)));
  // A custom command stands for a text that the user did not type now.
  const typed = scalar(payload.submitted_prompt);
  const isExpanded = typed.startsWith('/') && !prompt.includes(typed.trim());
  const event = parseCommonHook(
    { ...payload, prompt, is_interrupt: payload.is_interrupt === true || result === undefined },
    { result, typist: isExpanded ? 'system' : undefined },
  );
  if (!event) return undefined;
  const subagents = event.transcripts
    .slice(0, 1)
    .map((path) => join(dirname(path), '..', 'subagents', event.threadId));
  return {
    ...event,
    // It also submits an empty prompt after each tool's result.
    type: event.type === 'message' && !event.entry ? undefined : event.type,
    transcripts: [...event.transcripts, ...subagents],
  };
}
