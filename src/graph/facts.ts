import type { FactKind } from '../api/vocabulary.js';
import { onlyMatch, prefixRange, randomUuid } from '../store/ids.js';
import { factIndex } from '../store/keyword-index.js';
import { list, type Store } from '../store/store.js';

export interface Fact {
  readonly id: number;
  readonly uuid: string;
  readonly projectId: number;
  /** The same for every wording that differs only in filler. */
  readonly key: string;
  readonly kind: FactKind;
  readonly relation: string;
  readonly topic: string | null;
  readonly sourceId: number;
  readonly targetId: number;
  readonly rating: number;
  /** True from `validAt` up to, and not including, `invalidAt`. */
  readonly validAt: number;
  readonly invalidAt: number | null;
  /** When we learnt it, and when we learnt of its end. */
  readonly createdAt: number;
  readonly expiredAt: number | null;
  /** The fact that ended it. */
  readonly closedBy: number | null;
  /** The end that it was stated with: "until March". */
  readonly endsAt: number | null;
  /** When the user pinned it to Layer 0. */
  readonly pinnedAt: number | null;
  /** In a shared project, who first stated it, unless that was the user. */
  readonly author: string | null;
  /** Those of its edge type, as JSON. */
  readonly attributes: string | null;
  readonly text: string;
}

/** What a read can see: some projects, at one time. */
export interface View {
  readonly projectIds: readonly number[];
  readonly at: number;
}

const SELECT = `
  SELECT f.id, f.uuid, f.project_id AS projectId, f.key, f.kind, f.relation, f.topic,
         f.source_id AS sourceId, f.target_id AS targetId, f.rating, f.valid_at AS validAt,
         f.invalid_at AS invalidAt, f.created_at AS createdAt, f.expired_at AS expiredAt,
         f.closed_by AS closedBy, f.ends_at AS endsAt, f.pinned_at AS pinnedAt,
         f.author, f.attributes, f.text
  FROM facts f`;

const IN_PROJECTS = 'f.project_id IN (SELECT value FROM json_each(@projects))';
export const VALID = 'f.valid_at <= @at AND (f.invalid_at IS NULL OR f.invalid_at > @at)';

export function selectFacts(store: Store, clauses: string, ...parameters: unknown[]): Fact[] {
  return store.reachable(store.all<Fact>(`${SELECT} ${clauses}`, ...parameters));
}

export function isValidAt(fact: Pick<Fact, 'validAt' | 'invalidAt'>, at: number): boolean {
  return fact.validAt <= at && (fact.invalidAt === null || fact.invalidAt > at);
}

export function searchableFact({
  text,
  topic,
  kind,
}: Pick<Fact, 'text' | 'topic' | 'kind'>): string {
  // With its kind, so that "what did we decide?" finds decisions.
  return [
    kind === 'decision' ? 'decision decided' : kind === 'fact' ? '' : kind,
    topic ?? '',
    text,
  ].join('\n');
}

export function insertFact(
  store: Store,
  fact: Omit<Fact, 'id' | 'invalidAt' | 'expiredAt' | 'closedBy' | 'pinnedAt' | 'author'>,
): number {
  // A fact keeps its uuid when the evidence that it was named after moves to another.
  const isTaken = store.value('SELECT 1 FROM facts WHERE uuid = ?', fact.uuid);
  const id = store.insert(
    `INSERT INTO facts (uuid, project_id, key, kind, relation, topic, source_id, target_id, rating,
                        valid_at, created_at, ends_at, attributes, text)
     VALUES (@uuid, @projectId, @key, @kind, @relation, @topic, @sourceId, @targetId, @rating,
             @validAt, @createdAt, @endsAt, @attributes, @text)`,
    isTaken ? { ...fact, uuid: randomUuid(store) } : fact,
  );
  factIndex.add(store, id, searchableFact(fact));
  return id;
}

export function relabelFact(
  store: Store,
  fact: Fact,
  labels: Pick<Fact, 'kind' | 'topic' | 'rating'>,
): void {
  store.run('UPDATE facts SET kind = @kind, topic = @topic, rating = @rating WHERE id = @id', {
    ...labels,
    id: fact.id,
  });
  if (labels.topic === fact.topic && labels.kind === fact.kind) return;
  factIndex.remove(store, fact.id, searchableFact(fact));
  factIndex.add(store, fact.id, searchableFact({ ...fact, ...labels }));
}

