import { readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { codeOf, messageOf, quote, ThreadloreError } from '../errors.js';
import type { ChatFormat } from './client.js';
import { clientNamed, CLIENTS, namesOf } from './clients.js';

export interface HistoryFile {
  readonly path: string;
  readonly bytes: number;
  readonly modifiedAt: number;
  /** 0 where the disk does not say. */
  readonly createdAt: number;
}

export interface Problem {
  readonly path: string;
  readonly problem: string;
}

const JSON_LINES = /\.jsonl(?:\.(?:zst|gz))?$/i;
const NO_HISTORY_INSIDE = new Set(['node_modules', '.git', 'tool-results']);

export function historyOf(clients: readonly string[] = namesOf('history')): string[] {
  return clients.flatMap((name) => {
    const client = clientNamed(name);
    if (client) return client.history?.paths() ?? [];
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      `There is no client ${quote(name)}. Use any of ${namesOf('history').join(', ')}.`,
    );
  });
}

/** For a file that holds whole chats, such as a database: whose it is, and how to read it. */
export function chatFormatOf(path: string): { client: string; format: ChatFormat } | undefined {
  const { name = '', history } =
    CLIENTS.find((each) => each.history?.chats?.name.test(basename(path))) ?? {};
  return history?.chats && { client: name, format: history.chats };
}

/** The files at or under some paths, oldest first, so that a line belongs to the session that first had it. */
export function findHistory(paths: readonly string[], problems: Problem[] = []): HistoryFile[] {
  const files: HistoryFile[] = [];
  const visited = new Set<string>();
  const visit = (path: string, isGiven: boolean): void => {
    try {
      const stat = statSync(path);
      if (stat.isFile() && (isGiven || JSON_LINES.test(path) || chatFormatOf(path)))
        files.push({
          path,
          bytes: stat.size,
          modifiedAt: stat.mtimeMs,
          createdAt: stat.birthtimeMs,
        });
      if (!stat.isDirectory() || visited.has(realpathSync(path))) return;
      visited.add(realpathSync(path));
      const names = new Set(readdirSync(path));
      for (const name of names) {
        // Codex leaves both for a moment while it packs or unpacks one.
        const hasPlainTwin = name.endsWith('.zst') && names.has(name.slice(0, -4));
        if (!hasPlainTwin && !NO_HISTORY_INSIDE.has(name) && !name.startsWith('._'))
          visit(join(path, name), false);
      }
    } catch (error) {
      // Clients delete old transcripts as they go.
      if (!['ENOENT', 'ENOTDIR'].includes(codeOf(error)))
        problems.push({ path, problem: messageOf(error) });
    }
  };
  for (const path of new Set(paths)) visit(path, true);
  return files.sort((a, b) => a.modifiedAt - b.modifiedAt || (a.path < b.path ? -1 : 1));
}
