import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { scratchMemory } from './memory.js';
import { git, repository, scratchFolder } from './scratch.js';

export const remote = (name) => `git@example.com:${name}.git`;
export const STARTER = remote('vendor/starter');

/** Folders under one root that share a store. */
export function clones(root = scratchFolder()) {
  const home = scratchFolder();
  const path = (...names) => join(root, ...names);
  const at = (...names) => {
    mkdirSync(path(...names), { recursive: true });
    return scratchMemory({ home, project: path(...names) });
  };
  return {
    home,
    path,
    at,
    /** A clone of the starter that has had a first session. */
    clone: (name) => {
      repository(path(name), STARTER);
      return at(name).say('Hello.');
    },
    point: (name, url) => git(path(name), 'remote', 'set-url', 'origin', url),
  };
}