export function rewordFact(store: Store, fact: Fact, words: Pick<Fact, 'text' | 'topic'>): void {
  store.run('UPDATE facts SET text = @text, topic = @topic WHERE id = @id', {
    ...words,
    id: fact.id,
  });
  store.run('UPDATE fact_vectors SET model = NULL, vector = NULL WHERE id = ?', fact.id);
  factIndex.remove(store, fact.id, searchableFact(fact));
  factIndex.add(store, fact.id, searchableFact({ ...fact, ...words }));
}

/** For every period of a fact, and each word that it has ended. */
export function rekeyFact(store: Store, { projectId, key }: Fact, newKey: string): void {
  for (const table of ['facts', 'endings'])
    store.run(
      `UPDATE ${table} SET key = ? WHERE project_id = ? AND key = ?`,
      newKey,
      projectId,
      key,
    );
}

/** Gives a known fact a type of the user's, and its attributes. */
export function retypeFact(store: Store, id: number, relation: string, attributes: string): void {
  store.run(
    `UPDATE facts SET attributes = iif(relation = @relation, json_patch(coalesce(attributes, '{}'), @attributes), @attributes),
                      relation = @relation
     WHERE id = @id`,
    { id, relation, attributes },
  );
}

export function creditFact(
  store: Store,
  credit: Pick<Fact, 'id' | 'author' | 'relation' | 'endsAt'>,
): void {
  store.run(
    'UPDATE facts SET author = @author, relation = @relation, ends_at = @endsAt WHERE id = @id',
    credit,
  );
}

export function deleteFactRow(store: Store, fact: Fact): void {
  factIndex.remove(store, fact.id, searchableFact(fact));
  store.run('DELETE FROM facts WHERE id = ?', fact.id);
}

export function factById(store: Store, id: number): Fact | undefined {
  return selectFacts(store, 'WHERE id = ?', id)[0];
}

/** In the order of `ids`. */
export function factsById(store: Store, ids: readonly number[]): Fact[] {
  const facts = selectFacts(store, 'WHERE id IN (SELECT value FROM json_each(?))', list(ids));
  const byId = new Map(facts.map((fact) => [fact.id, fact]));
  return ids.flatMap((id) => byId.get(id) ?? []);
}

/** By its uuid or a prefix of it. */
export function findFact(store: Store, uuid: string): Fact | undefined {
  return onlyMatch(
    uuid,
    selectFacts(store, 'WHERE uuid BETWEEN ? AND ? LIMIT 2', ...prefixRange(uuid.toLowerCase())),
  );
}

/** Each period for which one statement held, the first learnt first. */
export function factsWithKey(store: Store, projectId: number, key: string): Fact[] {
  return store.all(`${SELECT} WHERE project_id = ? AND key = ? ORDER BY id`, projectId, key);
}

export function factsClosedBy(store: Store, factId: number): Fact[] {
  return selectFacts(store, 'WHERE closed_by = ? ORDER BY valid_at DESC', factId);
}

/** For a fact that had ended by some time, the one that holds then in its place. */
export function currentSuccessor(store: Store, fact: Fact, at: number): Fact | undefined {
  const passed = new Set<number>();
  let current: Fact | undefined = fact;
  // Two facts can be made to supersede each other.
  while (current?.closedBy && (current.invalidAt ?? Infinity) <= at && !passed.has(current.id)) {
    passed.add(current.id);
    current = factById(store, current.closedBy);
  }
  return current && current !== fact && isValidAt(current, at) ? current : undefined;
}

/** The best rated of one kind that hold at a time, and the newest among equals. */
export function bestFacts(
  store: Store,
  projectIds: readonly number[],
  kind: FactKind,
  at: number,
  limit: number,
): Fact[] {
  // One project at a time, so that the index gives the order and the scan stops at the limit.
  return projectIds
    .flatMap((projectId) =>
      store.all<Fact>(
        `${SELECT} WHERE project_id = @projectId AND kind = @kind AND ${VALID}
         ORDER BY rating DESC, valid_at DESC LIMIT @limit`,
        { projectId, kind, at, limit },
      ),
    )
    .sort((a, b) => b.rating - a.rating || b.validAt - a.validAt || b.id - a.id)
    .slice(0, limit);
}

