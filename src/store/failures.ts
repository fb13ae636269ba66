import { ourCommand } from '../config/command.js';
import { asThreadloreError, codeOf, messageOf, ThreadloreError } from '../errors.js';

const nextSteps = (): readonly (readonly [RegExp, string])[] => [
  [
    /^SQLITE_(BUSY|LOCKED|PROTOCOL)/,
    'Another program is holding it. Close that program, or try again shortly.',
  ],
  [/^(SQLITE_FULL|ENOSPC|EDQUOT)/, 'The disk is full. Free some space and try again.'],
  [
    /^SQLITE_(CORRUPT|NOTADB)/,
    `The file is damaged or is not a Threadlore store. Run "${ourCommand('doctor --salvage')}", which sets it aside as it is and saves what can be read.`,
  ],
  [
    /^(SQLITE_IOERR|EIO|EFBIG)/,
    'The disk is full, over its quota or failing. Check it, and try again.',
  ],
  [
    /^(SQLITE_(READONLY|CANTOPEN|PERM)|EACCES|EPERM|EROFS|ENOTDIR|EISDIR|EEXIST|ENOENT)/,
    `Check that its folder is yours to write to, or set THREADLORE_HOME to one that is. "${ourCommand('restore')}" with this path then brings the memory along.`,
  ],
];

export function isBusy(error: unknown): boolean {
  return codeOf(error).startsWith('SQLITE_BUSY');
}

export function isDamage(error: unknown): boolean {
  return /^SQLITE_(?:CORRUPT|NOTADB)/.test(codeOf(error));
}

export function isUnwritable(error: unknown): boolean {
  return /^SQLITE_(?:READONLY|FULL|IOERR)/.test(codeOf(error));
}

/** Turns a failure of SQLite or of the disk into an error that says what to do. */
export function explainFailure(error: unknown, path: string): ThreadloreError {
  const nextStep = nextSteps().find(([codes]) => codes.test(codeOf(error)))?.[1];
  if (!nextStep) return asThreadloreError(error);
  return new ThreadloreError('STORE_ERROR', `Cannot use ${path}: ${messageOf(error)}. ${nextStep}`);
}
