import type { Store } from '../store/store.js';
import type { Workplace } from './workplace.js';

/** Where a thread began. The repository tells even when its folder has been renamed or removed. */
export type Site = Pick<Workplace, 'folder' | 'repository'>;

/** The first that is known of a thread stays. */
export function noteSite(store: Store, threadId: number, site: Site | undefined): void {
  if (site)
    store.run('UPDATE threads SET folder = ?, repository = ? WHERE id = ? AND folder IS NULL', [
      site.folder,
      site.repository ?? null,
      threadId,
    ]);
}

/** By thread id. A thread that was restored, sent to a project by name or kept in store format 1 has none. */
export function sitesOfThreads(store: Store, projectId: number): Map<number, Site> {
  const rows = store.all<{ id: number; folder: string; repository: string | null }>(
    'SELECT id, folder, repository FROM threads WHERE project_id = ? AND folder IS NOT NULL',
    projectId,
  );
  return new Map(
    rows.map(({ id, folder, repository }) => [id, { folder, repository: repository ?? undefined }]),
  );
}

export function hasThreadsWithoutSite(store: Store, projectId: number): boolean {
  return Boolean(
    store.value('SELECT 1 FROM threads WHERE project_id = ? AND folder IS NULL LIMIT 1', projectId),
  );
}
