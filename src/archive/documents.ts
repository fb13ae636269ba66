import { prefixRange } from '../store/ids.js';
import { list, type Store } from '../store/store.js';
import { episodeRange } from './addresses.js';

// An imported file is a hidden thread, and its pieces are that thread's episodes.

export interface StoredDocument {
  readonly threadId: number;
  /** From the top of its checkout, or absolute. */
  readonly path: string;
  readonly type: string;
  readonly title: string;
  /** Of what was last stored in full. Empty while an import is under way. */
  readonly digest: string;
  readonly readAt: number;
}

const SELECT = `
  SELECT d.thread_id AS threadId, d.path, d.type, d.title, d.digest, d.read_at AS readAt
  FROM documents d CROSS JOIN threads t ON t.id = d.thread_id`;
const IN_PROJECTS = 't.project_id IN (SELECT value FROM json_each(@projects))';

export function documentOfThread(store: Store, threadId: number): StoredDocument | undefined {
  return store.get(`${SELECT} WHERE d.thread_id = ?`, threadId);
}

/** There are two after a merge of projects that both had the file. */
export function documentsWithPath(store: Store, projectId: number, path: string): StoredDocument[] {
  return store.all(`${SELECT} WHERE d.path = ? AND t.project_id = ?`, path, projectId);
}

/** Those of which this path is the end, or which are the end of it. The closest comes first. */
export function documentsAt(
  store: Store,
  projectIds: readonly number[],
  path: string,
): StoredDocument[] {
  return store.all(
    `${SELECT}
     WHERE ${IN_PROJECTS}
       AND (d.path = @path
         OR substr(d.path, -length(@path) - 1) = '/' || @path
         OR substr(@path, -length(d.path) - 1) = '/' || d.path)
     ORDER BY abs(length(d.path) - length(@path))`,
    { path, projects: list(projectIds) },
  );
}

export function documentsIn(store: Store, projectId: number): StoredDocument[] {
  return store.all(`${SELECT} WHERE t.project_id = ?`, projectId);
}

export function documentsOfType(store: Store, type: string): StoredDocument[] {
  return store.all(`${SELECT} WHERE d.type = ?`, type);
}

/** The projects of the threads whose ids start so. */
export function projectIdsOfThreadsUnder(store: Store, prefix: string): number[] {
  return store.column(
    'SELECT DISTINCT project_id FROM threads WHERE name BETWEEN ? AND ?',
    ...prefixRange(prefix),
  );
}

/** The files that some client puts before its model by itself. */
export function loadedDocuments(store: Store, projectIds: readonly number[]): StoredDocument[] {
  return store.all(`${SELECT} WHERE d.is_loaded AND ${IN_PROJECTS}`, {
    projects: list(projectIds),
  });
}

export function saveDocument(store: Store, document: StoredDocument, isLoaded: boolean): void {
  store.run(
    `INSERT INTO documents (thread_id, path, type, title, is_loaded, digest, read_at)
     VALUES (@threadId, @path, @type, @title, @isLoaded, @digest, @readAt)
     ON CONFLICT DO UPDATE SET path = @path, type = @type, title = @title, is_loaded = @isLoaded,
                               digest = @digest, read_at = @readAt`,
    { ...document, isLoaded: Number(isLoaded) },
  );
}

export function countDocuments(store: Store): number {
  return store.count('SELECT count(*) FROM documents');
}

/** Row ids by uuid. */
export function pieceIdsOf(store: Store, threadId: number): Map<string, number> {
  const rows = store.all<{ uuid: string; id: number }>(
    'SELECT uuid, id FROM episodes WHERE id BETWEEN ? AND ?',
    ...episodeRange(threadId),
  );
  return new Map(rows.map(({ uuid, id }) => [uuid, id]));
}
