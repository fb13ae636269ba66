import { posix } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { DocumentSection, ParsedDocument } from '../api/documents.js';
import { isMemoryType } from '../api/vocabulary.js';
import { appendEpisodes } from '../archive/append.js';
import {
  documentOfThread,
  documentsWithPath,
  pieceIdsOf,
  saveDocument,
} from '../archive/documents.js';
import { episodesById } from '../archive/episodes.js';
import { removeEpisode } from '../archive/erase.js';
import {
  pieceContent,
  redactClaims,
  savePiece,
  wordsUuidOf,
  type Claims,
} from '../archive/pieces.js';
import type { Project } from '../archive/projects.js';
import { redact } from '../archive/redact.js';
import { createThread, threadById, threadNamed, type Thread } from '../archive/threads.js';
import { isForgotten } from '../archive/tombstones.js';
import { splitText } from '../documents/pieces.js';
import { deleteUnusedEntities } from '../graph/entities.js';
import { factIdsStatedIn } from '../graph/evidence.js';
import { entitiesMentionedIn } from '../graph/mentions.js';
import { deleteObservations } from '../graph/observations.js';
import { patternsCiting } from '../graph/patterns.js';
import { settleAfterLoss } from '../graph/record.js';
import { deleteOrphanedSummaries } from '../graph/summaries.js';
import { isLoadedByAny } from '../routing/loaded.js';
import { digest, stableUuid } from '../store/ids.js';
import { enqueue, enqueuePaid } from '../store/jobs.js';
import type { Store } from '../store/store.js';
import { clip, oneLine } from '../text/clip.js';
import { parseTime } from '../time.js';
import { dropThread } from './drop-thread.js';
import type { Workspace } from './session.js';

export interface Version {
  /** Its thread's id, if that is not to follow from its project and path. */
  readonly name?: string;
  readonly path: string;
  readonly type: string;
  readonly modifiedAt: number;
  /** A section that says when it was written is dated so, in place of the file's time. */
  readonly parsed: Omit<ParsedDocument, 'sections'> & {
    readonly sections: readonly (DocumentSection & { readonly saidAt?: number })[];
  };
}

export interface Stored {
  /** Undefined if nothing of the file is to be kept. */
  readonly threadId?: number;
  readonly added: number;
  readonly removed: number;
  readonly forgotten: number;
  readonly facts: number;
}

interface Piece {
  readonly uuid: string;
  /** By which it is barred once forgotten, whatever a later version's title or claims are. */
  readonly wordsUuid: string;
  readonly heading: string;
  readonly text: string;
  readonly claims?: Claims;
  readonly saidAt?: number;
}

/** A transaction of this size takes tens of milliseconds, which hooks can wait for. */
const PIECES_AT_ONCE = 80;
const LONGEST_HEADING = 300;

/**
 * Brings the archive in line with a file. Pieces that did not change stay as they are, with their
 * facts, vectors and lines of context. It can be stopped anywhere, and goes on at the next import.
 */
