import { basename } from 'node:path';
import { digest } from '../../store/ids.js';
import { inside } from '../../text/elements.js';
import { parseTime } from '../../time.js';
import type { TranscriptFormat, TranscriptReader } from '../client.js';
import {
  answerEntries,
  firstKept,
  promptEntry,
  replyEntry,
  stepEntry,
  writingEntry,
  type Entry,
  type Origin,
  type Step,
} from '../entry.js';
import { integer, isObject, object, scalar, text, textOfBlocks, type Json } from '../json.js';
import { withoutWrappers } from '../user-turn.js';
import { Replay } from './fork.js';
import { Calls, stepOfEvent } from './work.js';

// A rollout tells most things twice, as an item for the model and as an event for the screen. The
// first layout has only bare items. In the second, words come from events and work from either. In
// the third ("paginated"), all comes from events.

const SKIPPED = new Set([
  'turn_context',
  'world_state',
  'token_usage_record',
  'token_count',
  'additional_tools',
  'inter_agent_communication_metadata',
  'reasoning',
]);

class CodexReader implements TranscriptReader {
  private readonly calls = new Calls();
  private header: Origin | undefined;
  private forkedFrom: string | undefined;
  private replay: Replay | undefined;
  private typist: 'script' | undefined;
  /** Codex's own reviewer of approvals, which quotes other sessions and any file that they name. */
  private isInternal = false;
  private isPaginated = false;
  private isBare = false;
  private last: { entry: Entry; kind: string } | undefined;

  constructor(private readonly path: string) {}

  get hasHeader(): boolean {
    return this.header?.cwd !== undefined;
  }

  get isReplaying(): boolean {
    return this.replay?.isOver === false;
  }

  get isAtRest(): boolean {
    return this.calls.areDone;
  }

  read(line: Json, lineNumber: number): Entry[] | undefined {
    const isDropped = this.replay?.includes(line) || this.isInternal;
    const entries = this.entriesOf(line, lineNumber);
    return isDropped ? entries?.map((entry) => ({ ...entry, isDiscarded: true })) : entries;
  }

  private entriesOf(line: Json, lineNumber: number): Entry[] | undefined {
    const type = text(line.type) ?? '';
    if (type === 'session_meta' || isBareHeader(line)) {
      const meta = type === 'session_meta' ? object(line.payload) : line;
      if (!this.header) this.readHeader(meta, line);
      // A fork repeats its parent's header, and the app repeats a session's own with its new branch.
      else if (meta.id === this.header.threadId)
        this.header = {
          ...this.header,
          branch: text(object(meta.git).branch) ?? this.header.branch,
        };
      return [];
    }
    if (SKIPPED.has(type) || 'record_type' in line) return [];
    const header = (this.header ??= { threadId: this.idFromName() });
    const saidAt = parseTime(text(line.timestamp) ?? '');
    // A fork starts with its parent's lines, which must be known as the parent's.
    const place = `${this.forkedFrom ?? header.threadId} ${header.subagent ?? ''}`;
    const origin = {
      ...header,
      saidAt: saidAt ?? header.saidAt,
      saidWithin: saidAt === undefined ? { from: header.saidAt } : undefined,
      identity: `${place} ${saidAt ?? lineNumber}`,
    };
    const work = (id: unknown, step: Step | undefined): Entry[] =>
      step ? stepEntry({ ...origin, identity: `${place} ${text(id) ?? lineNumber}` }, step) : [];

    if (type === 'compacted')
      return writingEntry(origin, 'summary', text(object(line.payload).message) ?? '');
    if (type === 'event_msg') {
      const payload = object(line.payload);
      const event = payload.type === 'item_completed' ? object(payload.item) : payload;
      const id = event.call_id ?? event.id;
      if (event.type === 'Plan')
        return writingEntry(
          { ...origin, identity: `${origin.identity} plan` },
          'plan',
          text(event.text) ?? '',
        );
      if (event.type === 'thread_rolled_back') return rollback(origin, integer(event.num_turns));
      const step = stepOfEvent(event);
      if (step) this.calls.drop(id);
      if (step?.command !== undefined) this.calls.dropScripts();
      return step
        ? work(id, step)
        : this.words(origin, text(event.type) ?? '', textOfBlocks(event.message ?? event.content));
    }
    if (type !== 'response_item' && !/^message$|_call(?:_output)?$/.test(type)) return undefined;
    const item = type === 'response_item' ? object(line.payload) : line;
    if (item.type === 'message')
      return this.isBare || type === 'message' ? this.bareMessage(origin, item) : [];
    // Only the model's items have the questions, in every layout.
    const done = this.calls.read(item, this.isPaginated);
    if (done?.answers)
      return answerEntries({ ...origin, identity: `${place} ${done.id}` }, done.answers);
    return done ? work(done.id, done.step) : [];
  }