/** The facts that name an entity: those that hold at a time, or else those that ended before it. */
export function factsAbout(
  store: Store,
  entityIds: readonly number[],
  view: View,
  limit: number,
  which: 'valid' | 'ended' = 'valid',
): Fact[] {
  return store.all(
    `${SELECT}
     WHERE f.id IN (SELECT fact_id FROM fact_entities
                    WHERE entity_id IN (SELECT value FROM json_each(@entities)))
       AND +${IN_PROJECTS} AND ${which === 'valid' ? VALID : 'f.invalid_at <= @at'}
     ORDER BY f.rating DESC, f.valid_at DESC, f.id DESC LIMIT @limit`,
    { entities: list(entityIds), projects: list(view.projectIds), at: view.at, limit },
  );
}

/** Of those learnt before a fact, the latest that hold and may say the same or the opposite. */
export function factsComparableTo(store: Store, fact: Fact, view: View, limit: number): Fact[] {
  return store.all(
    `${SELECT} WHERE f.id IN (
       SELECT id FROM facts f
       WHERE ${IN_PROJECTS} AND ${VALID} AND f.id < @id
         AND (f.kind = @kind OR f.topic IS NOT NULL OR f.relation = @relation OR f.target_id = @targetId)
       ORDER BY f.target_id = @targetId DESC, f.relation = @relation DESC, f.id DESC LIMIT @limit)
     ORDER BY f.id DESC`,
    { ...fact, projects: list(view.projectIds), at: view.at, limit },
  );
}

/** What holds about the user, best rated first. */
export function factsAboutUser(
  store: Store,
  projectIds: readonly number[],
  at: number,
  limit = -1,
): Fact[] {
  return store.all(
    `${SELECT}
     WHERE f.source_id IN (SELECT id FROM entities WHERE key = 'user')
       AND +${IN_PROJECTS} AND ${VALID}
     ORDER BY f.rating DESC, f.valid_at DESC, f.id DESC LIMIT @limit`,
    { projects: list(projectIds), at, limit },
  );
}

/** The ids of the facts of these projects; with `at`, of those that hold then. */
export function factIdsIn(store: Store, projectIds: readonly number[], at?: number): number[] {
  const ids = store.value<string>(
    `SELECT json_group_array(id) FROM facts f WHERE ${IN_PROJECTS} AND (@at IS NULL OR ${VALID})`,
    { projects: list(projectIds), at: at ?? null },
  );
  return JSON.parse(ids ?? '[]') as number[];
}

export function addEntities(store: Store, factId: number, entityIds: readonly number[]): void {
  for (const entityId of entityIds)
    store.run(
      'INSERT OR IGNORE INTO fact_entities (fact_id, entity_id) VALUES (?, ?)',
      factId,
      entityId,
    );
}

export function entityIdsOf(store: Store, factId: number): number[] {
  return store.column('SELECT entity_id FROM fact_entities WHERE fact_id = ? ORDER BY id', factId);
}

export function factIdsNaming(store: Store, entityIds: readonly number[]): number[] {
  return store.column(
    'SELECT DISTINCT fact_id FROM fact_entities WHERE entity_id IN (SELECT value FROM json_each(?))',
    list(entityIds),
  );
}

/** What holds at a time: first what is about a person, then the best rated. */
export function factsPeopleFirst(
  store: Store,
  view: View,
  leastRating: number,
  limit: number,
): Fact[] {
  return store.all(
    `${SELECT} CROSS JOIN entities e ON e.id = f.source_id
     WHERE ${IN_PROJECTS} AND ${VALID} AND f.rating >= @leastRating
     ORDER BY e.type = 'User' DESC, e.type = 'Person' DESC, f.rating DESC, f.valid_at DESC
     LIMIT @limit`,
    { projects: list(view.projectIds), at: view.at, leastRating, limit },
  );
}

export function countByRelation(
  store: Store,
  view: View,
  leastRating: number,
): { relation: string; count: number }[] {
  return store.all(
    `SELECT relation, count(*) AS count FROM facts f
     WHERE ${IN_PROJECTS} AND ${VALID} AND rating >= @leastRating
     GROUP BY relation ORDER BY count DESC`,
    { projects: list(view.projectIds), at: view.at, leastRating },
  );
}

export function hasFacts(store: Store, projectId: number): boolean {
  return Boolean(store.value('SELECT 1 FROM facts WHERE project_id = ? LIMIT 1', projectId));
}

export function countFacts(store: Store, projectIds: readonly number[]): number {
  return store.count(`SELECT count(*) FROM facts f WHERE ${IN_PROJECTS}`, {
    projects: list(projectIds),
  });
}
