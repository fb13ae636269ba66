import { list, type Store } from '../store/store.js';

// Links in code are many and exact, and change with every commit. So they are no facts, and are
// replaced whole with their file.

/** What a target starts with if it is no file of the project. */
export const PACKAGE = 'package:';

/** The `symbol` of a default export and of its imports, which each call it what they like. */
export const DEFAULT_EXPORT = 'default';

export interface CodeLink {
  readonly kind: 'defines' | 'imports' | 'calls' | 'extends' | 'implements';
  /** The function, method or class that it stands in, if any. */
  readonly symbol: string;
  readonly target: string;
  readonly targetSymbol: string;
  readonly line: number;
}

export type FoundLink = CodeLink & { readonly file: string };

const SELECT = `
  SELECT d.path AS file, l.kind, l.symbol, l.target, l.target_symbol AS targetSymbol, l.line
  FROM code_links l
  CROSS JOIN documents d ON d.thread_id = l.thread_id
  CROSS JOIN threads t ON t.id = l.thread_id AND t.project_id IN (SELECT value FROM json_each(?))`;

/** Returns whether that changed anything. */
export function saveLinks(store: Store, threadId: number, links: readonly CodeLink[]): boolean {
  const saved = (): string | undefined =>
    store.value(
      'SELECT group_concat(json_array(kind, symbol, target, target_symbol)) FROM code_links WHERE thread_id = ?',
      threadId,
    );
  const before = saved();
  store.run('DELETE FROM code_links WHERE thread_id = ?', threadId);
  for (const link of links) {
    store.run(
      `INSERT OR IGNORE INTO code_links (thread_id, kind, symbol, target, target_symbol, line)
       VALUES (@threadId, @kind, @symbol, @target, @targetSymbol, @line)`,
      { ...link, threadId },
    );
  }
  return saved() !== before;
}

export function linksFrom(
  store: Store,
  projectIds: readonly number[],
  threadId: number,
): FoundLink[] {
  return store.all(`${SELECT} WHERE l.thread_id = ? ORDER BY line`, list(projectIds), threadId);
}

/** From other files. */
export function linksTo(store: Store, projectIds: readonly number[], target: string): FoundLink[] {
  return store.all(
    `${SELECT} WHERE target = ? AND d.path != target ORDER BY file, line, target_symbol`,
    list(projectIds),
    target,
  );
}

export function linksToSymbol(
  store: Store,
  projectIds: readonly number[],
  name: string,
): FoundLink[] {
  return store.all(
    `${SELECT} WHERE target_symbol = ? ORDER BY file, line, target_symbol`,
    list(projectIds),
    name,
  );
}
