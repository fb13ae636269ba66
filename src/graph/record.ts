import type { FactKind } from '../api/vocabulary.js';
import { stableUuid } from '../store/ids.js';
import type { Store } from '../store/store.js';
import { endFactAt } from './endings.js';
import { ensureEntity } from './entities.js';
import { addEvidence, evidenceIn, factIdsStatedIn, type EvidenceOrigin } from './evidence.js';
import {
  addEntities,
  entityIdsOf,
  factIdsIn,
  factsById,
  factsClosedBy,
  factsWithKey,
  insertFact,
  isValidAt,
  relabelFact,
  retypeFact,
  type Fact,
} from './facts.js';
import { recordMention, type Source } from './mentions.js';
import type { EntityName } from './names.js';
import { addStances, topicStance, type Stance } from './stances.js';
import { rivalsAt, sameTopic, settle } from './timeline.js';
import { nextTurn } from './turns.js';
import { statementKey } from './wording.js';

/** Something said to be true, ready to enter the graph. */
export interface Statement {
  readonly text: string;
  readonly kind: FactKind;
  readonly relation: string;
  readonly source: EntityName;
  readonly target: EntityName;
  /** What else it names. */
  readonly mentions: readonly EntityName[];
  readonly stances: readonly Stance[];
  readonly rating: number;
  readonly topic?: string;
  readonly endsAt?: number;
  /** Those of its edge type, if that is the user's. */
  readonly attributes?: Readonly<Record<string, unknown>>;
}

export interface Occasion {
  /** Its project is the one that the fact goes to. */
  readonly episode: Source;
  readonly validAt: number;
  /** What the caller gave outright, which replaces what a known fact has. */
  readonly labels?: Partial<Pick<Fact, 'kind' | 'rating'>>;
  readonly supersedes?: readonly number[];
  readonly origin?: EvidenceOrigin;
  /** If it was first stated on another replica. */
  readonly turn?: string;
}

export interface Recorded {
  readonly fact: Fact;
  /** The facts that this statement brought to an end. */
  readonly superseded: readonly Fact[];
}

/** Adds a fact, or evidence to the one that already says this, and closes what it replaces. */
export function recordStatement(store: Store, statement: Statement, occasion: Occasion): Recorded {
  const { episode, validAt, labels, origin = 'rules', turn = nextTurn(store) } = occasion;
  const key = statementKey(statement.text);
  const topic = statement.topic ?? null;
  const sourceId = recordMention(store, statement.source, episode);
  const targetId = recordMention(store, statement.target, episode);

  const ownPeriods = factsWithKey(store, episode.projectId, key);
  const known = ownPeriods.find((fact) => sameTopic(fact, { topic }) && isValidAt(fact, validAt));
  const closedBefore = new Set(known ? factsClosedBy(store, known.id).map(({ id }) => id) : []);
  if (known) {
    relabelFact(store, known, {
      kind: labels?.kind ?? known.kind,
      rating: labels?.rating ?? Math.max(known.rating, statement.rating),
      topic: known.topic ?? topic,
    });
  }
  const { text, kind, relation, rating } = statement;
  const attributes = statement.attributes ? JSON.stringify(statement.attributes) : null;
  if (known && attributes) retypeFact(store, known.id, relation, attributes);
  const uuid = stableUuid('fact', episode.uuid, key);
  const id =
    known?.id ??
    insertFact(store, {
      uuid,
      projectId: episode.projectId,
      key,
      kind,
      relation,
      topic,
      sourceId,
      targetId,
      rating,
      validAt,
      createdAt: Date.now(),
      endsAt: statement.endsAt ?? null,
      attributes,
      text,
    });

  const mentioned = statement.mentions.map((entity) => recordMention(store, entity, episode));
  addEntities(store, id, [sourceId, targetId, ...mentioned]);
  const stances = [...statement.stances, ...(topic ? [topicStance(topic, key)] : [])];
  const hasNewStance = addStances(store, id, stances) > 0;
  addEvidence(store, { factId: id, episodeId: episode.id, validAt, turn }, origin);
  const named = factsById(store, occasion.supersedes ?? []).filter(
    (old) => old.projectId !== episode.projectId || old.key !== key || !sameTopic(old, { topic }),
  );
  for (const old of named) endFactAt(store, old, validAt, evidenceIn(store, episode.id, key)?.id);
  const periods = named.flatMap((old) => factsWithKey(store, old.projectId, old.key));

  // A topic that a known fact has gained counts for every time that it was stated.
  const [from, until] = known && hasNewStance ? [known.validAt, Infinity] : [validAt, validAt];
  const rivals = rivalsAt(store, { id, projectId: episode.projectId }, from, until);
  // A period that began and ended at this very time may go on with this evidence.
  const adjoining = ownPeriods.filter(({ invalidAt }) => invalidAt === validAt);
  settle(store, new Set([id, ...rivals, ...[...periods, ...adjoining].map((fact) => fact.id)]));

  // Settling may have joined the new fact to an older one.
  const fact = factsById(store, factIdsStatedIn(store, [episode.id])).find(
    (stated) => stated.key === key,
  );
  if (!fact) throw new Error('A fact lost its evidence while it was being recorded.');
  return {
    fact,
    superseded: factsClosedBy(store, fact.id).filter((closed) => !closedBefore.has(closed.id)),
  };
}

