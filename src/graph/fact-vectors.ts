import type { Probe } from '../archive/vectors.js';
import { list, type Store } from '../store/store.js';
import { COSINE, cosinesFrom } from '../store/vector-extension.js';
import { isZero, quantise } from '../text/vector.js';

// Triggers give a new or relabelled fact a row with no model, which is its place in the queue.

export function unembeddedFactIds(store: Store, limit: number): number[] {
  return store.column(
    'SELECT id FROM fact_vectors WHERE model IS NULL ORDER BY id DESC LIMIT ?',
    limit,
  );
}

export function countUnembeddedFacts(store: Store): number {
  return store.count('SELECT count(*) FROM fact_vectors WHERE model IS NULL');
}

export function saveFactVector(
  store: Store,
  id: number,
  model: number,
  vector: Float32Array,
): void {
  store.run(
    'UPDATE fact_vectors SET model = ?, vector = ? WHERE id = ?',
    model,
    isZero(vector) ? null : quantise(vector),
    id,
  );
}

export function factCosines(
  store: Store,
  probe: Probe,
  factIds: Iterable<number>,
): Map<number, number> {
  const { ids, cosines } = cosinesFrom(
    store.value<string>(
      `SELECT group_concat(v.id || ',' || ${COSINE})
       FROM json_each(@ids) j CROSS JOIN fact_vectors v ON v.id = j.value
       WHERE v.model = @model AND v.vector IS NOT NULL`,
      { ...probe, ids: list(factIds) },
    ),
  );
  return new Map(ids.map((id, at) => [id, cosines[at] ?? 0]));
}
