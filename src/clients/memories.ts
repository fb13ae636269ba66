import { existsSync, realpathSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { MemoryType } from '../api/vocabulary.js';
import { expandTilde } from '../config/tilde.js';
import { CLIENTS } from './clients.js';
import { namesIn, textOfFile } from './files.js';
import { folderFrom } from './folders.js';
import { embedded, object, text } from './json.js';

/** Where another tool keeps its memories: a folder of Markdown files, or a database. */
export interface MemoryPlace {
  readonly type: MemoryType;
  /** With its links followed. */
  readonly path: string;
  /** The name of the one file in the folder that is wanted. */
  readonly only?: string;
}

/** Those on this machine that belong to some clients. claude-mem is a plugin of Claude Code's. */
export function findMemories(clients?: readonly string[]): MemoryPlace[] {
  const isWanted = (name: string): boolean => clients?.includes(name) ?? true;
  const folders = CLIENTS.flatMap(({ name, memories }) =>
    memories && isWanted(name)
      ? memories.folders().map((path) => ({ type: memories.type, path }))
      : [],
  ).filter(({ path }) => markdownIn(path).length > 0);
  const databases = (isWanted('claude-code') ? [claudeMemDatabase()] : [])
    .filter(existsSync)
    .map((path): MemoryPlace => ({ type: 'claude-mem', path }));
  const places = [...folders, ...databases].map((place) => ({
    ...place,
    path: realpathSync.native(place.path),
  }));
  return [...new Map(places.map((place) => [place.path, place])).values()];
}

export function markdownIn(folder: string): string[] {
  return namesIn(folder).filter((name) => /^[^.].*\.md$/.test(name));
}

/** Changes whenever one of a folder's memory files does. */
export function versionOfFolder(folder: string): string {
  return markdownIn(folder)
    .map((name) => {
      const stat = statSync(join(folder, name), { throwIfNoEntry: false });
      return `${name} ${stat?.size} ${stat?.mtimeMs}`;
    })
    .join('\n');
}

function claudeMemDatabase(): string {
  const usual = folderFrom('CLAUDE_MEM_DATA_DIR', '~/.claude-mem');
  const settings = process.env.CLAUDE_MEM_DATA_DIR
    ? {}
    : embedded(textOfFile(join(usual, 'settings.json')));
  // Older versions nest their settings.
  const moved = text(settings.CLAUDE_MEM_DATA_DIR ?? object(settings.env).CLAUDE_MEM_DATA_DIR);
  return resolve(usual, expandTilde(moved ?? '.'), 'claude-mem.db');
}
