import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { parse } from 'jsonc-parser';
import type { Origin } from '../entry.js';
import { items, object, text, type Json } from '../json.js';
import { pathsOf } from './uris.js';

export type Whereabouts = Pick<Origin, 'cwd' | 'otherFolders' | 'folderIs'>;

/** For chats that name no folder, so that they do not land in whichever project is current. */
export const NO_FOLDER = 'cursor-chats';
/** What Cursor calls a window with no folder open. */
export const EMPTY_WINDOW = 'empty-window';
export const UNKNOWN: Whereabouts = { cwd: NO_FOLDER, folderIs: 'unknown' };

/** The first folder picks the project. Undefined if there is none. */
export function inFolders([cwd, ...otherFolders]: readonly string[]): Whereabouts | undefined {
  return cwd === undefined ? undefined : { cwd, otherFolders };
}

/** The folders of a multi-root workspace. None if its file is gone, or on another machine. */
export function foldersOfWorkspace(file: unknown): string[] {
  for (const path of pathsOf(file)) {
    const folders = items(settingsIn(path).folders).map(object);
    const base = posix.dirname(path.replaceAll('\\', '/'));
    const found = folders.flatMap((folder) => {
      const written = text(folder.path)?.replaceAll('\\', '/');
      if (written === undefined) return pathsOf(folder.uri);
      return pathsOf(/^(?:[a-z]:)?\//i.test(written) ? written : within(base, written));
    });
    if (found.length > 0) return found;
  }
  return [];
}

/** One of the editor's JSON files, which may have comments. Empty if it cannot be read. */
export function settingsIn(path: string): Json {
  try {
    return object(parse(readFileSync(path, 'utf8')));
  } catch {
    return {};
  }
}

/** `join` alone would take a slash off a network path. */
function within(base: string, path: string): string {
  return (base.startsWith('//') ? '/' : '') + posix.join(base, path);
}
