import type { HookEvent, HookReply } from './client.js';
import { firstKept, promptEntry, replyEntry } from './entry.js';
import { HOOK_EVENTS } from './hook-events.js';
import { embedded, integer, object, text, textOfBlocks, type Json } from './json.js';
import { commandOf, hasNoVerdict } from './steps.js';

// Claude Code's hook protocol, which most other clients took over.

const BARE_SLASH_COMMAND = /^\s*\/[\w:-]+\s*$/;

/** How a command ended, where a client says so in a way of its own. */
export interface CommandResult {
  readonly output: string;
  readonly exitCode?: number;
}

/** `result` is for the command that the payload names. Without it, the payload is read as Claude Code's or Codex's. */
export function parseCommonHook(
  payload: Json,
  { typist, result }: { typist?: 'script' | 'system'; result?: CommandResult } = {},
): HookEvent | undefined {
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
    failure: failureOf(payload, result),
  };
}

export function answerCommonHook(hookEventName: string, { context, notice }: HookReply): string {
  if (!context && !notice) return '';
  const hookSpecificOutput = context ? { hookEventName, additionalContext: context } : undefined;
  return JSON.stringify({ hookSpecificOutput, systemMessage: notice });
}

/** Cursor and VS Code run other clients' hooks, with payloads of their own. */
export function borrowerOfCommonHook(payload: Json): string | undefined {
  if ('cursor_version' in payload) return 'cursor';
  return 'hookEventName' in payload ? 'vscode' : undefined;
}

function failureOf(payload: Json, given: CommandResult | undefined): HookEvent['failure'] {
  const command = commandOf(object(payload.tool_input).command);
  if (command === undefined || payload.is_interrupt === true) return undefined;
  const { output, exitCode } = given ?? resultIn(payload);
  return exitCode === 0 || hasNoVerdict(output) ? undefined : { command, output };
}

/** Codex reports a command's output without its status. Then the output has to tell. */
function resultIn(payload: Json): CommandResult {
  const response = embedded(payload.tool_response);
  const output =
    text(payload.error) ??
    text(textOfBlocks([response.output, response.stdout, response.stderr])) ??
    textOfBlocks(payload.tool_response);
  const exitCode = integer(response.exit_code ?? object(response.metadata).exit_code);
  const hasPassed =
    (exitCode === undefined && 'stdout' in response) ||
    /^(?:Exit code:|Process exited with code) 0$/m.test(output.slice(0, 200));
  return { output, exitCode: hasPassed ? 0 : exitCode };
}
