import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { version } from '../package.json';

export const VERSION: string = version;

/**
 * This file is one folder below the package's, as source and in every bundle. Node's own ways to
 * find a package's files go through URLs, and refuse a path with a backslash in it.
 */
export function packageFolder(): string {
  const self = import.meta.url;
  return dirname(dirname(self.startsWith('file:') ? fileURLToPath(self) : self));
}

/** What `doctor` calls itself to a server. It is no session. */
export const DOCTOR = 'threadlore-doctor';

export const STAMP = join('dist', 'stamp');

/** Tells one build from another. Undefined for a folder that holds none. */
export function stampOf(folder: string): string | undefined {
  return existsSync(join(folder, STAMP)) ? readFileSync(join(folder, STAMP), 'utf8') : undefined;
}