  private readHeader(meta: Json, line: Json): void {
    const id = text(meta.id) ?? this.idFromName();
    const spawned = object(meta.source).subagent;
    const parent =
      text(object(object(spawned).thread_spawn).parent_thread_id) ?? text(meta.parent_thread_id);
    const git = object(meta.git);
    this.forkedFrom = spawned ? undefined : text(meta.forked_from_id);
    this.replay = text(meta.forked_from_id) ? new Replay(id, line) : undefined;
    this.isInternal = object(spawned).other === 'guardian';
    this.typist = meta.source === 'exec' ? 'script' : undefined;
    this.isPaginated = meta.history_mode === 'paginated';
    this.isBare = isBareHeader(meta) && meta.cwd === undefined;
    this.header = {
      threadId: spawned && parent ? parent : id,
      subagent: spawned ? id : undefined,
      cwd: text(meta.cwd),
      remote: text(git.repository_url),
      branch: text(git.branch),
      saidAt: parseTime(text(meta.timestamp) ?? ''),
    };
  }

  private bareMessage(origin: Origin, { role, content }: Json): Entry[] {
    const blocks = [content].flat().map(textOfBlocks);
    const cwd = inside(inside(blocks.join(''), 'environment_context') ?? '', 'cwd');
    if (cwd && this.header && !this.header.cwd) this.header = { ...this.header, cwd };
    const placed = { ...origin, cwd: this.header?.cwd };
    if (role === 'user')
      return this.words(
        placed,
        'user_message',
        blocks.map(withoutWrappers).filter(Boolean).join('\n'),
      );
    return role === 'assistant' ? this.words(placed, 'agent_message', blocks.join('\n')) : [];
  }

  private words(origin: Origin, kind: string, words: string): Entry[] {
    const isPrompt = kind === 'user_message' || kind === 'UserMessage';
    const isReply = kind === 'agent_message' || kind === 'AgentMessage';
    if (!isPrompt && !isReply) return [];
    // Two messages can share a timestamp.
    const own = { ...origin, identity: `${origin.identity} ${digest(words)}` };
    const entries = isPrompt ? promptEntry(own, words, this.typist) : replyEntry(own, words);
    const entry = firstKept(entries);
    if (!entry) return entries;
    // Versions between two layouts write both events for one message.
    const { last } = this;
    if (
      last?.entry.content === entry.content &&
      last.entry.role === entry.role &&
      last.kind !== kind
    )
      return [];
    this.last = { entry, kind };
    if (isPrompt) this.calls.clear();
    return entries;
  }

  private idFromName(): string {
    return basename(this.path).replace(/^rollout-\d{4}(?:[-T]\d\d){5}-|\..*/g, '');
  }
}

function rollback(origin: Origin, turns = 1): Entry[] {
  const content = `The user took back the last ${turns === 1 ? 'turn' : `${turns} turns`}.`;
  return [{ ...origin, role: 'system', provenance: 'system', content, rewinds: turns }];
}

function isBareHeader(line: Json): boolean {
  return (
    line.type === undefined &&
    typeof line.id === 'string' &&
    typeof line.timestamp === 'string' &&
    !('role' in line)
  );
}

export const codexTranscripts: TranscriptFormat = {
  recognises: (line) =>
    isBareHeader(line) ||
    'record_type' in line ||
    (isObject(line.payload) &&
      /^(?:session_meta|event_msg|response_item|turn_context)$/.test(scalar(line.type))),
  reader: (path) => new CodexReader(path),
};
