import { stableUuid } from '../store/ids.js';
import { list, type Store } from '../store/store.js';
import { setPinned } from './curation.js';
import { firstEnding } from './endings.js';
import { firstEvidence, type Moment } from './evidence.js';
import {
  deleteFactRow,
  factById,
  factsClosedBy,
  factsWithKey,
  insertFact,
  relabelFact,
  retypeFact,
  type Fact,
} from './facts.js';
import { linkedTo } from './links.js';
import { overrules, rivalStances, stancesOf } from './stances.js';
import { inTimeOrder } from './turns.js';
import { topicKey } from './wording.js';

// Validity is worked out from the evidence, never from the order of arrival: a fact holds from
// its first evidence until the first rival evidence after that. If it is stated again later, that
// is a new period, and so a new fact.

/** Whether two facts with one key say the same. "8080" as the API's port and the admin's does not. */
export function sameTopic(a: Pick<Fact, 'topic'>, b: Pick<Fact, 'topic'>): boolean {
  return a.topic === null || b.topic === null || topicKey(a.topic) === topicKey(b.topic);
}

/** Brings the validity of these facts in line with their evidence. One with none left is deleted. */
export function settle(store: Store, factIds: Iterable<number>): void {
  const waiting = [...factIds];
  for (let id = waiting.pop(); id !== undefined; id = waiting.pop()) {
    const fact = factById(store, id);
    if (fact) for (const affected of settleOne(store, fact)) waiting.push(affected);
  }
}

/** `settle` for every period of one statement. */
export function settleStatement(store: Store, projectId: number, key: string): void {
  settle(
    store,
    factsWithKey(store, projectId, key).map(({ id }) => id),
  );
}

/** The facts that `fact` may bring to an end, if it is stated at a time, or at any from then `until` another. */
export function rivalsAt(
  store: Store,
  fact: Pick<Fact, 'id' | 'projectId'>,
  at: number,
  until = at,
): number[] {
  return stancesOf(store, fact.id).flatMap((stance) =>
    rivalStances(store, fact.projectId, stance, at)
      .filter((rival) => overrules(stance, rival))
      .map((rival) => rival.factId)
      .filter((id) => (factById(store, id)?.validAt ?? Infinity) <= until),
  );
}

/** Returns the facts that must be settled in turn. */
function settleOne(store: Store, fact: Fact): number[] {
  const start = firstEvidence(store, fact.id);
  if (!start) {
    const reopened = factsClosedBy(store, fact.id).map(({ id }) => id);
    deleteFactRow(store, fact);
    return reopened;
  }
  const end = findEnd(store, fact, start);
  store.run(
    `UPDATE facts SET valid_at = @validAt, invalid_at = @invalidAt, closed_by = @closedBy,
                      expired_at = iif(@invalidAt IS NULL, NULL, coalesce(expired_at, @now))
     WHERE id = @id`,
    {
      id: fact.id,
      validAt: start.validAt,
      invalidAt: end?.validAt ?? null,
      closedBy: end?.factId || null,
      now: Date.now(),
    },
  );
  return [
    ...(end ? splitAfter(store, fact, start, end) : []),
    ...joinRepeat(store, fact, start, end),
  ];
}

function findEnd(store: Store, fact: Fact, start: Moment): Moment | undefined {
  const rivals = stancesOf(store, fact.id).flatMap((stance) =>
    rivalStances(store, fact.projectId, stance, start.validAt)
      .filter((rival) => overrules(rival, stance))
      .map((rival) => rival.factId),
  );
  const byRival = store.all<Moment>(
    `SELECT fact_id AS factId, valid_at AS validAt, turn FROM evidence
     WHERE fact_id IN (SELECT value FROM json_each(?)) AND (valid_at, turn) > (?, ?)
     ORDER BY valid_at, turn LIMIT 1`,
    list(rivals),
    start.validAt,
    start.turn,
  );
  // A decision record ends even if its successor is dated before it.
  const byRecord = linkedTo(store, fact.id, 'supersedes')
    .flatMap((id) => firstEvidence(store, id) ?? [])
    .map((moment) => ({ ...moment, validAt: Math.max(moment.validAt, start.validAt) }));
  const byItself =
    (fact.endsAt ?? -Infinity) > start.validAt
      ? [{ factId: 0, validAt: fact.endsAt ?? 0, turn: '' }]
      : [];
  return [...byRival, ...firstEnding(store, fact, start), ...byRecord, ...byItself].sort(
    inTimeOrder,
  )[0];
}

