import { passageIndex } from '../store/keyword-index.js';
import type { Store } from '../store/store.js';
import { DAY } from '../time.js';
import {
  EPISODES_PER_THREAD,
  PASSAGES_PER_EPISODE,
  positionOf,
  THREAD_SHIFT,
  threadIdOf,
} from './addresses.js';
import { countEpisodes, episodesById } from './episodes.js';
import { reindexPassages } from './passages.js';

const EPISODES_AT_ONCE = 50;
const PASSAGES_PER_THREAD = EPISODES_PER_THREAD * PASSAGES_PER_EPISODE;

/** Makes the passages, their keyword index and the counts of the archive again. Call it inside `store.write`. */
export function reindexArchive(
  store: Store,
  onProgress?: (done: number, total: number) => void,
): void {
  const total = countEpisodes(store);
  const idsAfter = (id = 0): number[] =>
    store.column('SELECT id FROM episodes WHERE id > ? ORDER BY id LIMIT ?', id, EPISODES_AT_ONCE);
  passageIndex.clear(store);
  store.run(
    `DELETE FROM passages WHERE id / ${PASSAGES_PER_EPISODE} NOT IN (SELECT id FROM episodes)`,
  );
  for (let ids = idsAfter(), done = 0; ids.length > 0; ids = idsAfter(ids.at(-1))) {
    for (const episode of episodesById(store, ids)) {
      if (reindexPassages(store, episode)) continue;
      store.run('UPDATE threads SET embedded_position = min(embedded_position, ?) WHERE id = ?', [
        positionOf(episode.id),
        threadIdOf(episode.id),
      ]);
    }
    onProgress?.((done += ids.length), total);
  }

  store.run(
    `UPDATE threads SET
       tokens = (SELECT total(tokens) FROM episodes
                 WHERE id >= threads.id << ${THREAD_SHIFT} AND id < threads.id + 1 << ${THREAD_SHIFT}),
       passages = (SELECT count(*) FROM passages
                   WHERE id >= threads.id * ${PASSAGES_PER_THREAD} AND id < (threads.id + 1) * ${PASSAGES_PER_THREAD})`,
  );
  store.run('DELETE FROM activity');
  store.run(
    `INSERT INTO activity
     SELECT t.project_id, floor(e.said_at / ${DAY}.0) AS day, t.source, count(*)
     FROM episodes e CROSS JOIN threads t ON t.id = e.id >> ${THREAD_SHIFT}
     GROUP BY t.project_id, day, t.source`,
  );
}
