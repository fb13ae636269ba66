import { THREAD_SHIFT } from '../archive/addresses.js';
import type { Store } from '../store/store.js';

/** Notes a correction by a digest of what it asks. Returns the episodes of the project that have asked it. */
export function noteCorrection(
  store: Store,
  digest: string,
  episode: { id: number; projectId: number },
): number[] {
  store.run('INSERT OR IGNORE INTO corrections VALUES (?, ?)', digest, episode.id);
  return store.column(
    `SELECT episode_id FROM corrections c CROSS JOIN threads t ON t.id = c.episode_id >> ${THREAD_SHIFT}
     WHERE digest = ? AND t.project_id = ? ORDER BY episode_id DESC LIMIT 2`,
    digest,
    episode.projectId,
  );
}

/** So that a project's episodes can be read again, each knowing only of those before it. */
export function dropCorrections(store: Store, projectId: number): void {
  store.run(
    `DELETE FROM corrections
     WHERE episode_id >> ${THREAD_SHIFT} IN (SELECT id FROM threads WHERE project_id = ?)`,
    projectId,
  );
}

export function dropCorrectionsIn(store: Store, episodeId: number): void {
  store.run('DELETE FROM corrections WHERE episode_id = ?', episodeId);
}
