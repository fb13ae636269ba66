import { existsSync, readFileSync, rmSync } from 'node:fs';
import { writeAtomically } from '../../config/write-file.js';
import { messageOf } from '../../errors.js';
import type { Patch } from './patch.js';

/** What installing or uninstalling would do to one file. */
export interface Change {
  readonly patch: Patch;
  readonly action: 'create' | 'change' | 'remove' | 'none';
  /** An entry that the user made by hand gives way to ours. */
  readonly isReplacing?: boolean;
  /** Why the file is left alone. */
  readonly problem?: string;
}

/** The file as it was before we first changed it. It also tells `uninstall` what was already there. */
const originalOf = (path: string): string => `${path}.before-threadlore`;
/** The file as it was before a later change. */
const backupOf = (path: string): string => `${path}.threadlore-backup`;

/** Undefined if there is no such file. */
export function readSettings(path: string): string | undefined {
  if (!existsSync(path)) return undefined;
  const bytes = readFileSync(path);
  const text = bytes.toString();
  if (text.includes('\0') || !Buffer.from(text).equals(bytes))
    throw new Error('it is not saved as UTF-8');
  return text;
}

/** Reads the file anew when it writes, since its client may have saved it while the user was asked. */
export function install(patch: Patch, isDryRun: boolean): Change {
  let isReplacing = false;
  const change = attempt(patch, () => {
    const before = readSettings(patch.path);
    const after = patch.apply(before ?? '');
    isReplacing = patch.entry?.(before ?? '') !== undefined && !patch.isPresent(before ?? '');
    if (after === before) return 'none';
    if (!isDryRun) save(patch, before, after);
    return before === undefined ? 'create' : 'change';
  });
  return { ...change, isReplacing };
}

/** The copy lies beside the file, and not in our home: a client's settings may hold keys. */
function save(patch: Patch, before: string | undefined, after: string): void {
  const copy =
    before !== undefined && patch.isPresent(before) ? backupOf(patch.path) : originalOf(patch.path);
  if (before === undefined) rmSync(copy, { force: true });
  else writeAtomically(copy, before);
  try {
    writeAtomically(patch.path, after);
  } catch (error) {
    rmSync(copy, { force: true });
    throw error;
  }
}

export function uninstall(patch: Patch, isDryRun: boolean): Change {
  return attempt(patch, () => {
    const before = readSettings(patch.path);
    if (before === undefined || !patch.isPresent(before)) return 'none';
    const original = readSettings(originalOf(patch.path));
    const after = patch.revert(before, original);
    const action = original === undefined && after.trim() === '' ? 'remove' : 'change';
    if (isDryRun) return action;
    if (action === 'remove') rmSync(patch.path);
    else writeAtomically(patch.path, after);
    for (const copy of [originalOf(patch.path), backupOf(patch.path)])
      rmSync(copy, { force: true });
    return action;
  });
}

function attempt(patch: Patch, work: () => Change['action']): Change {
  try {
    return { patch, action: work() };
  } catch (error) {
    // The parsers recurse.
    const problem = error instanceof RangeError ? 'it is nested too deeply' : messageOf(error);
    return { patch, action: 'none', problem };
  }
}
