import { list, type Store } from '../store/store.js';
import { entitiesById, type Entity } from './entities.js';

/** Replaces the list of what a project's work is about, which is given the weightiest first. */
export function saveSubjects(store: Store, projectId: number, entityIds: readonly number[]): void {
  const known = subjectsOf(store, [projectId]).map(({ id }) => id);
  if (list(known) === list(entityIds)) return;
  store.run('DELETE FROM subjects WHERE project_id = ?', projectId);
  store.run('INSERT OR IGNORE INTO subjects SELECT ?, value, key FROM json_each(?)', [
    projectId,
    list(entityIds),
  ]);
  store.run('DELETE FROM layer_zero WHERE project_id = ?', projectId);
}

export function subjectsOf(store: Store, projectIds: readonly number[]): Entity[] {
  return entitiesById(
    store,
    store.column(
      `SELECT entity_id FROM subjects s
       WHERE project_id IN (SELECT value FROM json_each(?))
         AND EXISTS (SELECT 1 FROM mentions m WHERE m.entity_id = s.entity_id AND m.project_id = s.project_id)
       GROUP BY entity_id ORDER BY min(place)`,
      list(projectIds),
    ),
  );
}
