import { digest } from '../store/ids.js';
import type { Store } from '../store/store.js';
import type { Moment } from './evidence.js';
import type { Fact } from './facts.js';
import { nextTurn } from './turns.js';
import { topicKey } from './wording.js';

/**
 * A word that a statement stopped being true. It names the statement and not a fact, so it ends
 * whichever period holds at its time, however that was pieced together.
 */
export interface Ending {
  readonly projectId: number;
  readonly key: string;
  /** A digest, since an ending outlives a fact that is forgotten. */
  readonly topic: string | null;
  readonly at: number;
  readonly turn: string;
  /** Where its successor was stated, if it has one. */
  readonly evidenceId: number | null;
}

function topicDigest({ topic }: Pick<Fact, 'topic'>): string | null {
  return topic === null ? null : digest(topicKey(topic));
}

export function insertEnding(store: Store, ending: Ending): number {
  return store.insert(
    `INSERT INTO endings (project_id, key, topic, at, turn, evidence_id)
     VALUES (@projectId, @key, @topic, @at, @turn, @evidenceId)`,
    ending,
  );
}

/** A fact ends even if its successor is dated before it. It must be settled afterwards. */
export function endFactAt(store: Store, fact: Fact, at: number, evidenceId?: number): void {
  insertEnding(store, {
    projectId: fact.projectId,
    key: fact.key,
    topic: topicDigest(fact),
    at: Math.max(at, fact.validAt),
    turn: nextTurn(store),
    evidenceId: evidenceId ?? null,
  });
}

/** Takes back what ended a fact with nothing in its place. It must be settled afterwards. */
export function reopenFact(store: Store, fact: Fact): void {
  store.run(
    `DELETE FROM endings
     WHERE project_id = @projectId AND key = @key AND coalesce(topic = @topic, TRUE)
       AND evidence_id IS NULL AND at >= @validAt
       AND NOT EXISTS (SELECT 1 FROM facts
                       WHERE project_id = @projectId AND key = @key AND topic IS @ownTopic
                         AND valid_at > @validAt AND valid_at <= endings.at)`,
    { ...fact, ownTopic: fact.topic, topic: topicDigest(fact) },
  );
  store.run('UPDATE facts SET ends_at = NULL WHERE id = ?', fact.id);
}

/** Returns the key of the facts that must be settled afterwards. */
export function deleteEnding(store: Store, id: number): string | undefined {
  return store.value('DELETE FROM endings WHERE id = ? RETURNING key', id);
}

/** The first after a fact's start. With no successor, its `factId` is 0. */
export function firstEnding(store: Store, fact: Fact, start: Moment): Moment[] {
  return store.all(
    `SELECT coalesce(v.fact_id, 0) AS factId, n.at AS validAt, n.turn
     FROM endings n LEFT JOIN evidence v ON v.id = n.evidence_id
     WHERE n.project_id = @projectId AND n.key = @key AND coalesce(n.topic = @topic, TRUE)
       AND (n.at, n.turn) > (@validAt, @turn) AND v.fact_id IS NOT @id
     ORDER BY n.at, n.turn, v.id IS NULL LIMIT 1`,
    { ...fact, topic: topicDigest(fact), validAt: start.validAt, turn: start.turn },
  );
}
