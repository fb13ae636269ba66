import { list, type Store } from '../store/store.js';
import { factsById, isValidAt, type View } from './facts.js';

/** An entity, or the community that it leads. */
export interface Subject {
  readonly kind: 'entity' | 'community';
  readonly entityId: number;
}

/** A language model's, from some of a project's facts. */
export interface Summary {
  readonly text: string;
  readonly factIds: readonly number[];
  readonly madeAt: number;
}

export function summaryOf(
  store: Store,
  { kind, entityId }: Subject,
  projectId: number,
): Summary | undefined {
  const row = store.get<Omit<Summary, 'factIds'> & { factIds: string }>(
    `SELECT text, fact_ids AS factIds, made_at AS madeAt FROM summaries
     WHERE entity_id = ? AND kind = ? AND project_id = ?`,
    entityId,
    kind,
    projectId,
  );
  return row && { ...row, factIds: JSON.parse(row.factIds) as number[] };
}

/** Whether all that it was made from holds. */
export function stillHolds(store: Store, { factIds }: Summary, at: number): boolean {
  return factsById(store, factIds).filter((fact) => isValidAt(fact, at)).length === factIds.length;
}

export function currentSummary(
  store: Store,
  subject: Subject,
  { projectIds, at }: View,
): Summary | undefined {
  return projectIds
    .flatMap((projectId) => summaryOf(store, subject, projectId) ?? [])
    .find((summary) => summary.text !== '' && stillHolds(store, summary, at));
}

export function saveSummary(
  store: Store,
  subject: Subject,
  projectId: number,
  { text, factIds, madeAt }: Summary,
): void {
  store.run(
    'REPLACE INTO summaries SELECT id, ?, ?, ?, ?, ? FROM entities WHERE id = ?',
    ...[subject.kind, projectId, madeAt, list(factIds), text, subject.entityId],
  );
}

/** Those that may repeat a fact which is gone. */
export function deleteOrphanedSummaries(store: Store): void {
  store.run(
    `DELETE FROM summaries WHERE EXISTS (
       SELECT 1 FROM json_each(fact_ids) WHERE value NOT IN (SELECT id FROM facts))`,
  );
}

/** The entities that at least `least` facts name now, those with most first. */
export function entityIdsWithFacts(
  store: Store,
  projectId: number,
  least: number,
  limit: number,
): number[] {
  return store.column(
    `SELECT n.entity_id FROM facts f JOIN fact_entities n ON n.fact_id = f.id
     WHERE f.project_id = ? AND (f.invalid_at IS NULL OR f.invalid_at > ?)
     GROUP BY n.entity_id HAVING count(*) >= ? ORDER BY count(*) DESC LIMIT ?`,
    ...[projectId, Date.now(), least, limit],
  );
}

export function deleteSummariesOf(store: Store, factId: number): void {
  store.run('DELETE FROM summaries WHERE ? IN (SELECT value FROM json_each(fact_ids))', factId);
}
