import type { EpisodeType, Role, ToolCall } from '../api/vocabulary.js';
import { onlyMatch, prefixRange } from '../store/ids.js';
import { list, type Store } from '../store/store.js';
import { episodeRange, THREAD_SHIFT, threadIdOf } from './addresses.js';
import { PULLED } from './sightings.js';

/** Whose words an episode holds. Only `user` and `note` can make a rule, and `script` if it says so outright. */
export const PROVENANCES = [
  'user',
  'assistant',
  /** Another agent: a subagent, a teammate, or the agent that briefs one. */
  'subagent',
  'tool',
  'system',
  'data',
  'note',
  /** The one prompt of a headless run. */
  'script',
  'plan',
  /** The message of a commit or a pull request. */
  'commit',
  /** What the client's model wrote of the thread so far, as at compaction. */
  'summary',
  /** Taken back by a rewind, whoever said it. */
  'withdrawn',
] as const;
export type Provenance = (typeof PROVENANCES)[number];

/** The user whose store this is. */
export const OWNER = 'local';

/** In episodes. */
const LONG_TURN = 300;

export interface Episode {
  readonly id: number;
  readonly uuid: string;
  readonly threadName: string;
  readonly projectId: number;
  readonly type: EpisodeType;
  readonly role: Role;
  readonly provenance: Provenance;
  readonly name?: string;
  /** The subagent whose message this is. */
  readonly subagent?: string;
  /** Who said it from afar: a teammate, a token's or an agent's user, or `OWNER` over HTTP or on another machine. */
  readonly author?: string;
  /** False if the caller asked to keep it out of the graph. */
  readonly learn: boolean;
  /** The channels that it came by. */
  readonly seenBy: number;
  readonly saidAt: number;
  readonly ingestedAt: number;
  readonly tokens: number;
  readonly toolCall?: ToolCall;
  readonly metadata?: Readonly<Record<string, unknown>>;
  readonly content: string;
}

type Optional = 'name' | 'subagent' | 'author' | 'toolCall' | 'metadata';
type Row = Omit<Episode, Optional | 'learn'> & Record<Optional, string | null> & { learn: number };

const SELECT = `
  SELECT e.id, e.uuid, t.name AS threadName, t.project_id AS projectId, e.type, e.role,
         e.provenance, e.name, e.subagent, e.author, e.learn, e.seen_by AS seenBy, e.said_at AS saidAt,
         e.ingested_at AS ingestedAt, e.tokens, e.tool_call AS toolCall, e.metadata, e.content
  FROM episodes e CROSS JOIN threads t ON t.id = e.id >> ${THREAD_SHIFT}`;

function select(store: Store, clauses: string, ...parameters: unknown[]): Episode[] {
  return store.reachable(store.all<Row>(`${SELECT} ${clauses}`, ...parameters)).map((row) => ({
    ...row,
    name: row.name ?? undefined,
    subagent: row.subagent ?? undefined,
    author: row.author ?? undefined,
    learn: row.learn === 1,
    toolCall: row.toolCall ? (JSON.parse(row.toolCall) as ToolCall) : undefined,
    metadata: row.metadata ? (JSON.parse(row.metadata) as Episode['metadata']) : undefined,
  }));
}

export function episodesById(store: Store, ids: Iterable<number>): Episode[] {
  return select(store, 'WHERE e.id IN (SELECT value FROM json_each(?))', list(ids));
}

/** Whose it is, if not the store's owner's. */
export function otherAuthor({ author }: Pick<Episode, 'author'>): string | undefined {
  return author === OWNER ? undefined : author;
}

export function teammateOf(episode: Pick<Episode, 'author' | 'seenBy'>): string | undefined {
  return episode.seenBy & PULLED ? otherAuthor(episode) : undefined;
}

/** Whose words they are, where the role would mislead: a plan in the user's turn is not the user's. */
export function provenanceBeyondRole({
  role,
  provenance,
  subagent,
}: Pick<Episode, 'role' | 'provenance' | 'subagent'>): Provenance | undefined {
  const isPlain = ['user', 'assistant', 'tool', 'data', 'note', role].includes(provenance);
  return isPlain || (subagent && provenance === 'subagent') ? undefined : provenance;
}

/** Whether it shows its thread to be an agent's work, and not a chat. */
export function showsWork({
  toolCall,
  provenance,
}: Pick<Episode, 'toolCall' | 'provenance'>): boolean {
  return toolCall !== undefined || provenance === 'script' || provenance === 'plan';
}

/** Whether the user said or supplied it. */
export function isUsers({ provenance }: Pick<Episode, 'provenance'>): boolean {
  return ['user', 'script', 'note', 'data'].includes(provenance);
}

