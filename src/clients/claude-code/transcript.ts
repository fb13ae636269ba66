import { basename } from 'node:path';
import { isUuid } from '../../store/ids.js';
import { inside } from '../../text/elements.js';
import { parseTime } from '../../time.js';
import type { TranscriptFormat, TranscriptReader } from '../client.js';
import {
  discarded,
  firstKept,
  hasPrivate,
  promptEntry,
  replyEntry,
  stepEntry,
  writingEntry,
  type Entry,
  type Origin,
  type Title,
} from '../entry.js';
import { isObject, items, object, text, textOfBlocks, type Json } from '../json.js';
import { summaryIn } from '../user-turn.js';
import { Calls } from './calls.js';
import { Queue } from './queue.js';

/** Bookkeeping. Several of these repeat the prompt, or hold what our hooks injected. */
const SKIPPED = new Set([
  'progress',
  'file-history-snapshot',
  'last-prompt',
  'api-request',
  'api-request-blob',
  'api-request-route',
  'api-request-shape',
  'tools-used',
  'call-started',
  'cost-state',
  'mode',
  'atis-latch',
  'permission-mode',
  'agent-name',
  'pr-link',
  'tag',
  'bridge-session',
  'file-history-delta',
  'worktree-state',
]);
/** A longer line of the client's own is a skill or a file, which no hook took for a prompt. */
const LONGEST_SCHEDULED_PROMPT = 10_000;
/** What the client reports of a hook. It marks some of these lines in no way. */
const HOOK_NOTICE = /^(?:\w+ )?(?:operation (?:stopped|blocked) by hook|hook feedback):/i;
/** A prompt that was submitted has one of these, which one depending on the version. */
const FIELDS_OF_A_PROMPT = [
  'permissionMode',
  'thinkingMetadata',
  'todos',
  'promptSource',
  'origin',
];

/** `claude -p` and the SDKs. If such a session goes on for more turns, a person was typing after all. */
export function typistAt(entrypoint: string | undefined): 'script' | undefined {
  return /^sdk|github-action/.test(entrypoint ?? '') ? 'script' : undefined;
}

class ClaudeReader implements TranscriptReader {
  private readonly calls = new Calls();
  private readonly queue = new Queue();
  /** By the line that each describes. Older versions write titles into other sessions' files too. */
  private readonly titles = new Map<string, string>();
  private typedCommand: { origin: Origin; command: string } | undefined;
  /** The folder that the session started in. Later lines follow the agent's `cd`. */
  private cwd: string | undefined;
  private last: Json = {};
  private isWarmUp = false;

  constructor(private readonly path: string) {}

  get hasHeader(): boolean {
    return this.cwd !== undefined;
  }

  get isAtRest(): boolean {
    return this.calls.areDone && this.queue.isEmpty && !this.typedCommand;
  }

  read(line: Json, lineNumber: number): (Entry | Title)[] | undefined {
    const type = text(line.type) ?? '';
    if (SKIPPED.has(type)) return [];
    if (/^(?:summary|(?:ai|custom)-title)$/.test(type)) return this.title(line);
    if (type === 'queue-operation') return this.queue.note(line, this.originOf(line, lineNumber));
    if (!/^(?:user|assistant|attachment|system)$/.test(type)) return undefined;

    this.cwd ??= text(line.cwd);
    const origin = this.originOf(line, lineNumber);
    const entries = this.entriesOf(type, line, origin);
    const title = this.titles.get(text(line.uuid) ?? '');
    this.last = line;
    return entries && title
      ? [...entries, { threadId: origin.threadId, title, isByUser: false }]
      : entries;
  }

  private entriesOf(type: string, line: Json, origin: Origin): Entry[] | undefined {
    if (type === 'system')
      return line.subtype === 'away_summary'
        ? writingEntry(origin, 'summary', text(line.content)?.replace(/ \([^()]*\)$/, '') ?? '')
        : [];
    if (type === 'attachment') {
      // What the user typed while the agent was working.
      const attachment = object(line.attachment);
      const { type: kind, prompt, commandMode = 'prompt' } = attachment;
      if (kind !== 'queued_command') return [];
      this.queue.delivered(textOfBlocks(prompt));
      return commandMode === 'prompt'
        ? spoken({ ...line, ...attachment }, origin, textOfBlocks(prompt))
        : [];
    }

    const { content, model } = object(line.message);
    if (content === undefined) return undefined;
    if (line.isApiErrorMessage || model === '<synthetic>') return [];
    const blocks = items(content).map(object);
    const words =
      typeof content === 'string'
        ? content
        : textOfBlocks(blocks.filter((block) => block.type === 'text'));
    if (line.isCompactSummary) return writingEntry(origin, 'summary', summaryIn(words));
    // Claude Code starts subagents with this word only to fill its cache.
    this.isWarmUp =
      origin.subagent !== undefined &&
      (type === 'user' && words ? words === 'Warmup' : this.isWarmUp);
    if (this.isWarmUp) return [];
    if (type === 'user')
      return [
        ...blocks.flatMap((block) => this.calls.finish(origin, block, line)),
        ...(words ? this.typed(line, origin, words) : []),
      ];

    for (const block of blocks) this.calls.start(block);
    return [...this.queue.takenUp(origin), ...(line.isMeta ? [] : replyEntry(origin, words))];
  }

