import { digest } from '../store/ids.js';
import type { Store } from '../store/store.js';
import { episodeRange, threadIdOf } from './addresses.js';
import type { Episode } from './episodes.js';

/** What starts a turn: not an answer that the user gave within one. */
const IS_PROMPT = `provenance IN ('user', 'script') AND metadata ->> 'isAnswer' IS NULL`;

/** A thread's prompts in the order that they came. */
export function firstPromptIds(store: Store, threadId: number, limit: number): number[] {
  return store.column(
    `SELECT id FROM episodes WHERE id BETWEEN ? AND ? AND ${IS_PROMPT} LIMIT ?`,
    ...episodeRange(threadId),
    limit,
  );
}

/** The last few before an episode, the latest first. */
export function promptIdsBefore(store: Store, mark: Episode, limit: number): number[] {
  return store.column(
    `SELECT id FROM episodes WHERE id BETWEEN ? AND ? AND (+said_at, id) < (?, ?) AND ${IS_PROMPT}
     ORDER BY +said_at DESC, id DESC LIMIT ?`,
    [...episodeRange(threadIdOf(mark.id)), mark.saidAt, mark.id, limit],
  );
}

export function scriptPromptIds(store: Store, threadId: number): number[] {
  return store.column(
    "SELECT id FROM episodes WHERE id BETWEEN ? AND ? AND provenance = 'script'",
    ...episodeRange(threadId),
  );
}

/** All that was said from one episode up to another. */
export function episodeIdsUpTo(store: Store, from: Episode, to: Episode): number[] {
  return store.column(
    `SELECT id FROM episodes
     WHERE id BETWEEN ? AND ? AND (+said_at, id) >= (?, ?) AND (+said_at, id) < (?, ?)`,
    [...episodeRange(threadIdOf(to.id)), from.saidAt, from.id, to.saidAt, to.id],
  );
}

/** Notes which line of its transcript a prompt follows. Returns the other prompts that follow that line. */
export function noteParent(store: Store, prompt: Episode, line: string): number[] {
  const parent = digest(prompt.threadName, line);
  store.run('INSERT OR IGNORE INTO prompt_parents (episode_id, parent) VALUES (?, ?)', [
    prompt.id,
    parent,
  ]);
  return store.column(
    'SELECT episode_id FROM prompt_parents WHERE parent = ? AND episode_id != ?',
    parent,
    prompt.id,
  );
}
