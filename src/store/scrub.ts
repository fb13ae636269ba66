import { removeOwnCopies } from './copies.js';
import { isBusy } from './failures.js';
import { dequeue, enqueue, isQueued, type Job } from './jobs.js';
import { entityIndex, factIndex, observationIndex, passageIndex } from './keyword-index.js';
import { dropRetired } from './retired-index.js';
import type { Store } from './store.js';

/** A larger file takes too long to rewrite while a tool call, and every other writer, waits. */
const LARGEST_PROMPT_REWRITE_BYTES = 256 * 2 ** 20;
/** The same for work that nobody asked for, which must not keep a hook waiting. */
export const LARGEST_BACKGROUND_REWRITE_BYTES = 16 * 2 ** 20;
const READER_WAIT_MS = 3_000;
const COMPACT: Job = { kind: 'compact', subject: 0 };

export function sizeInBytes(store: Store): number {
  return store.count('SELECT page_count * page_size FROM pragma_page_count, pragma_page_size');
}

/** Call inside the transaction that deletes, so that a crash cannot skip the scrub. */
export function requestScrub(store: Store): void {
  dropRetired(store);
  enqueue(store, COMPACT);
}

export function isScrubDue(store: Store): boolean {
  return isQueued(store, COMPACT);
}

/** Clears deleted text out of every file. Returns false if a part is left to the `compact` job. */
export function scrub(store: Store, largestRewrite = LARGEST_PROMPT_REWRITE_BYTES): boolean {
  if (sizeInBytes(store) <= largestRewrite) {
    try {
      return compact(store);
    } catch (error) {
      if (!isBusy(error)) throw error;
    }
  }
  removeOwnCopies(store.path);
  emptyWal(store);
  return false;
}

/**
 * `secure_delete` zeroes a row where it lies, but not the copies left behind when SQLite moved it
 * between pages earlier. Only writing the file afresh removes those.
 */
export function compact(store: Store): boolean {
  removeOwnCopies(store.path);
  store.write(() => {
    for (const index of [passageIndex, factIndex, entityIndex, observationIndex])
      index.rewrite(store);
    // A rebuild may have retired an index since the forget.
    dropRetired(store);
  });
  store.db.exec('VACUUM');
  if (!emptyWal(store)) return false;
  store.write(() => dequeue(store, COMPACT));
  return true;
}

/** Fails while another process is in the middle of a long read. */
function emptyWal(store: Store): boolean {
  return store.impatiently(
    READER_WAIT_MS,
    () => store.count('PRAGMA wal_checkpoint(TRUNCATE)') === 0,
  );
}
