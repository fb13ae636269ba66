import { passageIndex } from '../store/keyword-index.js';
import type { Store } from '../store/store.js';
import { safeCut } from '../text/clip.js';
import { eachSentence, type Span } from '../text/sentences.js';
import {
  FIRST_PASSAGE_OF_OTHERS,
  passageRange,
  PASSAGES_PER_EPISODE,
  positionOf,
  threadIdOf,
} from './addresses.js';
import { headingOf, isUsers, type Episode } from './episodes.js';

/** A few sentences: long enough to hold a whole thought, short enough to be about one. */
const PASSAGE_CHARACTERS = 400;

type Text = Pick<Episode, 'id' | 'type' | 'provenance' | 'metadata' | 'content'>;

/** Cuts text into touching spans of whole sentences, each but the last of a passage's length or more. */
export function splitIntoPassages(text: string): Span[] {
  const length = Math.max(
    PASSAGE_CHARACTERS,
    Math.ceil(text.length / (FIRST_PASSAGE_OF_OTHERS - 2)),
  );
  if (text.length <= length) return [{ start: 0, end: text.length }];
  const passages: Span[] = [];
  let start = 0;
  const cutAt = (end: number): void => {
    passages.push({ start, end });
    start = end;
  };
  for (const { end } of eachSentence(text)) {
    while (end - start > 2 * length) {
      const gap = text.slice(start + length, start + 2 * length).search(/[\s,;，、]/);
      cutAt(gap >= 0 ? start + length + gap + 1 : safeCut(text, start + 2 * length));
    }
    // A short tail joins the passage before it.
    if (end === text.length ? end > start : end - start >= length && text.length - end > length / 3)
      cutAt(end);
  }
  return passages;
}

/** What of an episode is searched: a document's passage under its heading, and JSON with its escapes undone. */
export function searchableText(episode: Omit<Text, 'id'>, { start, end }: Span): string {
  const text = episode.content.slice(start, end);
  const heading = start > 0 ? headingOf(episode) : undefined;
  if (heading !== undefined) return `${heading}\n${text}`;
  if (episode.type !== 'json') return text;
  return text.replace(/\\(?:u([\da-f]{4})|.)/gi, (_, code?: string) =>
    code ? String.fromCharCode(Number.parseInt(code, 16)) : ' ',
  );
}

/** Returns how many passages the episode has. */
export function indexPassages(store: Store, episode: Text): number {
  const spans = splitIntoPassages(episode.content);
  const first = firstPassageId(episode);
  spans.forEach((span, number) => {
    store.run(
      'INSERT INTO passages (id, start, end) VALUES (?, ?, ?)',
      first + number,
      span.start,
      span.end,
    );
    passageIndex.add(store, first + number, searchableText(episode, span));
  });
  return spans.length;
}

/** Whether an episode has just the passages that `indexPassages` would give it. */
export function isCutRightly(store: Store, episode: Text): boolean {
  const first = firstPassageId(episode);
  const passages = splitIntoPassages(episode.content).map((span, at) => ({
    id: first + at,
    ...span,
  }));
  return JSON.stringify(passages) === JSON.stringify(passagesOf(store, episode.id));
}

function firstPassageId(episode: Text): number {
  return episode.id * PASSAGES_PER_EPISODE + (isUsers(episode) ? 0 : FIRST_PASSAGE_OF_OTHERS);
}

/** Returns how many passages the episode had. */
export function removePassages(store: Store, episode: Text): number {
  for (const passage of passagesOf(store, episode.id))
    passageIndex.remove(store, passage.id, searchableText(episode, passage));
  return store.run('DELETE FROM passages WHERE id BETWEEN ? AND ?', ...passageRange(episode.id));
}

/** Indexes an episode as it is now in place of how it was. The next job makes its vectors again. */
export function replacePassages(store: Store, was: Text, now: Text): void {
  const before = removePassages(store, was);
  store.run(
    'UPDATE threads SET passages = passages + ?, embedded_position = min(embedded_position, ?) WHERE id = ?',
    [indexPassages(store, now) - before, positionOf(now.id), threadIdOf(now.id)],
  );
}

export function passagesOf(store: Store, episodeId: number): (Span & { id: number })[] {
  return store.all(
    'SELECT id, start, end FROM passages WHERE id BETWEEN ? AND ?',
    ...passageRange(episodeId),
  );
}
