import { readdirSync, type Dirent } from 'node:fs';
import { homedir } from 'node:os';
import { join, parse } from 'node:path';
import { appFolder } from '../folders.js';

const LAYOUT = /([^\\/]+)[\\/]agent-transcripts[\\/](?:([^\\/]+)[\\/]subagents[\\/])?/;

/** How many folders of a path may be missing from its slug. It bounds the search. */
const MOST_UNSPELT = 2;

export function cursorFolder(): string {
  return join(homedir(), '.cursor');
}

/** The editor's own database of chats. */
export function cursorDatabase(): string {
  return join(appFolder('Cursor'), 'User', 'globalStorage', 'state.vscdb');
}

/** What a transcript's path says: its workspace's slug, and for a subagent's the chat that started it. */
export function placeOfTranscript(path: string): { slug?: string; parentId?: string } {
  const [, slug, parentId] = LAYOUT.exec(path) ?? [];
  return { slug, parentId };
}

const slugOf = (name: string): string => name.replace(/[^A-Za-z\d]+/g, '-').replace(/^-|-$/g, '');

export function isWorkspaceFile(path: string): boolean {
  return /\.code-workspace$|(?:^|[\\/])workspace\.json$/.test(path);
}

/**
 * Cursor names a project's folder after the path of its folder or workspace file, with a dash for all
 * that is no ASCII letter or digit. So several paths may fit.
 */
export function pathsForSlug(slug: string): string[] {
  const drive = process.platform === 'win32' ? /^([a-z])-/i.exec(slug) : null;
  const descend = (folder: string, rest: string, unspelt = 0): string[] => {
    const below = entriesIn(folder).flatMap((entry) => {
      const [part, path] = [slugOf(entry.name), join(folder, entry.name)];
      // A name in another script leaves nothing in the slug.
      if (part === '')
        return entry.isDirectory() && unspelt < MOST_UNSPELT
          ? descend(path, rest, unspelt + 1)
          : [];
      if (!`${rest}-`.startsWith(`${part}-`)) return [];
      if (entry.isFile()) return part === rest && isWorkspaceFile(path) ? path : [];
      return descend(path, rest.slice(part.length + 1), unspelt);
    });
    return rest === '' ? [folder, ...below] : below;
  };
  return descend(
    drive ? `${drive[1]}:\\` : parse(homedir()).root,
    slugOf(slug.slice(drive?.[0].length)),
  );
}

function entriesIn(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}
