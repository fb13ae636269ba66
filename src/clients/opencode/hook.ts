import type { HookEvent } from '../client.js';
import { parseCommonHook } from '../common-hook.js';
import { integer, object, text, type Json } from '../json.js';
import { databases } from './paths.js';
import { asTyped, typistOf } from './prompt.js';

/** Our plugin sends Claude Code's payloads, with the session's `permission` rules added. */
export function parseOpenCodeHook(payload: Json): HookEvent | undefined {
  const typist = typistOf(payload.permission);
  const { output, exit_code } = object(payload.tool_response);
  const event = parseCommonHook(
    { ...payload, prompt: asTyped(text(payload.prompt) ?? '', typist) },
    { typist, result: { output: text(output) ?? '', exitCode: integer(exit_code) } },
  );
  if (!event) return undefined;
  const readsHistory = event.isContinued || event.type?.match(/^(?:agent|session)\.end$/);
  return {
    ...event,
    // A subagent's turns come from the database alone, since they are not paired with a hook's.
    entry: text(payload.agent_id) ? undefined : event.entry,
    transcripts: readsHistory ? databases() : [],
  };
}
