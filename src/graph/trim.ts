import type { Store } from '../store/store.js';
import { entityIdsOf, relabelFact, type Fact } from './facts.js';
import { settleAfterLoss } from './record.js';

/** Takes from a fact the topic and the entities that came only from evidence it has lost. */
export function trimToEvidence(store: Store, fact: Fact): void {
  const { id } = fact;
  // A fact needs its two ends, even if a damaged store has lost every mention of them.
  const dropped = store.run(
    `WITH named AS (SELECT entity_id FROM evidence JOIN mentions USING (episode_id) WHERE fact_id = @id)
     DELETE FROM fact_entities WHERE fact_id = @id AND entity_id NOT IN named
       AND EXISTS (SELECT 1 FROM fact_entities WHERE fact_id = @id AND entity_id IN named)`,
    { id },
  );
  if (dropped > 0) {
    const left = entityIdsOf(store, id);
    const kept = (end: number): number | undefined => (left.includes(end) ? end : left[0]);
    store.run(
      'UPDATE facts SET source_id = ?, target_id = ? WHERE id = ?',
      kept(fact.sourceId),
      kept(fact.targetId),
      id,
    );
    store.run('UPDATE graph_revision SET revision = revision + 1');
  }

  const hasTopic = store.value(
    `SELECT 1 FROM evidence v JOIN episodes e ON e.id = v.episode_id
     WHERE v.fact_id = ? AND e.provenance = 'note' AND e.metadata ->> '$.note.topic' IS NOT NULL`,
    id,
  );
  if (fact.topic === null || hasTopic) return;
  relabelFact(store, fact, { kind: fact.kind, rating: fact.rating, topic: null });
  store.run("DELETE FROM stances WHERE fact_id = ? AND question LIKE 'topic:%'", id);
  settleAfterLoss(store, [id]);
}
