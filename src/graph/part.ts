import { THREAD_SHIFT, threadIdOf } from '../archive/addresses.js';
import type { Project } from '../archive/projects.js';
import { stableUuid } from '../store/ids.js';
import { list, type Store } from '../store/store.js';
import { mergeEntities } from './aliases.js';
import { setPinned } from './curation.js';
import { deleteUnusedEntities, ensureEntity, entitiesById } from './entities.js';
import { factIdsIn, factsById, factsClosedBy, insertFact, type Fact } from './facts.js';
import { entityKey, projectEntity } from './names.js';
import { deleteObservations, selectObservations } from './observations.js';
import { copyTraits, settle } from './timeline.js';
import { trimToEvidence } from './trim.js';

// Moves what was derived from some of a project's threads to another project.

/** The parameters of every statement here. `threads` is a JSON list of ids. */
interface Move {
  readonly from: number;
  readonly into: number;
  readonly threads: string;
}

const THREADS = '(SELECT value FROM json_each(@threads))';
const MOVES = `episode_id >> ${THREAD_SHIFT} IN ${THREADS}`;

export function partGraph(
  store: Store,
  from: Project,
  into: Project,
  threadIds: readonly number[],
): void {
  const move = { from: from.id, into: into.id, threads: list(threadIds) };
  partRows(store, move, 'tasks', `thread_id IN ${THREADS}`, 'task');
  partRows(store, move, 'candidates', MOVES, 'candidate');
  partMentions(store, move);
  partPatterns(store, move, new Set(threadIds));

  const stated = factsById(
    store,
    store.column(
      `SELECT DISTINCT f.id FROM facts f CROSS JOIN evidence ON fact_id = f.id
       WHERE f.project_id = @from AND ${MOVES} ORDER BY f.id`,
      move,
    ),
  );
  const reopened = stated.flatMap(({ id }) => factsClosedBy(store, id).map((fact) => fact.id));
  const divided = stated.flatMap((fact) => partFact(store, move, fact));
  partEndings(store, move, stated);
  dropCrossings(store, move, stated);
  renameProjectEntity(store, from, into);
  for (const fact of factsById(store, divided)) trimToEvidence(store, fact);
  settle(store, [...reopened, ...divided, ...factIdsIn(store, [into.id])]);
  store.run('UPDATE graph_revision SET revision = revision + 1');
}

/** The threads with a candidate that says the same as one of these threads'. */
export function threadIdsAgreeingWith(
  store: Store,
  projectId: number,
  threadIds: readonly number[],
): number[] {
  return store.column(
    `SELECT DISTINCT episode_id >> ${THREAD_SHIFT} FROM candidates
     WHERE project_id = @projectId AND group_key IN (
       SELECT group_key FROM candidates WHERE project_id = @projectId GROUP BY group_key
       HAVING max(${MOVES}) AND NOT min(${MOVES}))`,
    { projectId, threads: list(threadIds) },
  );
}

/** The threads that replace by name a fact which only these threads state, as an edit by hand does. */
export function threadIdsEditing(
  store: Store,
  projectId: number,
  threadIds: readonly number[],
): number[] {
  return store.column(
    `SELECT DISTINCT v.episode_id >> ${THREAD_SHIFT}
     FROM endings n CROSS JOIN evidence v ON v.id = n.evidence_id
     WHERE n.project_id = @projectId AND (
       SELECT min(${MOVES}) FROM facts f CROSS JOIN evidence ON fact_id = f.id
       WHERE f.project_id = @projectId AND f.key = n.key)`,
    { projectId, threads: list(threadIds) },
  );
}

function partRows(
  store: Store,
  move: Move,
  table: 'tasks' | 'candidates',
  which: string,
  noun: 'task' | 'candidate',
): void {
  const rows = `project_id = @from AND ${which}`;
  store.run(
    `UPDATE ${noun}_terms SET project_id = @into
     WHERE project_id = @from AND ${noun}_id IN (SELECT id FROM ${table} WHERE ${rows})`,
    move,
  );
  store.run(`UPDATE ${table} SET project_id = @into WHERE ${rows}`, move);
}

