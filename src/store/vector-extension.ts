import { createRequire } from 'node:module';
import { join } from 'node:path';
import { messageOf, ThreadloreError } from '../errors.js';
import type { Store } from './store.js';

// Vectors lie in ordinary tables, and sqlite-vec only compares them. So a process without it, such
// as a hook, can still write, forget and compact.

const SYSTEM = process.platform === 'win32' ? 'windows' : process.platform;
const SUFFIX = { windows: 'dll', darwin: 'dylib' }[SYSTEM as string] ?? 'so';
const BINARY = `sqlite-vec-${SYSTEM}-${process.arch}/vec0.${SUFFIX}`;

/** Where a copy of Threadlore keeps the binary. */
export const VECTOR_BINARY = join('node_modules', BINARY);

/** Throws if it is not installed. Where packages are not hoisted, only sqlite-vec can see it. */
export function vectorBinary(): string {
  const ours = createRequire(import.meta.url);
  try {
    return ours.resolve(BINARY);
  } catch {
    return createRequire(ours.resolve('sqlite-vec')).resolve(BINARY);
  }
}

export function loadVectorExtension(store: Store): void {
  try {
    store.db.loadExtension(vectorBinary());
  } catch (error) {
    throw new ThreadloreError(
      'CONFIG_ERROR',
      `The vector extension (sqlite-vec) cannot load: ${messageOf(error).split('\n')[0]}. ` +
        'Install Threadlore again, with optional dependencies. There is a build for Linux with glibc, macOS and x64 Windows.',
    );
  }
}

/** SQL for the cosine of a column and `@vector`, in thousandths. */
export const COSINE =
  'CAST(1000 - 1000 * vec_distance_cosine(vec_int8(vector), vec_int8(@vector)) AS INTEGER)';

/** Reads the `id || ',' || cosine` pairs of a `group_concat`, which crosses into JavaScript faster than rows. */
export function cosinesFrom(pairs: string | undefined): { ids: number[]; cosines: Float32Array } {
  const flat = JSON.parse(`[${pairs ?? ''}]`) as number[];
  const cosines = new Float32Array(flat.length / 2);
  const ids: number[] = [];
  for (let at = 0; at < cosines.length; at++) {
    ids.push(flat[2 * at] ?? 0);
    cosines[at] = (flat[2 * at + 1] ?? 0) / 1000;
  }
  return { ids, cosines };
}
