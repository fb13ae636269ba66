import { existsSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { namesIn, textOfFile } from '../files.js';
import { folderFrom } from '../folders.js';

// OpenCode keeps to the XDG folders on macOS and Windows too.

/** A build from another channel than the stable one has that in the name. */
export const DATABASE_NAME = /^opencode(?:-[\w.-]+)?\.db$/i;

export function configFolder(): string {
  const usual = join(folderFrom('XDG_CONFIG_HOME', '~/.config'), 'opencode');
  return folderFrom('OPENCODE_CONFIG_DIR', usual);
}

/** It merges the two, so our entry stays in the one that has it. */
export function configFile(): string {
  const plain = join(configFolder(), 'opencode.json');
  const present = [plain, `${plain}c`].filter((path) => existsSync(path));
  return present.find(namesUs) ?? present[0] ?? plain;
}

export function databases(): string[] {
  const folder = join(folderFrom('XDG_DATA_HOME', '~/.local/share'), 'opencode');
  const paths = [process.env.OPENCODE_DB ?? '', 'opencode.db', ...namesIn(folder)]
    .filter((name) => DATABASE_NAME.test(basename(name)))
    .map((name) => resolve(folder, name));
  return [...new Set(paths)];
}

export function versionOfDatabase(path: string): string {
  const stats = [path, `${path}-wal`].map((file) => statSync(file, { throwIfNoEntry: false }));
  return stats.map((stat) => (stat?.size ? `${stat.size} ${stat.mtimeMs}` : '')).join();
}

function namesUs(path: string): boolean {
  return /"threadlore"\s*:/.test(textOfFile(path));
}
