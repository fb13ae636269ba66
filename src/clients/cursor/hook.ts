import type { EventType } from '../../api/vocabulary.js';
import type { HookEvent, HookReply } from '../client.js';
import {
  asSubagents,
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
import { lookUp } from './catalog.js';
import { placeOfTranscript } from './paths.js';
import { pathsOf } from './uris.js';
import { inFolders, NO_FOLDER, type Whereabouts } from './workspaces.js';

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

export function parseCursorHook(payload: Json): HookEvent | undefined {
  const threadId = text(payload.conversation_id) ?? text(payload.session_id);
  if (threadId === undefined) return undefined;
  const name = (text(payload.hook_event_name) ?? '').toLowerCase();
  const type = EVENTS.get(name);
  const { cwd, otherFolders } = whereaboutsIn(payload);
  const transcript = text(payload.transcript_path);
  const turn = text(payload.tool_use_id) ?? text(payload.generation_id);
  const step = type === 'tool.end' ? stepIn(payload, name) : undefined;
  const hasFailed =
    step?.command !== undefined && step.exitCode !== 0 && !hasNoVerdict(step.output ?? '');
  const origin = { threadId, cwd, otherFolders, identity: turn && `${threadId} ${turn}` };
  const entries = entriesIn(payload, name, origin, step);
  // A subagent's events come under its own id, and look like any chat's.
  const isSubagent =
    type === 'message' &&
    (placeOfTranscript(transcript ?? '').parentId !== undefined ||
      lookUp((catalog) => catalog.isMarkedAsSubagent(threadId)));
  return {
    type,
    threadId,
    cwd,
    otherFolders,
    transcripts: transcript ? [transcript] : [],
    entry: firstKept(isSubagent ? asSubagents(entries) : entries),
    failure: hasFailed ? { command: step.command ?? '', output: step.output ?? '' } : undefined,
  };
}

/** Cursor wants JSON from every hook. */
export function answerCursorHook(eventName: string, { context }: HookReply): string {
  return JSON.stringify({
    ...(eventName === 'beforeSubmitPrompt' && { continue: true }),
    additional_context: context,
  });
}

/** A user's hooks run in ~/.cursor, so the working directory says nothing. */
function whereaboutsIn({ workspace_roots: roots }: Json): Whereabouts {
  return (
    inFolders(items(roots).flatMap(pathsOf)) ??
    inFolders(pathsOf(process.env.CURSOR_PROJECT_DIR)) ??
    (Array.isArray(roots) ? { cwd: NO_FOLDER } : {})
  );
}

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