/** Evidence from after a fact's end starts a new fact. */
function splitAfter(store: Store, fact: Fact, start: Moment, end: Moment): number[] {
  const later = store.column<number>(
    'SELECT id FROM evidence WHERE fact_id = ? AND turn != ? AND (valid_at, turn) > (?, ?)',
    fact.id,
    start.turn,
    end.validAt,
    end.turn,
  );
  if (later.length === 0) return [];
  const id = insertFact(store, {
    ...fact,
    uuid: stableUuid('period', fact.uuid, end.validAt),
    validAt: end.validAt,
    endsAt: null,
  });
  copyTraits(store, fact.id, id);
  store.run(
    'UPDATE evidence SET fact_id = ? WHERE id IN (SELECT value FROM json_each(?))',
    id,
    list(later),
  );
  return [...factsClosedBy(store, fact.id).map((closed) => closed.id), id];
}

/** Two periods of one statement with no rival between them are one fact: the first that was learnt. */
function joinRepeat(store: Store, fact: Fact, start: Moment, end: Moment | undefined): number[] {
  const repeat = factsWithKey(store, fact.projectId, fact.key).find((other) => {
    if (other.id === fact.id || !sameTopic(fact, other)) return false;
    const moment = firstEvidence(store, other.id);
    return moment && inTimeOrder(start, moment) < 0 && (!end || inTimeOrder(moment, end) < 0);
  });
  if (!repeat) return [];
  const [kept, dropped] = fact.id < repeat.id ? [fact, repeat] : [repeat, fact];
  joinFacts(store, kept, dropped);
  // Each part now has the other's stances too.
  return [...rivalsAt(store, kept, start.validAt, Infinity), kept.id];
}

/** Gives one fact all that another has, and deletes that. `kept` must be settled afterwards. */
export function joinFacts(store: Store, kept: Fact, dropped: Fact): void {
  copyTraits(store, dropped.id, kept.id);
  relabelFact(store, kept, {
    kind: kept.kind,
    topic: kept.topic ?? dropped.topic,
    rating: Math.max(kept.rating, dropped.rating),
  });
  const ids = { kept: kept.id, dropped: dropped.id };
  store.run('UPDATE OR IGNORE evidence SET fact_id = @kept WHERE fact_id = @dropped', ids);
  store.run(
    'UPDATE OR IGNORE fact_links SET fact_id = @kept WHERE fact_id = @dropped AND other_id != @kept',
    ids,
  );
  store.run(
    'UPDATE OR IGNORE fact_links SET other_id = @kept WHERE other_id = @dropped AND fact_id != @kept',
    ids,
  );
  store.run('UPDATE facts SET closed_by = @kept WHERE closed_by = @dropped', ids);
  if (dropped.pinnedAt !== null) setPinned(store, kept.id, dropped.pinnedAt);
  if (dropped.attributes) retypeFact(store, kept.id, dropped.relation, dropped.attributes);
  deleteFactRow(store, dropped);
}

export function copyTraits(store: Store, fromId: number, toId: number): void {
  store.run(
    'INSERT OR IGNORE INTO stances SELECT ?, question, answer, purpose FROM stances WHERE fact_id = ?',
    toId,
    fromId,
  );
  store.run(
    'INSERT OR IGNORE INTO fact_entities (fact_id, entity_id) SELECT ?, entity_id FROM fact_entities WHERE fact_id = ?',
    toId,
    fromId,
  );
}
