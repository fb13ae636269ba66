import { episodesAfter, firstSaidFrom, showsWork, type Episode } from '../../archive/episodes.js';
import { markOutlined, markWork, threadById } from '../../archive/threads.js';
import { anyForgotten, isForgotten } from '../../archive/tombstones.js';
import { CATEGORIES } from '../../graph/observations.js';
import { saveTask, taskAt, type Mark } from '../../graph/tasks.js';
import { dequeue, enqueue } from '../../store/jobs.js';
import type { Store } from '../../store/store.js';
import { dropElements } from '../../text/frame.js';
import { withoutForgotten } from '../forgotten.js';
import { describeTask } from './describe.js';
import { dropTasksFrom, scheduleOutline } from './schedule.js';
import { firstTaskIn, LONGEST_TASK } from './split.js';
import { turnsIn, type Turn } from './turns.js';

const END: Mark = { saidAt: Number.MAX_SAFE_INTEGER, id: 0 };
/** Episodes. One turn can be longer than any task should be, and is then cut. */
const SLICE = 2 * LONGEST_TASK;

/** Does one slice of the job out of its turn. Call it inside `store.write`. */
export function outlineNow(store: Store, threadId: number): void {
  dequeue(store, { kind: 'outline', subject: threadId });
  outlineThread(store, threadId);
}

/** The `outline` job: sorts the next slice of a thread into tasks. */
export function outlineThread(store: Store, threadId: number): void {
  const thread = threadById(store, threadId);
  if (thread?.kind !== 'conversation') return;
  // A subagent's transcript, or a second reading, brings episodes that were said long before the last.
  const earliestNew = firstSaidFrom(store, threadId, thread.outlinedPosition) ?? END;
  markOutlined(store, threadId, thread.nextPosition);

  // The task that is going on there is made again, since it may have gone on.
  const from = dropTasksFrom(store, threadId, earliestNew);
  const slice = episodesAfter(store, threadId, SLICE, { ...from, id: from.id - 1 });
  if (slice.some(showsWork)) markWork(store, threadId);
  let turns = turnsIn(slice.map((episode) => asTasksMayUseIt(store, episode)));
  // A slice that is all one task ends that task, or the next slice would start where this one did.
  const last = slice.length === SLICE && firstTaskIn(turns).length === turns.length && slice.at(-1);
  if (last) turns = turnsIn(turns.flatMap(({ episodes }) => episodes).slice(0, -1));
  let title = taskAt(store, threadId, from) ? null : thread.title;
  const save = (own: readonly Turn[]): void => {
    const { task, terms } = describeTask(own, title);
    saveTask(store, thread, task, terms);
    if (task.kind !== 'empty') title = null;
  };
  while (turns.length > 0) {
    const own = firstTaskIn(turns);
    save(own);
    turns = turns.slice(own.length);
  }
  if (last) save(turnsIn([blank(last)]));

  if (slice.length === SLICE) scheduleOutline(store, threadId);
  // The project's subjects are drawn from its tasks.
  else if (slice.some(showsWork)) enqueue(store, { kind: 'cluster', subject: thread.projectId });
}

export function asTasksMayUseIt(store: Store, episode: Episode): Episode {
  const { uuid, learn, provenance, content } = episode;
  const hasForgottenObservation =
    anyForgotten(store) && CATEGORIES.some((each) => isForgotten(store, ['observed', uuid, each]));
  return learn && provenance !== 'withdrawn' && !hasForgottenObservation
    ? withoutForgotten(store, { ...episode, content: dropElements(content, 'threadlore') })
    : blank(episode);
}

/** It keeps its place, and says nothing. */
function blank(episode: Episode): Episode {
  return { ...episode, provenance: 'system', content: '', toolCall: undefined };
}
