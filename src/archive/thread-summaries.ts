import { stableUuid } from '../store/ids.js';
import type { Store } from '../store/store.js';
import { clip, oneLine } from '../text/clip.js';
import { episodeRange } from './addresses.js';
import { redact } from './redact.js';
import type { Thread } from './threads.js';
import { bury, isForgotten, type Tombstone } from './tombstones.js';

// A client's model titles and summarises a thread from all of it. So once any part of the thread is
// private or forgotten, neither may be kept.

const LONGEST_TITLE = 120;

function barOn(threadName: string): Tombstone {
  return ['uuid', stableUuid('summaries', threadName)];
}

export function maySummarise(store: Store, threadName: string): boolean {
  return !isForgotten(store, barOn(threadName));
}

/** Bars a thread's summaries from now on, and drops its title. Returns whether they were allowed until now. */
export function barSummaries(store: Store, threadName: string): boolean {
  if (!maySummarise(store, threadName)) return false;
  bury(store, barOn(threadName));
  store.run('UPDATE threads SET title = NULL, is_titled_by_user = 0 WHERE name = ?', threadName);
  return true;
}

export function summaryIdsOf(store: Store, threadId: number): number[] {
  return store.column(
    "SELECT id FROM episodes WHERE id BETWEEN ? AND ? AND provenance = 'summary'",
    ...episodeRange(threadId),
  );
}

/** The user's own title is never replaced by a model's. Returns whether it changed. */
export function setTitle(
  store: Store,
  { id, name }: Pick<Thread, 'id' | 'name'>,
  title: string,
  isByUser: boolean,
): boolean {
  return (
    maySummarise(store, name) &&
    store.run(
      `UPDATE threads SET title = @title, is_titled_by_user = @isByUser
       WHERE id = @id AND is_titled_by_user <= @isByUser AND title IS NOT @title`,
      {
        id,
        title: clip(oneLine(redact(title)), LONGEST_TITLE) || null,
        isByUser: Number(isByUser),
      },
    ) > 0
  );
}
