import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

// Questions about days, and the dates in contexts, must come out the same on every machine.
process.env.TZ = 'UTC';

export const BIN = fileURLToPath(new URL('../bin/threadlore.js', import.meta.url));

/** A folder that is removed when the benchmark ends. */
export function scratchRoot() {
  const root = mkdtempSync(join(tmpdir(), 'threadlore-bench-'));
  process.on('exit', () => rmSync(root, { recursive: true, force: true }));
  return root;
}

export const twoPlaces = (ratio) => Number(ratio.toFixed(2));
