import type { Store } from './store.js';

/** The model that the store's vectors come from. */
export interface VectorModel {
  /** Each vector carries it, so that those of an earlier model lie unused until they are replaced. */
  readonly id: number;
  readonly tag: string;
  readonly stamp: string;
  readonly dimensions: number;
  /** Of the cosines of unrelated texts. */
  readonly mean: number;
  readonly spread: number;
}

export function vectorModel(store: Store): VectorModel | undefined {
  return store.get('SELECT id, tag, stamp, dimensions, mean, spread FROM vector_model');
}

/** Makes a model the store's own. Unless it was that already, everything waits to be embedded again. */
export function adoptModel(store: Store, model: Omit<VectorModel, 'id'>): void {
  const current = vectorModel(store);
  if (current?.tag === model.tag && current.dimensions === model.dimensions) {
    store.run('UPDATE vector_model SET stamp = ?', model.stamp);
    return;
  }
  store.run('DELETE FROM vector_model');
  store.run(
    `INSERT INTO vector_model (tag, stamp, dimensions, mean, spread)
     VALUES (@tag, @stamp, @dimensions, @mean, @spread)`,
    model,
  );
  store.run('UPDATE threads SET embedded_position = 0 WHERE embedded_position > 0');
  store.run('UPDATE fact_vectors SET model = NULL, vector = NULL');
}
