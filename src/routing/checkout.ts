import { existsSync, readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Fact } from '../graph/facts.js';
import { filesOfFact, pathsWorkedOn } from '../graph/files.js';
import type { Store } from '../store/store.js';

/** What a project's folder says of its facts. With no folder here, it says nothing. */
export class Checkout {
  constructor(
    private readonly store: Store,
    private readonly root: string | undefined,
  ) {}

  /** Whether all the files that a fact names were worked on once, and are gone. A rule may be why they are. */
  hasLostFilesOf({ id, kind, projectId, pinnedAt }: Fact): boolean {
    const { store, root } = this;
    if (root === undefined || kind === 'rule' || pinnedAt !== null) return false;
    const files = filesOfFact(store, id).map(({ path, digest }) =>
      digest === null ? pathsWorkedOn(store, projectId, path) : [path],
    );
    const isGone = (paths: readonly string[]): boolean =>
      paths.length > 0 && paths.every((path) => !existsSync(resolve(root, path)));
    // A folder with nothing checked out has lost nothing.
    return (
      files.length > 0 &&
      files.every(isGone) &&
      existsSync(root) &&
      readdirSync(root).some((name) => name !== '.git')
    );
  }
}
