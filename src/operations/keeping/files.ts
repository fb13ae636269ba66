import { statSync, type Stats } from 'node:fs';
import { resolve } from 'node:path';
import { expandTilde } from '../../config/tilde.js';
import { codeOf, messageOf, ThreadloreError } from '../../errors.js';
import { headerOf } from '../../store/copies.js';
import { isBusy, isDamage } from '../../store/failures.js';
import type { Workspace } from '../session.js';

/** The path of a file to restore. */
export function sourcePath(workspace: Workspace, given: string): string {
  const [path, found] = locate(workspace, given);
  if (found) return path;
  throw new ThreadloreError(
    'NOT_FOUND',
    `There is no file ${path}. Give the path of an export or a backup.`,
  );
}

/**
 * Has `write` make a file, and returns its path and size. A file that is there is replaced only if it
 * is empty or an earlier one of the same sort.
 */
export function writeCopy(
  workspace: Workspace,
  given: string,
  isEarlier: (header: Buffer) => boolean,
  write: (path: string) => void,
): { file: string; bytes: number } {
  const [path, found] = locate(workspace, given);
  try {
    if (found && found.size > 0 && !isEarlier(headerOf(path)))
      throw new ThreadloreError(
        'INVALID_ARGUMENT',
        `${path} exists, and is not one that this command wrote, so it was left as it is. Choose another name, or delete it.`,
      );
    write(path);
  } catch (error) {
    if (!codeOf(error) || error instanceof ThreadloreError || isDamage(error) || isBusy(error))
      throw error;
    throw new ThreadloreError(
      'STORE_ERROR',
      `Cannot write ${path}: ${messageOf(error)}. Choose a folder that you can write to, on a disk with room.`,
    );
  }
  return { file: path, bytes: statSync(path).size };
}

function locate({ store, folder }: Workspace, given: string): [string, Stats | undefined] {
  const path = resolve(folder, expandTilde(given));
  const found = statOf(path);
  if (given === '-' || given.trim() === '' || found?.isFile() === false)
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      `${JSON.stringify(given)} is not a file. Give the path of one.`,
    );
  const isOwn = ['', '-wal', '-shm'].some((suffix) => {
    const own = statOf(store.path + suffix);
    return own !== undefined && own.dev === found?.dev && own.ino === found.ino;
  });
  if (isOwn)
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      `${path} is the store itself. Name another file.`,
    );
  return [path, found];
}

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    // Whatever keeps us from it is reported when it is opened.
    return undefined;
  }
}
