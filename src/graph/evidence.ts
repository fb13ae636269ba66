import { isMemoryType, MEMORY_TITLES } from '../api/vocabulary.js';
import { episodeRange, THREAD_SHIFT } from '../archive/addresses.js';
import { list, type Store } from '../store/store.js';
import type { Fact } from './facts.js';

/** One time that a fact was stated. */
export interface Evidence {
  readonly id: number;
  readonly factId: number;
  readonly episodeId: number;
  readonly validAt: number;
  readonly turn: string;
}

export type Moment = Pick<Evidence, 'factId' | 'validAt' | 'turn'>;

const SELECT =
  'SELECT v.id, fact_id AS factId, episode_id AS episodeId, v.valid_at AS validAt, turn FROM evidence v';

/** Who found the fact in the episode. A model's `wording` of a fact may quote any of the episodes that it cites. */
export type EvidenceOrigin = 'rules' | 'model' | 'wording';

export function addEvidence(
  store: Store,
  evidence: Omit<Evidence, 'id'>,
  origin: EvidenceOrigin,
): void {
  store.run(
    `INSERT OR IGNORE INTO evidence (fact_id, episode_id, valid_at, turn, origin)
     VALUES (@factId, @episodeId, @validAt, @turn, @origin)`,
    { ...evidence, origin },
  );
}

/** It grows with every statement, and is never given out again. */
export function lastEvidenceId(store: Store): number {
  return store.count('SELECT max(id) FROM evidence');
}

export function evidenceById(store: Store, id: number): Evidence | undefined {
  return store.get(`${SELECT} WHERE id = ?`, id);
}

/** Where an episode makes the statement with this key. */
export function evidenceIn(store: Store, episodeId: number, key: string): Evidence | undefined {
  return store.get(
    `${SELECT} CROSS JOIN facts f ON f.id = fact_id WHERE episode_id = ? AND f.key = ?`,
    episodeId,
    key,
  );
}

/** The facts concerned must be settled afterwards, as after `deleteEvidence`. */
export function moveEvidence(store: Store, evidence: Omit<Evidence, 'episodeId'>): void {
  store.run(
    'UPDATE OR IGNORE evidence SET fact_id = @factId, valid_at = @validAt, turn = @turn WHERE id = @id',
    evidence,
  );
}

export function citeInstead(store: Store, evidenceId: number, episodeId: number): void {
  store.run('UPDATE evidence SET episode_id = ? WHERE id = ?', episodeId, evidenceId);
}

export function deleteEvidence(store: Store, factId: number, episodeId: number): void {
  store.run('DELETE FROM evidence WHERE fact_id = ? AND episode_id = ?', factId, episodeId);
}

/** The facts that a model worded from any of these episodes. */
export function factIdsWordedFrom(store: Store, episodeIds: Iterable<number>): number[] {
  return store.column(
    `SELECT DISTINCT fact_id FROM evidence
     WHERE episode_id IN (SELECT value FROM json_each(?)) AND origin = 'wording'`,
    list(episodeIds),
  );
}

/** Whether any of a fact's evidence has this origin. */
export function hasOrigin(store: Store, factId: number, origin: EvidenceOrigin): boolean {
  return Boolean(
    store.value('SELECT 1 FROM evidence WHERE fact_id = ? AND origin = ?', factId, origin),
  );
}

export function ruleEvidenceIn(store: Store, episodeId: number): number[] {
  return store.column(
    "SELECT id FROM evidence WHERE episode_id = ? AND origin = 'rules'",
    episodeId,
  );
}

/** Whether someone has pinned, ended or replaced a fact, or stated it as the end of another. */
export function isKeptByHand(store: Store, fact: Fact): boolean {
  return (
    fact.pinnedAt !== null ||
    Boolean(
      store.value(
        `SELECT 1 FROM endings WHERE project_id = @projectId AND key = @key
         UNION ALL
         SELECT 1 FROM evidence v CROSS JOIN endings n ON n.evidence_id = v.id WHERE v.fact_id = @id`,
        fact,
      ),
    )
  );
}

/** Whether the user said or stored it. */
export function isUsersFact(store: Store, factId: number): boolean {
  return Boolean(
    store.value(
      `SELECT 1 FROM evidence v CROSS JOIN episodes e ON e.id = v.episode_id
       WHERE v.fact_id = ? AND coalesce(iif(e.provenance = 'note', e.metadata ->> '$.note.learntFrom', NULL), e.provenance) IN ('user', 'note')`,
      factId,
    ),
  );
}

