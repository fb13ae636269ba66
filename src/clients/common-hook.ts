import type { HookDialect, HookEvent } from './client.js';
import { firstKept, promptEntry, replyEntry } from './entry.js';
import { HOOK_EVENTS } from './hook-events.js';
import { embedded, integer, object, text, textOfBlocks, type Json } from './json.js';
import { commandOf, hasNoVerdict } from './steps.js';

// Codex took over Claude Code's hook protocol, so the two share this.

const BARE_SLASH_COMMAND = /^\s*\/[\w:-]+\s*$/;

export function parseCommonHook(payload: Json, typist?: 'script'): HookEvent | undefined {
  const threadId = text(payload.session_id);
  if (threadId === undefined) return undefined;
  const name = text(payload.hook_event_name) ?? '';
  const turn = text(payload.prompt_id) ?? text(payload.turn_id);
  const origin = {
    threadId,
    cwd: text(payload.cwd),
    identity: turn && `${threadId} ${turn}`,
    subagent: text(payload.agent_id),
  };
  const prompt = (text(payload.prompt) ?? '').replace(BARE_SLASH_COMMAND, '');
  const entry = firstKept(
    name === 'UserPromptSubmit'
      ? promptEntry(origin, prompt, origin.subagent ? undefined : typist)
      : name === 'Stop'
        ? replyEntry(origin, text(payload.last_assistant_message) ?? '')
        : [],
  );
  return {
    type: Object.hasOwn(HOOK_EVENTS, name) ? HOOK_EVENTS[name] : undefined,
    threadId,
    cwd: origin.cwd,
    transcripts: [text(payload.transcript_path), text(payload.agent_transcript_path)].filter(
      (path) => path !== undefined,
    ),
    isContinued: payload.source === 'resume' || payload.source === 'compact',
    entry,
    failure: failureOf(payload),
  };
}

export const answerCommonHook: HookDialect['answer'] = (hookEventName, additionalContext) =>
  additionalContext
    ? JSON.stringify({ hookSpecificOutput: { hookEventName, additionalContext } })
    : '';

/** Codex reports a command's output without its status. Then the output has to tell. */
function failureOf(payload: Json): HookEvent['failure'] {
  const command = commandOf(object(payload.tool_input).command);
  const response = embedded(payload.tool_response);
  const exitCode = integer(response.exit_code ?? object(response.metadata).exit_code);
  const hasPassed = exitCode === 0 || (exitCode === undefined && 'stdout' in response);
  if (command === undefined || payload.is_interrupt === true || hasPassed) return undefined;
  const output =
    text(payload.error) ??
    text(textOfBlocks([response.output, response.stdout, response.stderr])) ??
    textOfBlocks(payload.tool_response);
  return /^(?:Exit code:|Process exited with code) 0$/m.test(output.slice(0, 200)) ||
    hasNoVerdict(output)
    ? undefined
    : { command, output };
}
