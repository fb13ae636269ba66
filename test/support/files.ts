import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { scratchMemory } from './memory.js';
import { repository, scratchFolder } from './scratch.js';

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** A repository called "shop" with some files, and a memory that works in it. */
export function checkout(files, home) {
  const root = writeFiles(repository(scratchFolder('shop')), files);
  const memory = scratchMemory({ project: root, home });
  return {
    ...memory,
    root,
    write: (more) => writeFiles(root, more),
    /** Imports, and does the work that follows. */
    load: async (request) => {
      const result = await memory.ingest({ path: '.', ...request });
      await memory.observe({ isLocalOnly: true });
      return result;
    },
  };
}

/** Prose that is long enough to be split, and about nothing. */
export const filler = (sentences, word = 'pebble') =>
  Array.from({ length: sentences }, (_, at) => `The ${word} numbered ${at} lies by the road.`).join(
    ' ',
  );
