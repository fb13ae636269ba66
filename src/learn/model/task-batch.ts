import { threadIdOf } from '../../archive/addresses.js';
import { countTokens } from '../../text/tokens.js';
import { takeTokens, totalTokens } from '../slices.js';
import { LABEL_TOKENS, type Batch, type ShownMessage } from './batch.js';
import type { UnreadTask } from './excerpts.js';

/** Excerpts hold more facts than whole messages do, and the answer must still fit. */
export const SHARE_OF_A_BATCH = 0.75;

/** With its heading. */
export function tokensOfTask({ title, excerpts }: UnreadTask): number {
  return excerpts.length > 0 ? LABEL_TOKENS + countTokens(title) + totalTokens(excerpts) : 0;
}

/** The leading tasks that fit in a call with `room` tokens and `most` excerpts. Only the first is ever cut. */
export function takeTasks(tasks: Iterable<UnreadTask>, room: number, most: number): Batch {
  const shown: ShownMessage[] = [];
  const readIds: number[] = [];
  const threadIds = new Set<number>();
  let tokens = 0;
  for (const task of tasks) {
    const { title, episodeIds } = task;
    const left = room * SHARE_OF_A_BATCH - tokens;
    const fits = tokensOfTask(task) <= left && shown.length + task.excerpts.length <= most;
    if (!fits && shown.length > 0) break;
    // A call that held only what leads up to the task would get no further.
    const excerpts = task.excerpts.filter(({ episode }) => fits || episodeIds.includes(episode.id));
    const [first, ...others] = takeTokens(excerpts, left).slice(0, most);
    if (first) {
      const threadId = threadIdOf(first.episode.id);
      const thread = threadIds.has(threadId) ? '' : `\nThread ${threadIds.add(threadId).size}\n`;
      shown.push({ ...first, heading: `${thread}Task: ${title || 'untitled'}` }, ...others);
      tokens += tokensOfTask({ ...task, excerpts: [first, ...others] });
    }
    const leftOut = excerpts.slice(others.length + 1).map(({ episode }) => episode.id);
    const end = episodeIds.findIndex((id) => leftOut.includes(id));
    readIds.push(...(end < 0 ? episodeIds : episodeIds.slice(0, end)));
    if (end >= 0) break;
  }
  return { shown, tokens, progress: readIds.map((id) => ({ id, nextPiece: 0, isDone: true })) };
}