export async function storeDocument(
  { store, hasModel }: Workspace,
  project: Project,
  { name: given, path, type, modifiedAt, parsed }: Version,
): Promise<Stored> {
  const atPath = documentsWithPath(store, project.id, path);
  const known =
    given === undefined ? atPath[0] : documentOfThread(store, threadNamed(store, given)?.id ?? 0);
  const twins = atPath.filter(({ threadId }) => threadId !== known?.threadId);
  const name =
    given ?? (known && threadById(store, known.threadId)?.name) ?? nameFor(store, project, path);
  const title = redact(oneLine(parsed.title ?? '')) || posix.basename(path);
  const all = piecesOf(name, title, parsed);
  const pieces = all.filter(
    ({ uuid, wordsUuid }) =>
      !isForgotten(store, ['uuid', uuid]) && !isForgotten(store, ['uuid', wordsUuid]),
  );
  const counts = { added: 0, removed: 0, forgotten: all.length - pieces.length, facts: 0 };
  for (const gone of pieces.length === 0 && known ? [known, ...twins] : twins)
    counts.removed += await removeDocument(store, gone.threadId);
  if (pieces.length === 0) return counts;

  const whole = digest(type, pieces.map(({ uuid }) => uuid).join());
  const save = (threadId: number, saved: string): void =>
    saveDocument(
      store,
      { threadId, path, type, title, digest: saved, readAt: Date.now() },
      isLoadedByAny({ type, path }),
    );
  const threadId = store.write(() => {
    const { id } =
      threadNamed(store, name) ??
      createThread(store, { name, projectId: project.id, kind: 'data', source: 'file' });
    requireDocument(store, id, project);
    save(id, known?.digest === whole ? whole : '');
    return id;
  });
  if (known?.digest === whole) return { ...counts, threadId };

  const present = pieceIdsOf(store, threadId);
  const wanted = new Set(pieces.map(({ uuid }) => uuid));
  const stale = [...present].flatMap(([uuid, id]) => (wanted.has(uuid) ? [] : id));
  const fresh = pieces.filter(({ uuid }) => !present.has(uuid));
  const saidAt = parseTime(parsed.date ?? '') ?? Math.min(Math.floor(modifiedAt), Date.now());
  // The old go first, so that a fact that changed is never taken for more evidence of the old one.
  await inRounds(store, stale, (ids) => removePieces(store, ids));
  await inRounds(store, fresh, (some) => {
    const thread = requireDocument(store, threadId, project);
    const appended = appendEpisodes(
      store,
      thread,
      some.map(({ uuid, heading, text, saidAt: own }) => ({
        uuid,
        type: 'text',
        role: isMemoryType(type) ? 'assistant' : 'user',
        provenance: 'data',
        saidAt: own === undefined ? saidAt : Math.min(own, Date.now()),
        metadata: { path, section: heading },
        content: pieceContent(heading, text),
      })),
    );
    some.forEach(({ uuid, claims }, at) => {
      if (appended[at]?.outcome !== 'stored') return;
      savePiece(store, uuid, claims);
      counts.added++;
      counts.facts += claims?.facts?.length ?? 0;
    });
    enqueue(store, { kind: 'learn', subject: threadId });
  });
  store.write(() => {
    save(threadId, whole);
    if (hasModel() && pieces.length > 1 && !['code', 'mcp-memory'].includes(type))
      enqueuePaid(store, { kind: 'situate', subject: threadId });
  });
  return { ...counts, threadId, removed: counts.removed + stale.length };
}

/** Takes a document out without barring it. Returns how many pieces it had. */
export async function removeDocument(store: Store, threadId: number): Promise<number> {
  const ids = [...pieceIdsOf(store, threadId).values()];
  await inRounds(store, ids, (some) => removePieces(store, some));
  store.write(() => dropThread(store, threadId));
  return ids.length;
}

/** A document that a split took to another project has kept its name. */
function nameFor(store: Store, project: Project, path: string): string {
  const name = `${project.name}:${path}`;
  const holder = threadNamed(store, name);
  return holder?.kind === 'data' && holder.projectId !== project.id
    ? `${project.uuid}:${path}`
    : name;
}

function piecesOf(
  threadName: string,
  title: string,
  { sections, date = '' }: Version['parsed'],
): Piece[] {
  const pieces = new Map<string, Piece>();
  for (const section of sections) {
    const heading = clip(
      redact(oneLine([title, ...(section.headings ?? [])].join(' › '))),
      LONGEST_HEADING,
    );
    // Masked before it is cut: half a secret can no longer be recognised.
    const texts = splitText(redact(section.text)).filter((text) => text.trim() !== '');
    texts.forEach((text, at) => {
      const claims = at === 0 ? claimsIn(section) : undefined;
      const wordsUuid = wordsUuidOf(threadName, text);
      const uuid = stableUuid('piece', wordsUuid, heading, date, JSON.stringify(claims ?? null));
      pieces.set(uuid, { uuid, wordsUuid, heading, text, claims, saidAt: section.saidAt });
    });
  }
  return [...pieces.values()];
}

function claimsIn({ facts = [], entities = [] }: DocumentSection): Claims | undefined {
  return facts.length + entities.length > 0 ? redactClaims({ facts, entities }) : undefined;
}

function removePieces(store: Store, ids: readonly number[]): void {
  const [factIds, entityIds] = [factIdsStatedIn(store, ids), entitiesMentionedIn(store, ids)];
  deleteObservations(store, patternsCiting(store, ids));
  for (const piece of episodesById(store, ids)) removeEpisode(store, piece);
  settleAfterLoss(store, factIds);
  deleteUnusedEntities(store, entityIds);
  if (factIds.length > 0) deleteOrphanedSummaries(store);
}

function requireDocument(store: Store, threadId: number, project: Project): Thread {
  const thread = threadById(store, threadId);
  if (thread?.kind === 'data' && thread.projectId === project.id) return thread;
  throw new Error(
    'Its thread was forgotten meanwhile, or a conversation has its id. Import it again',
  );
}

async function inRounds<Item>(
  store: Store,
  items: readonly Item[],
  write: (some: Item[]) => void,
): Promise<void> {
  for (let from = 0; from < items.length; from += PIECES_AT_ONCE) {
    store.write(() => write(items.slice(from, from + PIECES_AT_ONCE)));
    await nextTurn();
  }
}
