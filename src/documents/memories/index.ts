import { basename, dirname, join } from 'node:path';
import type { MemoryType } from '../../api/vocabulary.js';
import { CLIENTS } from '../../clients/clients.js';
import { namesIn, textOfFile } from '../../clients/files.js';
import { markdownIn, type MemoryPlace } from '../../clients/memories.js';
import { claudeCodeMemories, isClaudeNote } from './claude-code.js';
import { claudeMemMemories } from './claude-mem.js';
import { codexMemories, isCodexMemory } from './codex.js';
import type { Memory, Reading } from './memory.js';

export const MEMORY_READERS: Readonly<
  Record<MemoryType, (path: string, reading: Reading) => Iterable<Memory>>
> = {
  'claude-code-memory': claudeCodeMemories,
  'codex-memory': codexMemories,
  'claude-mem': claudeMemMemories,
};

const CODEX_FILES = ['MEMORY.md', 'memory_summary.md'];
const LARGEST_LOOKED_AT = 2 ** 23;

/** The place that a file is part of, by its path alone. */
export function usualPlaceOf(file: string): MemoryPlace | undefined {
  if (basename(file) === 'claude-mem.db') return { type: 'claude-mem', path: file };
  const type = CLIENTS.find(({ memories }) => memories?.usualPath.test(file))?.memories?.type;
  return type && { type, path: dirname(file) };
}

/** What the user named, if it is another tool's memory. A copy of one may lie anywhere, so its text counts too. */
export function memoriesAt(
  path: string,
  isFolder: boolean,
  known: readonly MemoryPlace[],
): MemoryPlace | undefined {
  if (!isFolder && /^claude-mem.*\.db$/i.test(basename(path))) return { type: 'claude-mem', path };
  if (!isFolder && !path.endsWith('.md')) return undefined;
  const [folder, only] = isFolder ? [path] : [dirname(path), basename(path)];
  const type =
    known.find((place) => place.path === folder)?.type ??
    usualPlaceOf(join(folder, 'MEMORY.md'))?.type ??
    typeByText(folder, only);
  const isRead = type !== 'codex-memory' || only === undefined || CODEX_FILES.includes(only);
  return type && isRead ? { type, path: folder, only } : undefined;
}

function typeByText(folder: string, only: string | undefined): MemoryType | undefined {
  const textOf = (name: string): string =>
    textOfFile(join(folder, name), LARGEST_LOOKED_AT).replace(/\r\n?/g, '\n');
  const files = markdownIn(folder);
  // A repository may have a file of any of these names among its own.
  const others = namesIn(folder).filter((name) => !files.includes(name) && !name.startsWith('.'));
  const isCodex = CODEX_FILES.some(
    (name) => (only ?? name) === name && isCodexMemory(textOf(name)),
  );
  const isCodexFolder = others.every((name) =>
    /^(?:rollout_summaries|skills|extensions)$/.test(name),
  );
  if (isCodex && (only !== undefined || isCodexFolder)) return 'codex-memory';
  const isNote = (name: string): boolean => isClaudeNote(textOf(name));
  if (only !== undefined && only !== 'MEMORY.md')
    return isNote(only) ? 'claude-code-memory' : undefined;
  const notes = files.filter((name) => name !== 'MEMORY.md');
  const isNamedSo = basename(folder) === 'memory' && files.includes('MEMORY.md');
  return others.length === 0 && (isNamedSo || notes.filter(isNote).length * 2 > notes.length)
    ? 'claude-code-memory'
    : undefined;
}