/** The line of title and headings, if this is a piece of a document. */
export function headingOf({
  provenance,
  metadata,
  content,
}: Pick<Episode, 'provenance' | 'metadata' | 'content'>): string | undefined {
  const heading = provenance === 'data' ? metadata?.section : undefined;
  return typeof heading === 'string' && content.startsWith(`${heading}\n`) ? heading : undefined;
}

/** Who said an episode and when, which is much cheaper to read than what they said. */
export type EpisodeHead = Pick<Episode, 'id' | 'type' | 'provenance' | 'name' | 'saidAt'>;

export function episodeHeads(store: Store, ids: Iterable<number>): EpisodeHead[] {
  const rows = store.value<string>(
    `SELECT json_group_array(json_array(e.id, e.type, provenance, name, said_at))
     FROM json_each(?) j CROSS JOIN episodes e ON e.id = j.value`,
    list(ids),
  );
  return (
    JSON.parse(rows ?? '[]') as [number, EpisodeType, Provenance, string | null, number][]
  ).map(([id, type, provenance, name, saidAt]) => ({
    id,
    type,
    provenance,
    name: name ?? undefined,
    saidAt,
  }));
}

/** What the user said in a period, in some projects; the latest first. */
export function promptIdsBetween(
  store: Store,
  projectIds: readonly number[],
  from: number,
  to: number,
  limit: number,
): number[] {
  return store.column(
    `SELECT e.id FROM episodes e CROSS JOIN threads t ON t.id = e.id >> ${THREAD_SHIFT}
     WHERE e.said_at >= ? AND e.said_at < ? AND t.project_id IN (SELECT value FROM json_each(?))
       AND e.provenance = 'user'
     ORDER BY e.said_at DESC LIMIT ?`,
    from,
    to,
    list(projectIds),
    limit,
  );
}

export function episodeUuids(store: Store, ids: readonly number[]): string[] {
  return store.column(
    'SELECT uuid FROM json_each(?) j CROSS JOIN episodes e ON e.id = j.value ORDER BY j.key',
    list(ids),
  );
}

/** By its uuid or a prefix of it. */
export function findEpisode(store: Store, uuid: string): Episode | undefined {
  return onlyMatch(
    uuid,
    select(store, 'WHERE e.uuid BETWEEN ? AND ? LIMIT 2', ...prefixRange(uuid.toLowerCase())),
  );
}

/** The id and token count of a thread's episodes from a position on, in the order they came. */
export function episodeSizes(
  store: Store,
  threadId: number,
  from = 0,
  limit = -1,
): { id: number; tokens: number }[] {
  return store.all(
    'SELECT id, tokens FROM episodes WHERE id BETWEEN ? AND ? LIMIT ?',
    ...episodeRange(threadId, from),
    limit,
  );
}

/** The `limit` episodes said last, or last before `mark`; oldest first. */
export function episodesBefore(
  store: Store,
  threadId: number,
  limit: number,
  mark?: Episode,
): Episode[] {
  const ids = store.column<number>(
    `SELECT id FROM episodes WHERE id BETWEEN ? AND ? AND (+said_at, id) < (?, ?)
     ORDER BY +said_at DESC, id DESC LIMIT ?`,
    ...episodeRange(threadId),
    mark?.saidAt ?? Number.MAX_SAFE_INTEGER,
    mark?.id ?? 0,
    limit,
  );
  return episodesById(store, ids).sort(inSpokenOrder);
}

/** The `limit` episodes said first, or first after `mark`. */
export function episodesAfter(
  store: Store,
  threadId: number,
  limit: number,
  mark?: Pick<Episode, 'saidAt' | 'id'>,
): Episode[] {
  const ids = store.column<number>(
    `SELECT id FROM episodes WHERE id BETWEEN ? AND ? AND (+said_at, id) > (?, ?)
     ORDER BY +said_at, id LIMIT ?`,
    ...episodeRange(threadId),
    mark?.saidAt ?? Number.MIN_SAFE_INTEGER,
    mark?.id ?? 0,
    limit,
  );
  return episodesById(store, ids).sort(inSpokenOrder);
}

/** Of a thread's episodes from a position on, the one that was said first. */
export function firstSaidFrom(
  store: Store,
  threadId: number,
  from: number,
): Pick<Episode, 'saidAt' | 'id'> | undefined {
  return store.get(
    'SELECT said_at AS saidAt, id FROM episodes WHERE id BETWEEN ? AND ? ORDER BY +said_at, id LIMIT 1',
    ...episodeRange(threadId, from),
  );
}

/** The last few that the user or the assistant added to a thread; oldest first. */
export function lastSaidBy(
  store: Store,
  threadId: number,
  provenance: Provenance,
  limit: number,
): Episode[] {
  return select(
    store,
    'WHERE e.id BETWEEN ? AND ? AND e.provenance = ? ORDER BY e.id DESC LIMIT ?',
    ...episodeRange(threadId),
    provenance,
    limit,
  ).reverse();
}

