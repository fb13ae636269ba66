import { existsSync, mkdirSync, renameSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { formatTime } from '../time.js';
import { isDamage } from './failures.js';
import { checkFormat, MIGRATIONS } from './migrate.js';
import { openDatabase } from './sqlite/index.js';

/** What SQLite finds wrong with a store, if anything. It only reads, and refuses a file that is newer or not ours. */
export function damageIn(path: string): string | undefined {
  const db = openDatabase(path, { readonly: true });
  try {
    checkFormat(db, MIGRATIONS);
    const verdict = String(db.pragma('quick_check(1)', { simple: true }));
    return verdict === 'ok' ? undefined : verdict.replace(/^\*\*\*.*\n/, '').split('\n')[0];
  } catch (error) {
    if (isDamage(error) && error instanceof Error) return error.message;
    throw error;
  } finally {
    db.close();
  }
}

/** Moves a store, with its log, into a new folder beside it. Returns its path there. */
export function setAside(path: string): string {
  const folder = join(dirname(path), `damaged-${formatTime(Date.now()).replace(/[:.]/g, '-')}`);
  const moved = join(folder, basename(path));
  mkdirSync(folder, { mode: 0o700 });
  // The file goes last, so that a new store never meets the old log.
  for (const suffix of ['-shm', '-wal', ''])
    if (existsSync(path + suffix)) renameSync(path + suffix, moved + suffix);
  return moved;
}
