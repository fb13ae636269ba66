import type { FactKind } from '../api/vocabulary.js';
import { episodeUuids } from '../archive/episodes.js';
import { bury } from '../archive/tombstones.js';
import { list, type Store } from '../store/store.js';

/** A sentence that may be worth keeping. It is derived, and no recall sees it until it becomes a fact. */
export interface NewCandidate {
  readonly episodeId: number;
  readonly projectId: number;
  /** The key that it has, or would have, as a fact. */
  readonly key: string;
  /** Shared by all that say the same: the key of the first of them. */
  readonly groupKey: string;
  readonly kind: FactKind;
  readonly voice: 'user' | 'agent' | 'commit' | 'memo' | 'request';
  /** How likely it is to last, by its own words, from 0 to 1. */
  readonly score: number;
  readonly saidAt: number;
  readonly text: string;
  readonly terms: readonly string[];
}

export interface Candidate extends NewCandidate {
  readonly id: number;
}

function select(store: Store, clauses: string, ...parameters: unknown[]): Candidate[] {
  return store.reachable(
    store
      .all<Omit<Candidate, 'terms'> & { terms: string }>(
        `SELECT id, episode_id AS episodeId, project_id AS projectId, key, group_key AS groupKey, kind, voice,
                score, said_at AS saidAt, text, terms
         FROM candidates c ${clauses}`,
        ...parameters,
      )
      .map((row) => ({ ...row, terms: JSON.parse(row.terms) as string[] })),
  );
}

export function saveCandidate(store: Store, candidate: NewCandidate): void {
  const terms = list(candidate.terms);
  const id = store.insert(
    `INSERT INTO candidates (episode_id, project_id, key, group_key, kind, voice, score, said_at, text, terms)
     VALUES (@episodeId, @projectId, @key, @groupKey, @kind, @voice, @score, @saidAt, @text, @terms)`,
    { ...candidate, terms },
  );
  store.run('INSERT INTO candidate_terms SELECT ?, value, ? FROM json_each(?)', [
    candidate.projectId,
    id,
    terms,
  ]);
}

export function candidatesById(store: Store, ids: Iterable<number>): Candidate[] {
  return select(store, 'WHERE id IN (SELECT value FROM json_each(?)) ORDER BY id', list(ids));
}

export function candidatesIn(store: Store, episodeId: number): Candidate[] {
  return select(store, 'WHERE episode_id = ? ORDER BY id', episodeId);
}

/** In the order that they were said. */
export function candidatesOfGroup(store: Store, projectId: number, groupKey: string): Candidate[] {
  return select(store, 'WHERE project_id = ? AND group_key = ? ORDER BY said_at, id', [
    projectId,
    groupKey,
  ]);
}

/** Past `limit`, the ones that were made last. */
export function candidateIdsWithTerm(
  store: Store,
  projectId: number,
  term: string,
  limit: number,
): number[] {
  return store.column(
    `SELECT candidate_id FROM candidate_terms WHERE project_id = ? AND term = ?
     ORDER BY candidate_id DESC LIMIT ?`,
    [projectId, term, limit],
  );
}

/** Those of a run of episodes that hold a candidate with this score or more. */
export function episodesWithCandidates(
  store: Store,
  firstId: number,
  lastId: number,
  leastScore = 0,
): number[] {
  return store.column(
    'SELECT DISTINCT episode_id FROM candidates WHERE episode_id BETWEEN ? AND ? AND score >= ?',
    [firstId, lastId, leastScore],
  );
}

/** Those that could be offered for review, the best scored first: the rules, or else all others. */
export function reviewableIds(
  store: Store,
  projectIds: readonly number[],
  isRule: boolean,
): number[] {
  return store.column(
    `SELECT id FROM candidates
     WHERE project_id IN (SELECT value FROM json_each(?)) AND voice <> 'request' AND (kind = 'rule') = ?
     ORDER BY score DESC, said_at DESC, id DESC`,
    [list(projectIds), Number(isRule)],
  );
}

export function candidatesWithKey(store: Store, projectId: number, key: string): Candidate[] {
  return select(store, 'WHERE project_id = ? AND key = ?', [projectId, key]);
}

/** Bars them as facts. It is kept by their messages' uuids, and so outlasts a rebuild and a restore. */
export function rejectCandidates(store: Store, candidates: readonly Candidate[]): void {
  for (const { episodeId, key } of candidates)
    for (const uuid of episodeUuids(store, [episodeId])) bury(store, ['fact', uuid, key]);
}

export function dropCandidatesIn(store: Store, episodeId: number): void {
  store.run('DELETE FROM candidates WHERE episode_id = ?', episodeId);
}

/** A few at a time, so that a rebuild never holds the lock for long. Returns whether there were any. */
export function dropSomeCandidates(store: Store, projectId: number): boolean {
  return (
    store.run(
      'DELETE FROM candidates WHERE id IN (SELECT id FROM candidates WHERE project_id = ? LIMIT 200)',
      projectId,
    ) > 0
  );
}

export function moveCandidates(store: Store, fromProjectId: number, toProjectId: number): void {
  for (const table of ['candidates', 'candidate_terms'])
    store.run(`UPDATE ${table} SET project_id = ? WHERE project_id = ?`, [
      toProjectId,
      fromProjectId,
    ]);
}
