import { existsSync } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import type { SplitReason } from '../api/results.js';
import { threadIdOf } from '../archive/addresses.js';
import { beganIn } from '../archive/belonging.js';
import { documentOfThread } from '../archive/documents.js';
import { episodeIdsSaidBetween, toolCallsIn } from '../archive/episodes.js';
import { aliasesOf, type Project } from '../archive/projects.js';
import { sitesOfThreads, type Site } from '../archive/sites.js';
import { threadById, type Thread } from '../archive/threads.js';
import { isInside, type Workplace } from '../archive/workplace.js';
import { isEntry, type Entry, type Title } from '../clients/entry.js';
import { chatFormatOf, findHistory, historyOf, type HistoryFile } from '../clients/history.js';
import { readTranscript } from '../clients/transcript-file.js';
import type { Store } from '../store/store.js';
import { MINUTE } from '../time.js';

// Whether each thread of a project belongs to one folder. Store format 1 did not record that.

export interface Verdict {
  readonly isHere: boolean;
  readonly reason: SplitReason;
  readonly site?: Site;
}

/** An agent stores a note in the middle of a turn. */
const SAME_SESSION_MS = 2 * MINUTE;

/** By thread id. One of which nothing is known is left out. */
export async function findVerdicts(
  store: Store,
  { from: project, into }: { from: Project; into: Project | undefined },
  threads: readonly Thread[],
  place: Workplace,
): Promise<Map<number, Verdict>> {
  const isOurs = beganIn(store, project, place);
  const recorded = sitesOfThreads(store, project.id);
  const told = await sitesInTranscripts(
    threads.filter(({ id, kind }) => kind === 'conversation' && !recorded.has(id)),
  );
  const others = aliasesOf(store, project, 'path').filter((folder) => !isOurs({ folder }));

  const found = new Map<number, Verdict>();
  for (const { id, name } of threads) {
    const site = recorded.get(id) ?? told.get(name);
    const isHere = site ? isOurs(site) : byPaths(store, id, place.root, others);
    const reason = recorded.has(id) ? 'folder' : site ? 'transcript' : 'paths';
    if (isHere !== undefined) found.set(id, { isHere, reason, site });
  }
  const sideOf = (threadId: number): (boolean | undefined)[] => {
    const { kind, projectId } = threadById(store, threadId) ?? {};
    if (kind !== 'conversation') return [];
    // An earlier split may have moved it already.
    if (projectId === into?.id) return [true];
    return projectId === project.id ? [found.get(threadId)?.isHere] : [];
  };
  for (const { id, kind, source, createdAt } of threads) {
    if (found.has(id) || kind === 'conversation' || source === 'file') continue;
    const near = episodeIdsSaidBetween(
      store,
      createdAt - SAME_SESSION_MS,
      createdAt + SAME_SESSION_MS,
    );
    const isHere = unanimous([...new Set(near.map(threadIdOf))].flatMap(sideOf));
    if (isHere !== undefined) found.set(id, { isHere, reason: 'time' });
  }
  return found;
}

function unanimous(votes: readonly (boolean | undefined)[]): boolean | undefined {
  return new Set(votes).size === 1 ? votes[0] : undefined;
}

/** By where a document's file is, or by the folders that a conversation's tools name. */
function byPaths(
  store: Store,
  threadId: number,
  root: string,
  others: readonly string[],
): boolean | undefined {
  // The files of a repository around the folder were stored by their paths from its top.
  const around = others.filter((other) => isInside(root, other));
  const beside = others.filter((other) => !around.includes(other));
  const prefixes = around.map((top) => `${relative(top, root).replaceAll(sep, '/')}/`);
  const ofFile = (path: string): boolean[] =>
    prefixes.length > 0 && !isAbsolute(path)
      ? [prefixes.some((prefix) => path.startsWith(prefix))]
      : [];
  const sidesWhere = (fits: (folder: string) => boolean): boolean[] =>
    [root, ...beside].filter(fits).map((folder) => folder === root);

  const document = documentOfThread(store, threadId);
  if (document)
    return unanimous([
      ...ofFile(document.path),
      ...sidesWhere((folder) => existsSync(join(folder, document.path))),
    ]);
  const votes = new Set<boolean>();
  for (const { content, toolCall } of toolCallsIn(store, threadId)) {
    const names = (folder: string): boolean =>
      content
        .split(folder)
        .slice(1)
        .some((rest) => !/^[\p{L}\p{N}_.-]/u.test(rest));
    for (const vote of [...(toolCall?.filesChanged ?? []).flatMap(ofFile), ...sidesWhere(names)])
      votes.add(vote);
  }
  return unanimous([...votes]);
}

/** By thread name, where the clients' own histories say that these began. */
async function sitesInTranscripts(threads: readonly Thread[]): Promise<Map<string, Site>> {
  const wanted = new Set(threads.map(({ name }) => name));
  const sites = new Map<string, Site>();
  for (const file of wanted.size > 0 ? findHistory(historyOf()) : []) {
    try {
      for (const { threadId, cwd = '' } of await openingsOf(file, wanted))
        if (isAbsolute(cwd) && wanted.delete(threadId)) sites.set(threadId, { folder: cwd });
    } catch {
      // The threads of a file that cannot be read are listed as being of no known folder.
    }
  }
  return sites;
}

/** The first entry with a folder of each session in a file. */
async function openingsOf(
  { path, modifiedAt }: HistoryFile,
  wanted: ReadonlySet<string>,
): Promise<Entry[]> {
  const hasFolder = (found: Entry | Title | undefined): found is Entry =>
    found !== undefined && isEntry(found) && found.cwd !== undefined;
  const chats = chatFormatOf(path)?.format.read(path);
  if (chats) {
    const openings: (Entry | undefined)[] = [];
    for (const chat of chats)
      if (chat && wanted.has(chat.id)) openings.push(chat.entries().find(hasFolder));
    return openings.filter((entry) => entry !== undefined);
  }
  const [start, skipped] = [
    { offset: 0, line: 0 },
    { broken: 0, unknown: 0, oversized: 0 },
  ];
  for await (const { entries } of readTranscript(path, modifiedAt, start, skipped, 1)) {
    const opening = entries.find(hasFolder);
    if (opening) return [opening];
  }
  return [];
}
