import type { HookEvent, HookReply } from '../client.js';
import { parseCommonHook } from '../common-hook.js';
import { object, scalar, text, type Json } from '../json.js';
import { isJustCompacted } from './compaction.js';
import { transcriptOf } from './paths.js';
import { asTyped, shellResult } from './texts.js';

export function parseCopilotHook(payload: Json): HookEvent | undefined {
  const isSubagent = text(payload.agent_id) !== undefined;
  const result = shellResult(scalar(object(payload.tool_result).text_result_for_llm));
  const event = parseCommonHook(
    {
      ...payload,
      // That event alone comes without its name.
      hook_event_name: payload.hook_event_name ?? (isSubagent ? 'SubagentStart' : undefined),
      // A subagent's events have its own id for the session's.
      session_id: (isSubagent && text(payload.parent_agent_id)) || payload.session_id,
      prompt: asTyped(scalar(payload.prompt)),
    },
    { result },
  );
  if (!event) return undefined;
  const { type, threadId, cwd, entry } = event;
  // A subagent's turns come from the transcript alone, at the end of its parent's turn.
  if (isSubagent && (type === 'message' || type === 'agent.end'))
    return { threadId, cwd, transcripts: [] };
  // Only Stop names the transcript.
  const transcript = event.transcripts[0] ?? transcriptOf(threadId);
  // Compaction drops the index, so this prompt gets it again. The transcript will have the prompt.
  if (type === 'message' && entry && isJustCompacted(transcript))
    return { type: 'session.start', threadId, cwd, transcripts: [] };
  // With no status, the command is running still.
  const failure = result.exitCode === undefined ? undefined : event.failure;
  return { ...event, transcripts: [transcript], failure };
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
