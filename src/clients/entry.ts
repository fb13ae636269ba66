import type { NewEpisode } from '../archive/append.js';
import { safelyClipped, withoutPrivate } from '../archive/redact.js';
import { oneLine } from '../text/clip.js';
import { dropElements } from '../text/frame.js';
import { isMemoFile } from '../text/instruction-files.js';
import { clipOutput } from './tool-output.js';
import { partsOfTurn } from './user-turn.js';

/** Where and when something was said. */
export interface Origin {
  readonly threadId: string;
  /** As the client recorded it. It may be relative, of another system, or long gone. */
  readonly cwd?: string;
  /** What else the session had open, and other names for `cwd`. To exclude one is to exclude the session. */
  readonly otherFolders?: readonly string[];
  /** If `cwd` is only a path with dashes for its punctuation, or the session may have run anywhere. */
  readonly folderIs?: 'slug' | 'unknown';
  /** The projects that its thread may have been put in while its folder was not known. */
  readonly standIns?: readonly string[];
  readonly remote?: string;
  readonly branch?: string;
  readonly subagent?: string;
  readonly saidAt?: number;
  /** If `saidAt` is only a guess: what is known. The life of its file bounds the rest. */
  readonly saidWithin?: { readonly from?: number; readonly to?: number };
  /** The same wherever this entry turns up again, in any file. */
  readonly identity?: string;
}

/** One turn or step of a client's session, ready for the archive. */
export interface Entry
  extends Origin, Pick<NewEpisode, 'role' | 'provenance' | 'content' | 'toolCall'> {
  /** The user said it within the agent's turn: in answer to a question, or to refuse a tool call. */
  readonly isAnswer?: boolean;
  /** The line that a prompt follows. A second prompt that follows the same line rewinds to it. */
  readonly follows?: string;
  /** How many of the turns before it this takes back. */
  readonly rewinds?: number;
  /** It does not belong in the archive. If a hook or an earlier release stored it, it is taken out. */
  readonly isDiscarded?: boolean;
  /** It had a private part, which a summary of the thread might repeat. */
  readonly hadPrivate?: boolean;
  /** The entry that it was drawn from. If that is forgotten or excluded, so is this. */
  readonly drawnFrom?: Pick<Entry, 'identity' | 'role'>;
}

/** What the client calls a session. */
export interface Title {
  readonly threadId: string;
  readonly title: string;
  readonly isByUser: boolean;
}

export function isEntry(found: Entry | Title): found is Entry {
  return 'role' in found;
}

export interface Step {
  readonly name: string;
  readonly command?: string;
  readonly exitCode?: number;
  readonly filesRead?: readonly string[];
  readonly filesChanged?: readonly string[];
  /** What was asked of the tool, or written by it. */
  readonly detail?: string;
  /** The rest of what was asked, for a tool that we know nothing about. */
  readonly args?: string;
  /** What the agent summed up in this call. Kept whole, as messages of their own. */
  readonly writings?: readonly Pick<Entry, 'provenance' | 'content'>[];
  readonly output?: string;
  readonly hasFailed?: boolean;
  /** What was asked or came back had a private part. */
  readonly hadPrivate?: boolean;
}

const LONGEST_COMMAND = 600;
export const LONGEST_DETAIL = 300;
/** What an agent notes for later sessions is worth more than the start of an edit. */
const LONGEST_MEMO = 4_000;
const LONGEST_ARGS = 2_500;

/** What a user turn holds. `typist` is whose the typed part is, if the client says that it is not the user's. */
export function promptEntry(
  origin: Origin,
  written: string,
  // A subagent's prompt was written by a model.
  typist: Entry['provenance'] = origin.subagent ? 'subagent' : 'user',
): Entry[] {
  const hadPrivate = hasPrivate(written);
  const [first, ...others] = partsOfTurn(written).map(({ provenance, content }): Entry => ({
    ...origin,
    role: 'user',
    provenance: provenance === 'user' ? typist : provenance,
    content,
    hadPrivate,
  }));
  if (!first) return written.trim() ? [{ ...discarded(origin, 'user'), hadPrivate }] : [];
  return [first, ...others.map((other, at) => drawnFrom(first, other, at))];
}

/** For a thread that is a subagent's from start to end, in which both sides are a model. */
export function asSubagents(entries: readonly Entry[]): Entry[] {
  return entries.map((entry) =>
    entry.provenance === 'user' || entry.provenance === 'assistant'
      ? { ...entry, provenance: 'subagent' }
      : entry,
  );
}

export function hasPrivate(written = ''): boolean {
  return withoutPrivate(written) !== written;
}

export function discarded(origin: Origin, role: Entry['role'], content = ''): Entry {
  return { ...origin, role, provenance: 'system', content, isDiscarded: true };
}

