import type { EventType } from '../../api/vocabulary.js';
import type { HookDialect } from '../client.js';
import {
  firstKept,
  promptEntry,
  replyEntry,
  stepEntry,
  type Entry,
  type Origin,
  type Step,
} from '../entry.js';
import { embedded, integer, items, scalar, text, textOfBlocks, type Json } from '../json.js';
import { hasNoVerdict, stepOf } from '../steps.js';

/** In lower case, and with Claude Code's names too, under which Cursor may run its hooks. */
const EVENTS = new Map<string, EventType>([
  ['sessionstart', 'session.start'],
  ['beforesubmitprompt', 'message'],
  ['userpromptsubmit', 'message'],
  ['afteragentresponse', 'message'],
  ['posttooluse', 'tool.end'],
  ['posttoolusefailure', 'tool.end'],
  ['afterfileedit', 'tool.end'],
  ['aftershellexecution', 'tool.end'],
  ['stop', 'agent.end'],
  ['precompact', 'agent.end'],
  ['sessionend', 'session.end'],
]);

export const cursorHooks: HookDialect = {
  parse(payload) {
    const threadId = text(payload.conversation_id) ?? text(payload.session_id);
    if (threadId === undefined) return undefined;
    const name = (text(payload.hook_event_name) ?? '').toLowerCase();
    const type = EVENTS.get(name);
    // A user's hooks run in ~/.cursor, so the working directory says nothing.
    const cwd = (
      text(items(payload.workspace_roots)[0]) ?? text(process.env.CURSOR_PROJECT_DIR)
    )?.replace(/^\/(?=[a-z]:)/i, '');
    const turn = text(payload.tool_use_id) ?? text(payload.generation_id);
    const step = type === 'tool.end' ? stepIn(payload, name) : undefined;
    const hasFailed =
      step?.command !== undefined && step.exitCode !== 0 && !hasNoVerdict(step.output ?? '');
    return {
      type,
      threadId,
      cwd,
      transcripts: [text(payload.transcript_path) ?? []].flat(),
      entry: firstKept(
        entriesIn(payload, name, { threadId, cwd, identity: turn && `${threadId} ${turn}` }, step),
      ),
      failure: hasFailed ? { command: step.command ?? '', output: step.output ?? '' } : undefined,
    };
  },
  // Cursor wants JSON from every hook.
  answer: (eventName, context) =>
    JSON.stringify({
      ...(eventName === 'beforeSubmitPrompt' && { continue: true }),
      additional_context: context,
    }),
};

function entriesIn(
  payload: Json,
  eventName: string,
  origin: Origin,
  step: Step | undefined,
): Entry[] {
  if (eventName === 'afteragentresponse') return replyEntry(origin, text(payload.text) ?? '');
  if (eventName.includes('prompt')) return promptEntry(origin, text(payload.prompt) ?? '');
  return step ? stepEntry(origin, step) : [];
}

/** Its transcripts have no results, so a hook is the only place to learn how a command ended. */
function stepIn(payload: Json, eventName: string): Step | undefined {
  if (eventName === 'afterfileedit') return stepOf('Edit', payload);
  if (eventName === 'aftershellexecution')
    return stepOf('Shell', payload, { output: text(payload.output) });
  if (
    payload.is_interrupt === true ||
    /^(?:permission_denied|timeout)$/.test(scalar(payload.failure_type))
  )
    return undefined;
  const error = text(payload.error_message);
  const result = embedded(payload.tool_output);
  const output =
    error ??
    text(textOfBlocks([result.output, result.stdout, result.stderr])) ??
    (Object.keys(result).length > 0 ? '' : text(payload.tool_output));
  return stepOf(text(payload.tool_name) ?? 'tool', embedded(payload.tool_input), {
    output,
    exitCode: error ? 1 : integer(result.exitCode ?? result.exit_code),
  });
}
