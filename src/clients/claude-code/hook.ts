import type { HookEvent } from '../client.js';
import { parseCommonHook } from '../common-hook.js';
import { text, type Json } from '../json.js';
import { typedCommandIn } from '../user-turn.js';
import { typistAt } from './transcript.js';

export function parseClaudeHook(payload: Json): HookEvent | undefined {
  const event = parseCommonHook(payload, { typist: typistAt(process.env.CLAUDE_CODE_ENTRYPOINT) });
  if (!event) return undefined;
  const subagents = event.transcripts
    .slice(0, 1)
    .map((path) => path.replace(/\.jsonl$/, '/subagents'));
  const command = typedCommandIn(text(payload.prompt) ?? '');
  return {
    ...event,
    command: command?.words ? command : undefined,
    transcripts: [...new Set([...event.transcripts, ...subagents])],
  };
}