/** Marks where the user went back. Give it `follows`, to say how far. */
export function rewindEntry(origin: Origin): Entry {
  return {
    ...origin,
    role: 'system',
    provenance: 'system',
    content: 'The user went back to an earlier turn.',
  };
}

/** The first that is to be stored. */
export function firstKept(entries: readonly Entry[]): Entry | undefined {
  return entries.find(({ isDiscarded }) => !isDiscarded);
}

/** The agent's questions, each with the user's answer, in place of the tool call that carried them. */
export function answerEntries(
  origin: Origin,
  exchanges: readonly { readonly question: string; readonly answer: string }[],
): Entry[] {
  const call = discarded(origin, 'tool');
  const said = exchanges.flatMap(({ question, answer }) => [
    ...replyEntry(origin, question),
    ...promptEntry(origin, answer).map((entry) => ({ ...entry, isAnswer: true })),
  ]);
  return [call, ...said.map((entry, at) => drawnFrom(call, entry, at))];
}

/** What the user gave as the reason for refusing a call, be it a subagent's. */
export function refusalEntries(origin: Origin, reason: string): Entry[] {
  const entries = promptEntry({ ...origin, subagent: undefined }, reason);
  return entries.map((entry) => ({ ...entry, isAnswer: true }));
}

/** An agent's plan, a commit's message, or a summary of the thread. */
export function writingEntry(
  origin: Origin,
  provenance: Entry['provenance'],
  written: string,
): Entry[] {
  const role = provenance === 'summary' ? 'system' : 'assistant';
  return replyEntry(origin, withoutPrivate(written)).map((entry) => ({
    ...entry,
    role,
    provenance,
    hadPrivate: hasPrivate(written),
  }));
}

function drawnFrom({ identity, role }: Entry, entry: Entry, number: number): Entry {
  return { ...entry, identity: identity && `${identity} ${number}`, drawnFrom: { identity, role } };
}

export function replyEntry(origin: Origin, written: string): Entry[] {
  const content = dropElements(written, 'threadlore').trim();
  return content
    ? [
        {
          ...origin,
          role: 'assistant',
          provenance: origin.subagent ? 'subagent' : 'assistant',
          content,
          hadPrivate: hasPrivate(content),
        },
      ]
    : [];
}

/** A tool call as a line on what was done, then the telling parts of what came back. */
export function stepEntry(origin: Origin, step: Step): Entry[] {
  const { name, exitCode, filesRead = [], filesChanged = [] } = step;
  // What we recall must not come back in as something new.
  const runsUs = RUNS_US.test(step.command ?? '');
  if (isOurs(name) || (runsUs && !/&&|;|\n/.test(step.command ?? ''))) return [];
  const command =
    step.command === undefined ? undefined : safelyClipped(step.command.trim(), LONGEST_COMMAND);
  const subject =
    command === undefined ? [name, ...filesChanged, ...filesRead].join(' ') : `$ ${command}`;
  const isMemo = filesChanged.some(isMemoFile);
  const detail = safelyClipped(step.detail ?? '', isMemo ? LONGEST_MEMO : LONGEST_DETAIL);
  const output = runsUs ? '' : clipOutput(step.output ?? '', step.hasFailed ?? Boolean(exitCode));
  const toolCall = {
    name,
    command,
    exitCode,
    ...(filesRead.length > 0 && { filesRead }),
    ...(filesChanged.length > 0 && { filesChanged }),
  };
  const args = step.args ? safelyClipped(step.args, LONGEST_ARGS) : '';
  const lines =
    filesChanged.length > 0
      ? [subject, detail, output]
      : [[subject, oneLine(detail), args].filter(Boolean).join(' '), output];
  const content = lines.filter(Boolean).join('\n');
  const writings = (step.writings ?? []).flatMap((writing) =>
    writingEntry(origin, writing.provenance, writing.content),
  );
  const entry: Entry = {
    ...origin,
    role: 'tool',
    provenance: 'tool',
    toolCall,
    content,
    hadPrivate: step.hadPrivate,
    // Such a call is nothing but its plan.
    isDiscarded: writings[0]?.provenance === 'plan',
  };
  return [entry, ...writings.map((writing, at) => drawnFrom(entry, writing, at))];
}

const RUNS_US =
  /(?:^|[\s/\\])threadlore(?:\.js|\.cmd)?["']? +(?:search|context|handoff|show|threads|forget|store|init|import)\b/;

/** Also under whatever name the user gave our server. */
function isOurs(toolName: string): boolean {
  return /threadlore|(?:^|[_:.-])memory_(?:search|store|forget|get_context|get_messages|add_messages)$/i.test(
    toolName,
  );
}

/** Undefined for a time that RFC 3339 cannot spell, or that no session can have had. */
export function plausibleTime(time: number | undefined): number | undefined {
  return time !== undefined && time >= 0 && time < Date.UTC(9999, 0) ? time : undefined;
}
