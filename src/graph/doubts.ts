import type { Store } from '../store/store.js';

/** Two facts or two entities that may be one, or at odds, where matching their words cannot tell. */
export interface Doubt {
  readonly kind: 'fact' | 'entity';
  readonly newId: number;
  readonly knownId: number;
}

/** A pair is asked about once, in whichever order it comes up. Returns whether it is new. */
export function raiseDoubt(
  store: Store,
  projectId: number,
  { kind, newId, knownId }: Doubt,
): boolean {
  return (
    store.run(
      'INSERT OR IGNORE INTO doubts (project_id, kind, new_id, known_id) VALUES (?, ?, ?, ?)',
      ...[projectId, kind, Math.max(newId, knownId), Math.min(newId, knownId)],
    ) > 0
  );
}

/** Entities first, since facts are compared by their ends. */
export function openDoubts(store: Store, projectId: number, limit: number): Doubt[] {
  return store.all(
    `SELECT kind, new_id AS newId, known_id AS knownId FROM doubts
     WHERE project_id = ? AND NOT settled ORDER BY kind, new_id LIMIT ?`,
    projectId,
    limit,
  );
}

export function settleDoubt(store: Store, projectId: number, doubt: Doubt): void {
  store.run(
    `UPDATE doubts SET settled = 1
     WHERE project_id = @projectId AND kind = @kind AND new_id = @newId AND known_id = @knownId`,
    { ...doubt, projectId },
  );
}

export function moveDoubts(store: Store, fromProjectId: number, toProjectId: number): void {
  store.run(
    'UPDATE OR REPLACE doubts SET project_id = ? WHERE project_id = ?',
    toProjectId,
    fromProjectId,
  );
}
