import type { Store } from '../store/store.js';
import { countActivity } from './activity.js';
import { stretchIdOf, threadIdOf } from './addresses.js';
import { headingOf, type Episode } from './episodes.js';
import { removePassages } from './passages.js';
import { bodyOf, wordsUuidOf } from './pieces.js';
import { otherUuidsOf } from './sightings.js';
import { bury, messageTombstone } from './tombstones.js';
import { refreshStretch } from './vectors.js';

/** Deletes an episode with its index entries and vectors, and bars its return by id and by content. */
export function eraseEpisode(store: Store, episode: Episode): void {
  for (const uuid of [episode.uuid, ...otherUuidsOf(store, episode.id)])
    bury(store, ['uuid', uuid]);
  if (headingOf(episode)) bury(store, ['uuid', wordsUuidOf(episode.threadName, bodyOf(episode))]);
  bury(store, messageTombstone(episode.threadName, episode));
  removeEpisode(store, episode);
}

/** Deletes an episode that has only been replaced, and so may come again. */
export function removeEpisode(store: Store, episode: Episode): void {
  store.run(
    'UPDATE threads SET tokens = tokens - ?, passages = passages - ? WHERE id = ?',
    episode.tokens,
    removePassages(store, episode),
    threadIdOf(episode.id),
  );
  countActivity(store, threadIdOf(episode.id), [episode.saidAt], -1);
  store.run('DELETE FROM episodes WHERE id = ?', episode.id);
  refreshStretch(store, stretchIdOf(episode.id));
}
