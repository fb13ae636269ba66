import { passageIndex } from '../store/keyword-index.js';
import { refill, type RowsAfter } from '../store/refill.js';
import type { Store } from '../store/store.js';
import type { Span } from '../text/sentences.js';
import { episodeIdOf, PASSAGES_PER_EPISODE } from './addresses.js';
import { episodesById } from './episodes.js';
import { isCutRightly, replacePassages, searchableText } from './passages.js';

const ROWS_AT_ONCE = 50;
const HAS_NO_EPISODE = `NOT EXISTS (SELECT 1 FROM episodes WHERE id = passages.id / ${PASSAGES_PER_EPISODE})`;

/** The steps that index the passages again as they are cut now, each to be done inside `store.write`. */
export function reindexPassages(
  store: Store,
  onProgress?: (done: number, total: number) => void,
): Iterable<() => void> {
  const total = store.count('SELECT count(*) FROM passages');
  let done = 0;
  return refill(store, passageIndex, (after) => {
    const rows = passagesAfter(store, after);
    onProgress?.(Math.min((done += rows.length), total), total);
    return rows;
  });
}

/** The next few passages, as the index takes them. */
export function passagesAfter(store: Store, after: number): ReturnType<RowsAfter> {
  const passages = store.all<Span & { id: number }>(
    `SELECT id, start, end FROM passages WHERE id > ? AND NOT ${HAS_NO_EPISODE} ORDER BY id LIMIT ${ROWS_AT_ONCE}`,
    after,
  );
  const episodes = episodesById(store, new Set(passages.map(({ id }) => episodeIdOf(id))));
  return passages.map((passage) => {
    const episode = episodes.find(({ id }) => id === episodeIdOf(passage.id));
    return { id: passage.id, text: episode ? searchableText(episode, passage) : '' };
  });
}

/** Finds the passages whose episode is lost, which needs no lock. Returns a step to delete each. */
export function dropStrayPassages(store: Store): (() => unknown)[] {
  return store
    .column<number>(`SELECT id FROM passages WHERE ${HAS_NO_EPISODE}`)
    .map((id) => () => store.run(`DELETE FROM passages WHERE id = ? AND ${HAS_NO_EPISODE}`, id));
}

/**
 * Finds the episodes whose passages are lost or would now be cut otherwise, which needs no lock. Returns a
 * step to cut each afresh. They are ordinary writes, so the index and the counts must be sound first.
 */
export function recutPassages(store: Store): (() => void)[] {
  const idsAfter = (id = 0): number[] =>
    store.column(`SELECT id FROM episodes WHERE id > ? ORDER BY id LIMIT ${ROWS_AT_ONCE}`, id);
  const miscut: number[] = [];
  for (let ids = idsAfter(); ids.length > 0; ids = idsAfter(ids.at(-1)))
    for (const episode of episodesById(store, ids))
      if (!isCutRightly(store, episode)) miscut.push(episode.id);
  return miscut.map((id) => () => recut(store, id));
}

function recut(store: Store, episodeId: number): void {
  const [episode] = episodesById(store, [episodeId]);
  if (episode && !isCutRightly(store, episode)) replacePassages(store, episode, episode);
}