/** The last of a provenance that was added to an episode's thread before it, within a long turn's reach. */
export function lastSaidBefore(
  store: Store,
  id: number,
  provenance: Provenance,
): Episode | undefined {
  const from = Math.max(episodeRange(threadIdOf(id))[0], id - LONG_TURN);
  return select(
    store,
    'WHERE e.id BETWEEN ? AND ? AND e.provenance = ? ORDER BY e.id DESC LIMIT 1',
    from,
    id - 1,
    provenance,
  )[0];
}

/** The user's messages in a thread from a position on. */
export function promptIdsFrom(store: Store, threadId: number, from: number): number[] {
  return store.column(
    "SELECT id FROM episodes WHERE id BETWEEN ? AND ? AND provenance = 'user' AND learn",
    ...episodeRange(threadId, from),
  );
}

export function inSpokenOrder(a: Episode, b: Episode): number {
  return a.saidAt - b.saidAt || a.id - b.id;
}

export function timesSaidIn(store: Store, threadId: number): number[] {
  return store.column(
    'SELECT said_at FROM episodes WHERE id BETWEEN ? AND ?',
    episodeRange(threadId),
  );
}

/** One at a time, since a thread can be larger than memory. */
export function* toolCallsIn(store: Store, threadId: number): Generator<Episode> {
  const ids = store.column<number>(
    'SELECT id FROM episodes WHERE id BETWEEN ? AND ? AND tool_call IS NOT NULL',
    episodeRange(threadId),
  );
  for (const id of ids) yield* episodesById(store, [id]);
}

export function episodeIdsSaidBetween(store: Store, from: number, to: number): number[] {
  const ids = store.value<string>(
    'SELECT json_group_array(id) FROM episodes WHERE said_at >= ? AND said_at < ?',
    from,
    to,
  );
  return JSON.parse(ids ?? '[]') as number[];
}

/** Those whose metadata has each of the given fields, with the same value. */
export function episodeIdsWithMetadata(
  store: Store,
  wanted: Readonly<Record<string, unknown>>,
): number[] {
  return store.column(
    `SELECT id FROM episodes e
     WHERE metadata IS NOT NULL AND NOT EXISTS (
       SELECT key, type, value FROM json_each(?)
       EXCEPT SELECT key, type, value FROM json_each(e.metadata))`,
    JSON.stringify(wanted),
  );
}

/** Whether someone of this name, or first name, speaks in these projects. */
export function isSpeaker(store: Store, word: string, projectIds: readonly number[]): boolean {
  return Boolean(
    store.value(
      `SELECT 1 FROM episodes e CROSS JOIN threads t ON t.id = e.id >> ${THREAD_SHIFT}
       WHERE e.name IS NOT NULL AND e.role IN ('user', 'assistant')
         AND e.name COLLATE NOCASE BETWEEN @word AND @word || '!'
         AND t.project_id IN (SELECT value FROM json_each(@projects))
       LIMIT 1`,
      { word, projects: list(projectIds) },
    ),
  );
}

export function countEpisodes(store: Store, threadId?: number): number {
  return threadId === undefined
    ? store.count('SELECT count(*) FROM episodes')
    : store.count(
        'SELECT count(*) FROM episodes WHERE id BETWEEN ? AND ?',
        ...episodeRange(threadId),
      );
}

export function firstSaidBy(
  store: Store,
  threadId: number,
  provenance: Provenance,
): Episode | undefined {
  return select(
    store,
    'WHERE e.id BETWEEN ? AND ? AND e.provenance = ? ORDER BY e.id LIMIT 1',
    ...episodeRange(threadId),
    provenance,
  )[0];
}

/** The assistant's last message in the turn that a prompt starts. */
export function closingReply(store: Store, prompt: Episode): Episode | undefined {
  const [, last] = episodeRange(threadIdOf(prompt.id));
  const nextPrompt = store.value<number>(
    "SELECT id FROM episodes WHERE id > ? AND id <= ? AND provenance = 'user' ORDER BY id LIMIT 1",
    prompt.id,
    last,
  );
  return select(
    store,
    "WHERE e.id BETWEEN ? AND ? AND e.provenance = 'assistant' ORDER BY e.id DESC LIMIT 1",
    prompt.id,
    nextPrompt ?? last,
  )[0];
}

export function hasSubagent(store: Store, threadId: number, subagent: string): boolean {
  return Boolean(
    store.value(
      'SELECT 1 FROM episodes WHERE id BETWEEN ? AND ? AND subagent = ? LIMIT 1',
      ...episodeRange(threadId),
      subagent,
    ),
  );
}
