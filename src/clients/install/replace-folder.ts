import {
  existsSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmdirSync,
  rmSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { installFolder } from '../../config/install-folder.js';

// Windows does not delete a program or a library that is in use, nor rename its folder. It does let
// the file itself be moved. So folders are changed a file at a time, and such a file is set aside.

const SET_ASIDE = 'threadlore-old-';

/** Relative to the folder. */
export function filesUnder(folder: string): string[] {
  if (!existsSync(folder)) return [];
  return readdirSync(folder).flatMap((name) =>
    lstatSync(join(folder, name)).isDirectory()
      ? filesUnder(join(folder, name)).map((file) => join(name, file))
      : [name],
  );
}

/** Moves the draft's files into the folder, `lastFile` last, and removes the folder's others. */
export function replaceFolder(folder: string, draft: string, lastFile: string): void {
  const files = [...filesUnder(draft).filter((file) => file !== lastFile), lastFile];
  const stale = filesUnder(folder).filter((file) => !files.includes(file));
  for (const file of files) {
    const target = join(folder, file);
    mkdirSync(dirname(target), { recursive: true });
    try {
      renameSync(join(draft, file), target);
    } catch {
      removeFile(target);
      renameSync(join(draft, file), target);
    }
  }
  for (const file of stale) removeFile(join(folder, file));
  removeEmptyFolders(folder);
  removeFolder(draft);
}

export function removeFolder(folder: string): void {
  if (process.platform === 'win32') clearSetAside();
  for (const file of filesUnder(folder)) removeFile(join(folder, file));
  if (existsSync(folder)) removeEmptyFolders(folder);
}

export function removeIfEmpty(folder: string): void {
  try {
    rmdirSync(folder);
  } catch {
    // It holds something of someone else's.
  }
}

function removeEmptyFolders(folder: string): void {
  for (const entry of readdirSync(folder, { withFileTypes: true }))
    if (entry.isDirectory()) removeEmptyFolders(join(folder, entry.name));
  removeIfEmpty(folder);
}

/** A file in use can move only within its drive, and the temporary folder may be on another. */
const placesAside = (): string[] => [tmpdir(), dirname(installFolder())];

function removeFile(path: string): void {
  try {
    return rmSync(path, { force: true });
  } catch (error) {
    if (process.platform !== 'win32' || !placesAside().some((place) => setAside(path, place)))
      throw error;
  }
}

function setAside(path: string, place: string): boolean {
  try {
    renameSync(path, join(mkdtempSync(join(place, SET_ASIDE)), basename(path)));
    return true;
  } catch {
    return false;
  }
}

function clearSetAside(): void {
  for (const place of placesAside().filter((folder) => existsSync(folder)))
    for (const name of readdirSync(place).filter((entry) => entry.startsWith(SET_ASIDE))) {
      try {
        rmSync(join(place, name), { recursive: true });
      } catch {
        // It is still running.
      }
    }
}
