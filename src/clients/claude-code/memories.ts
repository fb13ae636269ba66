import { existsSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { expandTilde } from '../../config/tilde.js';
import type { OwnMemories } from '../client.js';
import { namesIn, textOfFile } from '../files.js';
import { embedded, object, text } from '../json.js';
import { claudeFolder, claudeStateFile } from './paths.js';

export const INDEX_NAME = 'MEMORY.md';
const LOADED = { lines: 200, bytes: 25_000 } as const;

export const claudeMemories: OwnMemories = {
  type: 'claude-code-memory',
  folders: () => [
    ...namesIn(join(claudeFolder(), 'projects')).map((slug) =>
      join(claudeFolder(), 'projects', slug, 'memory'),
    ),
    ...movedMemories().keys(),
  ],
  usualPath: /[\\/]projects[\\/](?:[A-Za-z]-)?-[^\\/]*[\\/]memory[\\/][^\\/]+\.md$/,
  index: INDEX_NAME,
  // A note's line in the index says what our fact of it does, and the model opens the note when it needs more.
  loads(path) {
    const index = loadedPartOf(textOfFile(join(dirname(path), INDEX_NAME)));
    return basename(path) === INDEX_NAME ? index !== '' : namesNote(index, basename(path));
  },
};

/** As much of the index as every session starts with. */
export function loadedPartOf(index: string): string {
  let bytes = 0;
  return index
    .split('\n', LOADED.lines)
    .filter((line) => (bytes += Buffer.byteLength(line) + 1) <= LOADED.bytes)
    .join('\n');
}

export function namesNote(index: string, name: string): boolean {
  return [name, name.replaceAll(' ', '%20')].some((written) =>
    index
      .split(written)
      .slice(0, -1)
      .some((before) => !/[\p{L}\p{N}_.-]$/u.test(before.slice(-2))),
  );
}

/** Every folder that it was started in. The list outlasts the transcripts. */
export function foldersOpened(): string[] {
  return Object.keys(object(embedded(textOfFile(claudeStateFile())).projects)).filter(isAbsolute);
}

/** The folders that `autoMemoryDirectory` names, with the projects that use each. The user's own is for all. */
export function movedMemories(): Map<string, string[]> {
  const setIn = (file: string): string[] => {
    const given = expandTilde(text(embedded(textOfFile(file)).autoMemoryDirectory) ?? '');
    return isAbsolute(given) && existsSync(given) ? [resolve(given)] : [];
  };
  const moved = new Map<string, string[]>();
  // Not a project's shared settings: a cloned repository could name any folder of the user's.
  for (const project of foldersOpened())
    for (const folder of setIn(join(project, '.claude', 'settings.local.json')))
      moved.set(folder, [...(moved.get(folder) ?? []), project]);
  for (const folder of setIn(join(claudeFolder(), 'settings.json'))) moved.set(folder, []);
  return moved;
}
