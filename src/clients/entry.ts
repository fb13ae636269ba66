import type { NewEpisode } from '../archive/append.js';
import { safelyClipped } from '../archive/redact.js';
import { oneLine } from '../text/clip.js';
import { dropElements } from '../text/frame.js';
import { clipOutput } from './tool-output.js';
import { typedByUser } from './wrappers.js';

/** Where and when something was said. */
export interface Origin {
  readonly threadId: string;
  /** As the client recorded it. It may be relative, of another system, or long gone. */
  readonly cwd?: string;
  readonly remote?: string;
  readonly branch?: string;
  readonly subagent?: string;
  readonly saidAt?: number;
  /** The same wherever this entry turns up again, in any file. */
  readonly identity?: string;
}

/** One turn or step of a client's session, ready for the archive. */
export type Entry = Origin & Pick<NewEpisode, 'role' | 'provenance' | 'content' | 'toolCall'>;

export interface Step {
  readonly name: string;
  readonly command?: string;
  readonly exitCode?: number;
  readonly filesRead?: readonly string[];
  readonly filesChanged?: readonly string[];
  /** What was asked of the tool, or written by it. */
  readonly detail?: string;
  readonly output?: string;
  readonly hasFailed?: boolean;
}

const LONGEST_COMMAND = 600;
const LONGEST_DETAIL = 300;

export function promptEntry(origin: Origin, written: string): Entry[] {
  const content = typedByUser(written);
  // A subagent's prompt was written by a model.
  return content
    ? [{ ...origin, role: 'user', provenance: origin.subagent ? 'subagent' : 'user', content }]
    : [];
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
  const detail = step.detail ? safelyClipped(step.detail, LONGEST_DETAIL) : '';
  const output = runsUs ? '' : clipOutput(step.output ?? '', step.hasFailed ?? Boolean(exitCode));
  const toolCall = {
    name,
    command,
    exitCode,
    ...(filesRead.length > 0 && { filesRead }),
    ...(filesChanged.length > 0 && { filesChanged }),
  };
  const lines = [
    filesChanged.length > 0 || !detail ? subject : `${subject} ${oneLine(detail)}`,
    filesChanged.length > 0 ? detail : '',
    output,
  ];
  return [
    {
      ...origin,
      role: 'tool',
      provenance: 'tool',
      toolCall,
      content: lines.filter(Boolean).join('\n'),
    },
  ];
}

const RUNS_US =
  /(?:^|[\s/\\])threadlore(?:\.js|\.cmd)?["']? +(?:search|context|show|threads|forget|store|init|import)\b/;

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
