import type { HookEvent } from '../client.js';
import { parseCommonHook } from '../common-hook.js';
import type { Json } from '../json.js';
import { typistAt } from './transcript.js';

export function parseClaudeHook(payload: Json): HookEvent | undefined {
  const event = parseCommonHook(payload, { typist: typistAt(process.env.CLAUDE_CODE_ENTRYPOINT) });
  if (!event) return undefined;
  const subagents = event.transcripts
    .slice(0, 1)
    .map((path) => path.replace(/\.jsonl$/, '/subagents'));
  return { ...event, transcripts: [...new Set([...event.transcripts, ...subagents])] };
}
