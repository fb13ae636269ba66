import { statSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import type { ChangedFile } from '../api/results.js';
import { threadIdOf } from '../archive/addresses.js';
import { documentOfThread } from '../archive/documents.js';
import type { Episode } from '../archive/episodes.js';
import type { Fact } from '../graph/facts.js';
import { digestOfFile, filesOfFact } from '../graph/files.js';
import type { Store } from '../store/store.js';

const MOST_FILES = 3;

/** Tells which of a memory's files have changed or gone since. With no checkout here, it says nothing. */
export class FileChanges {
  private readonly roots = new Map<number, string | undefined>();

  constructor(
    private readonly store: Store,
    private readonly checkoutOf: (projectId: number) => string | undefined,
  ) {}

  ofFact(fact: Fact): ChangedFile[] {
    return filesOfFact(this.store, fact.id)
      .slice(0, MOST_FILES)
      .flatMap(({ path, digest, saidAt }) => {
        const root = this.rootOf(fact.projectId);
        if (root === undefined) return [];
        // A name that was only spoken may never have been a path from the root.
        if (digest === null)
          return this.since(root, path, saidAt).filter(({ state }) => state === 'changed');
        const now = digestOfFile(root, path);
        return now === digest ? [] : { path, state: now === undefined ? 'gone' : 'changed' };
      });
  }

  ofEpisode({ id, provenance, toolCall, projectId, saidAt }: Episode): ChangedFile[] {
    const document =
      provenance === 'data' ? documentOfThread(this.store, threadIdOf(id)) : undefined;
    if (document) {
      const root = isAbsolute(document.path) ? undefined : this.rootOf(projectId);
      return root === undefined ? [] : this.since(root, document.path, document.readAt);
    }
    const paths = [...(toolCall?.filesChanged ?? []), ...(toolCall?.filesRead ?? [])].slice(
      0,
      MOST_FILES,
    );
    const root = paths.length > 0 ? this.rootOf(projectId) : undefined;
    return root === undefined ? [] : paths.flatMap((path) => this.since(root, path, saidAt));
  }

  private since(root: string, path: string, time: number): ChangedFile[] {
    try {
      return Math.floor(statSync(resolve(root, path)).mtimeMs) > time
        ? [{ path, state: 'changed' }]
        : [];
    } catch {
      return [{ path, state: 'gone' }];
    }
  }

  private rootOf(projectId: number): string | undefined {
    if (!this.roots.has(projectId)) this.roots.set(projectId, this.checkoutOf(projectId));
    return this.roots.get(projectId);
  }
}