/** Whether only the agent has said it: in a reply, a plan, a commit or a note of its own, here or on another replica. */
export function isAgentsFact(store: Store, factId: number): boolean {
  const sources = store.column<string>(
    `SELECT coalesce(e.metadata ->> '$.note.learntFrom',
                     iif(e.tool_call ->> '$.filesChanged' IS NULL, e.provenance, 'assistant'))
     FROM evidence v CROSS JOIN episodes e ON e.id = v.episode_id WHERE v.fact_id = ? LIMIT 20`,
    factId,
  );
  return (
    sources.length > 0 &&
    sources.every((source) => ['assistant', 'plan', 'commit'].includes(source))
  );
}

export function firstEvidence(store: Store, factId: number): Evidence | undefined {
  return store.get(`${SELECT} WHERE fact_id = ? ORDER BY valid_at, turn LIMIT 1`, factId);
}

/** The episodes that state a fact, or the latest `limit` of them; oldest first. */
export function evidenceOf(store: Store, factId: number, limit = -1): number[] {
  return store
    .column<number>(
      'SELECT episode_id FROM evidence WHERE fact_id = ? ORDER BY valid_at DESC, turn DESC LIMIT ?',
      factId,
      limit,
    )
    .reverse();
}

export function countEvidence(store: Store, factId: number): number {
  return store.count('SELECT count(*) FROM evidence WHERE fact_id = ?', factId);
}

export function factIdsStatedIn(store: Store, episodeIds: Iterable<number>): number[] {
  return store.column(
    'SELECT DISTINCT fact_id FROM evidence WHERE episode_id IN (SELECT value FROM json_each(?))',
    list(episodeIds),
  );
}

/** Those that a thread's prompts have stated since a time. */
export function factIdsPromptedIn(store: Store, threadId: number, since: number): number[] {
  return store.column(
    `SELECT DISTINCT fact_id FROM evidence v CROSS JOIN episodes e ON e.id = v.episode_id
     WHERE v.episode_id BETWEEN ? AND ? AND e.provenance IN ('user', 'script') AND e.said_at >= ?`,
    [...episodeRange(threadId), since],
  );
}

/** For each episode that states facts, the best rating among those that hold at a time, or 0. */
export function ratingsOfEpisodes(
  store: Store,
  episodeIds: Iterable<number>,
  at: number,
): Map<number, number> {
  const rows = store.all<{ id: number; rating: number }>(
    `SELECT v.episode_id AS id, max(iif(f.invalid_at <= @at, 0, f.rating)) AS rating
     FROM evidence v CROSS JOIN facts f ON f.id = v.fact_id
     WHERE v.episode_id IN (SELECT value FROM json_each(@ids))
     GROUP BY v.episode_id`,
    { ids: list(episodeIds), at },
  );
  return new Map(rows.map(({ id, rating }) => [id, rating]));
}

/** For each time that a fact was stated, the type of the document. Null if it was in none. */
export function documentTypesOf(store: Store, factId: number): (string | null)[] {
  return store.column(
    `SELECT d.type FROM evidence v LEFT JOIN documents d ON d.thread_id = v.episode_id >> ${THREAD_SHIFT}
     WHERE v.fact_id = ? LIMIT 20`,
    factId,
  );
}

/** The name of the other tool whose memory states a fact, if one does. */
export function importedFrom(store: Store, factId: number): string | undefined {
  const type = documentTypesOf(store, factId).find(isMemoryType);
  return type && MEMORY_TITLES[type];
}

/** A document, or with no type a file that an agent wrote to on this machine. */
export interface StatingFile {
  readonly type: string | null;
  readonly path: string;
}

export function filesStating(store: Store, factId: number): StatingFile[] {
  return store.all(
    `SELECT d.type, coalesce(d.path, e.tool_call ->> '$.filesChanged[0]') AS path
     FROM evidence v CROSS JOIN episodes e ON e.id = v.episode_id
       LEFT JOIN documents d ON d.thread_id = e.id >> ${THREAD_SHIFT}
     WHERE v.fact_id = ?
       AND (d.path IS NOT NULL OR e.author IS NULL AND e.tool_call ->> '$.filesChanged[0]' IS NOT NULL)
     LIMIT 20`,
    factId,
  );
}
