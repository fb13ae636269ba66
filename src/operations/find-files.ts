import { realpathSync, statSync } from 'node:fs';
import { basename, relative, sep } from 'node:path';
import picomatch from 'picomatch/posix.js';
import { isInside } from '../archive/workplace.js';
import { findHistory, type HistoryFile, type Problem } from '../clients/history.js';
import { findMemories, type MemoryPlace } from '../clients/memories.js';
import { isTranscript } from '../clients/transcript-file.js';
import { ourCommand } from '../config/command.js';
import { grammarOf } from '../documents/code/grammars.js';
import { MARKDOWN_EXTENSIONS } from '../documents/markdown.js';
import { memoriesAt, usualPlaceOf } from '../documents/memories/index.js';
import type { Parsers } from '../documents/parsers.js';
import { filesUnder, forwardSlashes } from '../documents/walk.js';
import { headerOf } from '../store/copies.js';
import { JSONL_MARK, MARKDOWN_MARK } from '../transfer/marks.js';

export interface Wanted {
  readonly type?: string;
  readonly pattern?: string;
  readonly code?: boolean;
}

export interface FoundFiles {
  readonly transcripts: HistoryFile[];
  /** Real paths, source files among them. */
  readonly documents: string[];
  readonly folders: string[];
  readonly memories: MemoryPlace[];
}

export interface Report {
  readonly problems: Problem[];
  readonly warnings: Problem[];
}

const CLIENT_FOLDER =
  /[\\/]\.(?:claude|codex|cursor|gemini|qwen|copilot)(?:[\\/]|$)|[\\/]share[\\/]opencode(?:[\\/]|$)/;

/** The client's folder itself, and nothing in it. */
const CLIENTS_OWN = new RegExp(`(?:${CLIENT_FOLDER.source})$`);

/** Sorts what lies at some paths into transcripts, other tools' memories and documents. A file that is named is always taken. */
export async function findFiles(
  paths: readonly string[],
  wanted: Wanted,
  parsers: Parsers,
  { problems, warnings }: Report,
): Promise<FoundFiles> {
  const transcripts = new Map<string, HistoryFile>();
  const documents = new Set<string>();
  const folders: string[] = [];
  // Whoever gives a type or a pattern asks for documents.
  const wantsMemories = (wanted.type ?? wanted.pattern) === undefined;
  const known = wantsMemories ? findMemories() : [];
  const memories: MemoryPlace[] = [];
  const glob =
    wanted.pattern === undefined
      ? undefined
      : picomatch(wanted.pattern.replace(/^\.\//, ''), { dot: true, nocase: true });
  // A pattern such as *.yaml asks for those files, though no parser knows them.
  const namesAKind = /\.[\w{},]+$/.test(wanted.pattern ?? '');
  const isWanted = (file: string): boolean =>
    (grammarOf(file) !== undefined && wanted.code === true) ||
    parsers.wants(file) ||
    (namesAKind && !grammarOf(file));

  for (const path of paths) {
    const stat = statSync(path);
    const real = realpathSync.native(path);
    const isFolder = stat.isDirectory();
    const place = wantsMemories ? memoriesAt(real, isFolder, known) : undefined;
    if (place) {
      memories.push(place);
      continue;
    }
    const matches = (file: string, top: string): boolean =>
      !glob || !isFolder || glob(basename(file)) || glob(forwardSlashes(relative(top, file)));
    const found: HistoryFile[] = [];
    for (const file of wanted.type === undefined ? findHistory([path], problems) : [])
      if (matches(file.path, path) && (await isTranscript(file.path))) found.push(file);
    for (const file of found) transcripts.set(file.path, file);
    if (!isFolder) {
      if (!stat.isFile()) problems.push({ path, problem: 'It is neither a file nor a folder.' });
      else if (isExport(path))
        problems.push({
          path,
          problem: `It is an export of a memory. "${ourCommand('restore')}" reads those in JSON Lines.`,
        });
      else if (!grammarOf(path) || wanted.code || wanted.type !== undefined) {
        if (found.length === 0) documents.add(real);
      } else problems.push({ path, problem: 'It is source code. Add --code to import it.' });
      continue;
    }

    folders.push(real);
    const taken = new Set(found.map((file) => realpathSync.native(file.path)));
    const all = filesUnder(path, problems);
    const within = [
      ...known,
      ...(wantsMemories ? all : []).flatMap((file) => usualPlaceOf(file) ?? []),
    ].filter(
      (each) => isInside(each.path, real) && !each.path.slice(real.length).includes(`${sep}.`),
    );
    memories.push(...within);
    const files = all.filter(
      (file) =>
        !taken.has(file) &&
        !within.some((each) => isInside(file, each.path)) &&
        matches(file, real) &&
        isWanted(file) &&
        !isExport(file),
    );
    // Beside their transcripts, clients keep settings, credentials and tool output.
    const isProse = (file: string): boolean =>
      grammarOf(file) !== undefined ||
      MARKDOWN_EXTENSIONS.some((ending) => file.toLowerCase().endsWith(ending));
    const isSafe = (file: string): boolean =>
      glob !== undefined ||
      (found.length === 0
        ? !CLIENTS_OWN.test(real) || isProse(file)
        : !CLIENT_FOLDER.test(real) && isProse(file));
    const safe = files.filter(isSafe);
    for (const file of safe) documents.add(file);
    if ((safe.length > 0 || found.length === 0) && safe.length < files.length)
      warnings.push({
        path,
        problem: `It ${found.length > 0 ? 'holds transcripts' : "is a client's folder"}, so its JSON and text files were left out. Name them, or use --pattern.`,
      });
  }
  return {
    transcripts: [...transcripts.values()].sort(
      (a, b) => a.modifiedAt - b.modifiedAt || (a.path < b.path ? -1 : 1),
    ),
    documents: [...documents],
    folders,
    memories: [...new Map(memories.map((each) => [`${each.path} ${each.only}`, each])).values()],
  };
}

/** Memory must not feed on itself. A file that cannot be read is reported when its turn comes. */
function isExport(path: string): boolean {
  try {
    const head = /\.(?:jsonl|md)$/i.test(path) ? headerOf(path).toString() : '';
    return head.startsWith(JSONL_MARK) || head.startsWith(MARKDOWN_MARK);
  } catch {
    return false;
  }
}