/** Gives a fact the relation and the entities of another reading of its words. */
export function replaceEntities(
  store: Store,
  fact: Fact,
  { relation, source, target, mentions }: Statement,
  episode: Source,
): void {
  const ids = [source, target, ...mentions].map((entity) => recordMention(store, entity, episode));
  const isSame =
    relation === fact.relation &&
    ids[0] === fact.sourceId &&
    ids[1] === fact.targetId &&
    ids.every((id) => entityIdsOf(store, fact.id).includes(id));
  if (isSame) return;
  store.run('UPDATE facts SET relation = ?, source_id = ?, target_id = ? WHERE id = ?', [
    relation,
    ids[0],
    ids[1],
    fact.id,
  ]);
  store.run('DELETE FROM fact_entities WHERE fact_id = ?', fact.id);
  addEntities(store, fact.id, ids);
  store.run('UPDATE graph_revision SET revision = revision + 1');
}

/** Takes some entities from a fact. Where one was an end of it, the project stands in. */
export function removeEntities(
  store: Store,
  fact: Fact,
  entityIds: readonly number[],
  project: EntityName,
): void {
  const had = entityIdsOf(store, fact.id);
  if (!had.some((id) => entityIds.includes(id))) return;
  const ends = [fact.sourceId, fact.targetId].map((id) =>
    entityIds.includes(id) ? ensureEntity(store, project) : id,
  );
  store.run('UPDATE facts SET source_id = ?, target_id = ? WHERE id = ?', [...ends, fact.id]);
  store.run('DELETE FROM fact_entities WHERE fact_id = ?', fact.id);
  addEntities(store, fact.id, [...had.filter((id) => !entityIds.includes(id)), ...ends]);
  store.run('UPDATE graph_revision SET revision = revision + 1');
}

/** Takes a fact's evidence away, which deletes it and reopens what it had closed. */
export function retractFacts(store: Store, factIds: readonly number[]): void {
  for (const id of factIds) store.run('DELETE FROM evidence WHERE fact_id = ?', id);
  settleAfterLoss(store, factIds);
}

/** For facts that lost evidence: what they closed may hold longer now. */
export function settleAfterLoss(store: Store, factIds: readonly number[]): void {
  const closed = factIds.flatMap((id) => factsClosedBy(store, id).map((fact) => fact.id));
  settle(store, [...closed, ...factIds]);
}

/** Moves a project's facts to another, where they may repeat or end the ones already there. */
export function moveFacts(store: Store, fromProjectId: number, toProjectId: number): void {
  store.run('UPDATE facts SET project_id = ? WHERE project_id = ?', toProjectId, fromProjectId);
  store.run('UPDATE endings SET project_id = ? WHERE project_id = ?', toProjectId, fromProjectId);
  store.run('UPDATE graph_revision SET revision = revision + 1');
  settle(store, factIdsIn(store, [toProjectId]));
}
