import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { digestOfBytes } from '../store/ids.js';
import type { Store } from '../store/store.js';
import { filesAt } from './entities.js';

const LARGEST_HASHED_BYTES = 2 ** 20;

/** What a file holds now, or undefined if there is none. A large one goes by its size and time. */
export function digestOfFile(root: string, path: string): string | undefined {
  try {
    const file = resolve(root, path);
    const stat = statSync(file);
    if (!stat.isFile()) return undefined;
    return stat.size > LARGEST_HASHED_BYTES
      ? `${stat.size} ${stat.mtimeMs}`
      : digestOfBytes(readFileSync(file));
  } catch {
    return undefined;
  }
}

/** Records how the files that an episode names stand now, in the first checkout that has each. */
export function noteFiles(store: Store, episodeId: number, roots: readonly string[]): void {
  const files = store.all<{ id: number; name: string }>(
    `SELECT id, name FROM mentions CROSS JOIN entities ON id = entity_id
     WHERE episode_id = ? AND type = 'File'`,
    episodeId,
  );
  for (const { id, name } of files) {
    const digest = roots.map((root) => digestOfFile(root, name)).find(Boolean);
    if (digest)
      store.run(
        'UPDATE mentions SET file_digest = ? WHERE entity_id = ? AND episode_id = ?',
        digest,
        id,
        episodeId,
      );
  }
}

/** A fact's files, each as it stood when the fact was last stated with it. */
export function filesOfFact(
  store: Store,
  factId: number,
): { path: string; digest: string | null; saidAt: number }[] {
  return store.all(
    `SELECT f.name AS path, m.file_digest AS digest, max(e.said_at) AS saidAt
     FROM fact_entities n
     CROSS JOIN entities f ON f.id = n.entity_id AND f.type = 'File'
     CROSS JOIN evidence v ON v.fact_id = n.fact_id
     CROSS JOIN mentions m ON m.entity_id = f.id AND m.episode_id = v.episode_id
     CROSS JOIN episodes e ON e.id = v.episode_id
     WHERE n.fact_id = ? GROUP BY f.id`,
    factId,
  );
}

/** The paths that a name can stand for, among those that a project's tools have read or changed. */
export function pathsWorkedOn(store: Store, projectId: number, name: string): string[] {
  return filesAt(store, name)
    .filter(({ id }) =>
      store.value(
        `SELECT 1 FROM mentions m CROSS JOIN episodes e ON e.id = m.episode_id
         WHERE m.entity_id = ? AND m.project_id = ? AND e.tool_call IS NOT NULL`,
        [id, projectId],
      ),
    )
    .map((file) => file.name);
}
