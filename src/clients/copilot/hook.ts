import { join } from 'node:path';
import type { HookEvent, HookReply } from '../client.js';
import { parseCommonHook } from '../common-hook.js';
import { object, scalar, text, type Json } from '../json.js';
import { sessionsFolder } from './paths.js';
import { asTyped, shellResult } from './texts.js';

export function parseCopilotHook(payload: Json): HookEvent | undefined {
  const isSubagent = text(payload.agent_id) !== undefined;
  const result = shellResult(scalar(object(payload.tool_result).text_result_for_llm));
  const event = parseCommonHook(
    {
      // That event alone comes without its name, and spells the session's id in another way.
      ...(isSubagent && { hook_event_name: 'SubagentStart', session_id: payload.sessionId }),
      ...payload,
      // A subagent's other events have its own id for the session's.
      ...('session_id' in payload &&
        isSubagent && { session_id: payload.parent_agent_id ?? payload.session_id }),
      prompt: asTyped(scalar(payload.prompt)),
    },
    { result },
  );
  if (!event) return undefined;
  // Only Stop names the transcript.
  const usual = /^[\w-]+$/.test(event.threadId)
    ? [join(sessionsFolder(), event.threadId, 'events.jsonl')]
    : [];
  // A subagent's turns come from the transcript alone, at the end of its parent's turn.
  const isLeftForLater = isSubagent && (event.type === 'message' || event.type === 'agent.end');
  return {
    ...event,
    type: isLeftForLater ? undefined : event.type,
    transcripts: event.transcripts.length > 0 ? event.transcripts : usual,
    // With no status, the command is running still.
    failure: result.exitCode === undefined ? undefined : event.failure,
  };
}

/** It shows the user a line of progress, and takes what remains for the answer. */
export function answerCopilotHook(_: string, { context, notice }: HookReply): string {
  return [
    notice && JSON.stringify({ type: 'progress', message: notice }),
    context && JSON.stringify({ additionalContext: context }),
  ]
    .filter(Boolean)
    .join('\n');
}