  private title(line: Json): Title[] {
    const title = text(line.customTitle ?? line.aiTitle ?? line.summary);
    const leaf = text(line.leafUuid);
    if (title && leaf) this.titles.set(leaf, title);
    const threadId = text(
      leaf ? leaf === this.last.uuid && this.last.sessionId : (line.sessionId ?? this.fileName),
    );
    return title && threadId ? [{ threadId, title, isByUser: 'customTitle' in line }] : [];
  }

  private get fileName(): string {
    return basename(this.path).replace(/\..*/, '');
  }

  private originOf(line: Json, lineNumber: number): Origin {
    const threadId = text(line.sessionId) ?? this.fileName;
    const uuid = text(line.uuid) ?? `${this.fileName}:${lineNumber}`;
    return {
      threadId,
      cwd: this.cwd,
      branch: text(line.gitBranch),
      subagent: line.isSidechain === true ? (text(line.agentId) ?? 'subagent') : undefined,
      saidAt: parseTime(text(line.timestamp) ?? ''),
      // A resumed session repeats earlier lines under its own id, with their uuids unchanged.
      identity: isUuid(uuid) ? uuid : `${threadId} ${uuid}`,
    };
  }

  private typed(line: Json, origin: Origin, words: string): Entry[] {
    this.queue.delivered(words);
    if (line.isMeta) return spoken(line, origin, words);
    const earlier = this.typedCommand;
    const command = words.startsWith('<bash-input>') ? inside(words, 'bash-input') : undefined;
    this.typedCommand = command ? { origin, command } : undefined;
    if (earlier && words.startsWith('<bash-stdout>')) {
      const output = [inside(words, 'bash-stdout'), inside(words, 'bash-stderr')]
        .filter(Boolean)
        .join('\n');
      return stepEntry(earlier.origin, { name: 'Bash', command: earlier.command, output });
    }
    const entries = spoken(line, origin, words);
    const prompt = firstKept(entries);
    if (!prompt || origin.subagent) return entries;
    // A call that has no result by the next prompt was interrupted, and will get none.
    this.calls.clear();
    if (!['user', 'script'].includes(prompt.provenance)) return entries;
    // Only the client itself can be trusted to mean the start of the session by no parent.
    const follows =
      text(line.parentUuid) ?? (line.parentUuid === null && line.version ? '' : undefined);
    return [...this.queue.leftBehind(origin), { ...prompt, follows }, ...entries.slice(1)];
  }
}

/** Newer versions record who wrote a turn. Where they do not, its shape has to tell. */
function spoken(line: Json, origin: Origin, words: string): Entry[] {
  const sender = text(object(line.origin).kind) ?? 'human';
  if (/agent|peer|teammate|coordinator/.test(sender)) return promptEntry(origin, words, 'subagent');
  const isNotice = HOOK_NOTICE.test(words) && !FIELDS_OF_A_PROMPT.some((field) => field in line);
  if (line.isMeta || isNotice || sender !== 'human' || line.promptSource === 'system') {
    const isLikeAPrompt = words.length <= LONGEST_SCHEDULED_PROMPT && !line.sourceToolUseID;
    const asHeard = isLikeAPrompt ? firstKept(promptEntry(origin, words)) : undefined;
    if (asHeard?.provenance === 'subagent') return [asHeard];
    return [{ ...discarded(origin, 'user', asHeard?.content), hadPrivate: hasPrivate(words) }];
  }
  return promptEntry(origin, words, origin.subagent ? undefined : typistAt(text(line.entrypoint)));
}

export const claudeTranscripts: TranscriptFormat = {
  recognises: (line) =>
    // Qwen Code's lines have the same ids, around messages in another shape.
    !('systemPayload' in line || 'parts' in object(line.message)) &&
    (('sessionId' in line && 'type' in line) ||
      'leafUuid' in line ||
      line.type === 'file-history-snapshot' ||
      ((line.type === 'user' || line.type === 'assistant') && isObject(line.message))),
  reader: (path) => new ClaudeReader(path),
};
