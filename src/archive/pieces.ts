import type { DocumentSection } from '../api/documents.js';
import { stableUuid } from '../store/ids.js';
import type { Store } from '../store/store.js';
import { episodeRange } from './addresses.js';
import { amendEpisode } from './amend.js';
import { episodesById, headingOf, type Episode } from './episodes.js';
import { redact, redactFields } from './redact.js';

// A piece reads: its title and headings on one line, perhaps a model's line of context, an empty
// line, and then the document's own words.

/** What a parser found in a piece. Kept, so that its facts can be learnt without the file. */
export type Claims = Pick<DocumentSection, 'facts' | 'entities'>;

export function pieceContent(heading: string, text: string): string {
  return `${heading}\n\n${text}`;
}

export function bodyOf({ content }: Episode): string {
  return content.slice(content.indexOf('\n\n') + 2);
}

/** Stands for a piece's own words in one document, under whatever heading. */
export function wordsUuidOf(threadName: string, body: string): string {
  return stableUuid('words', threadName, body);
}

export function redactClaims({ facts = [], entities = [] }: Claims): Claims {
  // To the masking, a field named "key" would mark its value as a secret.
  return {
    facts: facts.map(({ key, ...fact }) => ({ ...redactFields(fact), key: key && redact(key) })),
    entities: redactFields(entities),
  };
}

export function savePiece(store: Store, uuid: string, claims: Claims | undefined): void {
  store.run(
    'INSERT INTO pieces (id, claims) SELECT id, ? FROM episodes WHERE uuid = ?',
    claims ? JSON.stringify(claims) : null,
    uuid,
  );
}

export function claimsOf(store: Store, episodeId: number): Claims {
  return JSON.parse(
    store.value<string>('SELECT claims FROM pieces WHERE id = ?', episodeId) ?? '{}',
  ) as Claims;
}

/** Those that no model has been asked about. */
export function piecesWithoutContext(store: Store, threadId: number, limit: number): Episode[] {
  return episodesById(
    store,
    store.column<number>(
      'SELECT id FROM pieces WHERE id BETWEEN ? AND ? AND context IS NULL LIMIT ?',
      ...episodeRange(threadId),
      limit,
    ),
  );
}

/** Puts a model's line into a piece, and indexes that again. An empty one says that it had none to give. */
export function setContext(store: Store, piece: Episode, context: string): void {
  store.run('UPDATE pieces SET context = ? WHERE id = ?', context, piece.id);
  const head = [headingOf(piece), context].filter(Boolean).join('\n');
  const content = pieceContent(head, bodyOf(piece));
  if (content !== piece.content) amendEpisode(store, piece, { content });
}

/** A line of context may repeat any part of its document, so all go when a part is forgotten. */
export function dropContexts(store: Store, threadId: number): void {
  const ids = store.column<number>(
    "SELECT id FROM pieces WHERE id BETWEEN ? AND ? AND context != ''",
    ...episodeRange(threadId),
  );
  for (const piece of episodesById(store, ids)) setContext(store, piece, '');
}
