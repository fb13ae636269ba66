import { readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, parse } from 'node:path';

export function cursorFolder(): string {
  return join(homedir(), '.cursor');
}

/** The editor's own database of chats. */
export function cursorDatabase(): string {
  const byPlatform: Partial<Record<NodeJS.Platform, string | undefined>> = {
    darwin: join(homedir(), 'Library', 'Application Support'),
    win32: process.env.APPDATA,
  };
  const base =
    byPlatform[process.platform] ?? (process.env.XDG_CONFIG_HOME || join(homedir(), '.config'));
  return join(base, 'Cursor', 'User', 'globalStorage', 'state.vscdb');
}

const slugOf = (name: string): string => name.replace(/[^A-Za-z\d]+/g, '-').replace(/^-|-$/g, '');

/** Cursor names a project's folder after its path, with a dash for all that is no letter or digit. */
export function folderForSlug(slug: string): string | undefined {
  const drive = process.platform === 'win32' ? /^([a-z])-/i.exec(slug) : null;
  const descend = (folder: string, rest: string): string | undefined => {
    if (rest === '') return folder;
    for (const name of subfolders(folder)) {
      const part = slugOf(name);
      const found =
        part !== '' && `${rest}-`.startsWith(`${part}-`)
          ? descend(join(folder, name), rest.slice(part.length + 1))
          : undefined;
      if (found) return found;
    }
    return undefined;
  };
  return descend(
    drive ? `${drive[1]}:\\` : parse(homedir()).root,
    slugOf(slug.slice(drive?.[0].length)),
  );
}

function subfolders(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true })
      .filter((entry) => !entry.isFile())
      .map(({ name }) => name);
  } catch {
    return [];
  }
}