function partMentions(store: Store, move: Move): void {
  // By delete and insert, which is what keeps the counts.
  const rows = store.all<object>(
    `DELETE FROM mentions WHERE project_id = @from AND ${MOVES} RETURNING *`,
    move,
  );
  for (const row of rows)
    store.run(
      `INSERT INTO mentions (entity_id, episode_id, project_id, attributes, file_digest)
       VALUES (@entity_id, @episode_id, @into, @attributes, @file_digest)`,
      { ...row, ...move },
    );
  store.run(
    `UPDATE OR REPLACE entity_aliases SET project_id = @into WHERE project_id = @from AND ${MOVES}`,
    move,
  );
}

/** One that was seen across both sides would never have been seen, and may quote either. */
function partPatterns(store: Store, move: Move, threadIds: ReadonlySet<number>): void {
  for (const pattern of selectObservations(store, 'WHERE project_id = ?', move.from)) {
    const moving = pattern.episodeIds.filter((id) => threadIds.has(threadIdOf(id)));
    if (moving.length === 0) continue;
    if (moving.length < pattern.episodeIds.length) deleteObservations(store, [pattern]);
    else store.run('UPDATE observations SET project_id = ? WHERE id = ?', move.into, pattern.id);
  }
}

/** A fact that both sides state becomes two, whose ids are returned. */
function partFact(store: Store, move: Move, fact: Fact): number[] {
  const ids = { ...move, fact: fact.id };
  if (!store.value(`SELECT 1 FROM evidence WHERE fact_id = @fact AND NOT ${MOVES}`, ids)) {
    store.run('UPDATE facts SET project_id = @into WHERE id = @fact', ids);
    return [];
  }
  const uuid = stableUuid('part', fact.uuid, move.into);
  const copy = insertFact(store, { ...fact, uuid, projectId: move.into });
  copyTraits(store, fact.id, copy);
  setPinned(store, copy, fact.pinnedAt);
  for (const sql of [
    `UPDATE evidence SET fact_id = @copy WHERE fact_id = @fact AND ${MOVES}`,
    `INSERT INTO fact_links (fact_id, kind, other_id)
     SELECT @copy, kind, other_id FROM fact_links WHERE fact_id = @fact
     UNION ALL SELECT fact_id, kind, @copy FROM fact_links WHERE other_id = @fact`,
  ])
    store.run(sql, { ...ids, copy });
  return [fact.id, copy];
}

/** An ending goes with its successor. One that has none was made by hand, and holds on both sides. */
function partEndings(store: Store, move: Move, stated: readonly Fact[]): void {
  store.run(
    `UPDATE endings SET project_id = @into
     WHERE project_id = @from AND (SELECT ${MOVES} FROM evidence WHERE id = evidence_id)`,
    move,
  );
  store.run(
    `INSERT INTO endings (project_id, key, topic, at, turn)
     SELECT @into, key, topic, at, turn FROM endings
     WHERE project_id = @from AND evidence_id IS NULL AND key IN (SELECT value FROM json_each(@keys))`,
    { ...move, keys: list(stated.map(({ key }) => key)) },
  );
}

/** Whatever would lead from one project's facts to the other's. */
function dropCrossings(store: Store, move: Move, stated: readonly Fact[]): void {
  const STATED = '(SELECT value FROM json_each(@stated))';
  for (const sql of [
    `DELETE FROM fact_links WHERE id IN (
       SELECT l.id FROM fact_links l
       CROSS JOIN facts a ON a.id = l.fact_id CROSS JOIN facts b ON b.id = l.other_id
       WHERE (a.project_id, b.project_id) IN (VALUES (@from, @into), (@into, @from)))`,
    `DELETE FROM summaries WHERE project_id = @from
       AND EXISTS (SELECT 1 FROM json_each(fact_ids) WHERE value IN ${STATED})`,
    `DELETE FROM doubts WHERE project_id = @from AND kind = 'fact'
       AND (new_id IN ${STATED} OR known_id IN ${STATED})`,
  ])
    store.run(sql, { ...move, stated: list(stated.map(({ id }) => id)) });
}

/** What "we" do was said of the old project, and is now about the new one. */
function renameProjectEntity(store: Store, from: Project, into: Project): void {
  const ids = [from, into].map((project) => ensureEntity(store, projectEntity(project)));
  const found = entitiesById(store, ids);
  const [old, own] = ids.map((id) => found.find((entity) => entity.id === id));
  if (!old || !own) return;
  mergeEntities(store, into.id, old, own);
  store.run('DELETE FROM entity_aliases WHERE key = ? AND project_id = ?', entityKey(old), into.id);
  deleteUnusedEntities(store, ids);
}
