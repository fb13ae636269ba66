import type { View } from '../graph/facts.js';
import { firstOfEachThread, latestWork, type Task } from '../graph/tasks.js';
import type { Store } from '../store/store.js';
import { inert } from '../text/frame.js';
import { isTrunk, ownBranches } from '../text/handles.js';
import { DAY } from '../time.js';
import { Budget } from '../text/budget.js';
import type { Index, SharedIndex } from './index-text.js';
import { requestLine, taskHeading, taskLines, whenAndWhere } from './task-lines.js';

const MOST_TOKENS = 220;
const THREADS_NAMED = 3;
const LONGEST_NAME = 160;
const TASKS_TRIED = 12;
/** On a trunk, what was last done there may be long finished. */
const TRUNK_MEMORY_MS = 7 * DAY;

/** Layer 0 for a session on a branch. Several run at once, so this part is never kept. Nor is `notice`, which comes first. */
export function withBranchWork(
  store: Store,
  view: View,
  branch: string | undefined,
  { text, factIds, gap }: SharedIndex,
  notice?: string,
): Index {
  const room = new Budget({ tokens: Math.min(gap.tokens, MOST_TOKENS), bytes: gap.bytes });
  const notices = notice !== undefined && room.spend(notice) ? [notice] : [];
  const lines = text === '' ? [] : [...notices, ...branchWork(store, view, branch, room)];
  const work = lines.map((line) => `${line}\n`).join('');
  return { text: text.slice(0, gap.at) + work + text.slice(gap.at), factIds };
}

/** Where a branch's work stands. A trunk or a new branch has little of its own, and gets the titles of recent work too. */
function branchWork(
  store: Store,
  view: View,
  branch: string | undefined,
  budget: Budget,
): string[] {
  const hasOwn = branch !== undefined && !isTrunk(branch);
  const own = hasOwn ? latestWork(store, view, TASKS_TRIED, branch) : [];
  const tasks = own.length > 0 ? own : latestWork(store, view, TASKS_TRIED).filter(isNews);
  const lastAt = tasks[0]?.endedAt ?? 0;
  const task = hasOwn
    ? own[0]
    : tasks.find(
        (each) =>
          ownBranches(each.handles).length === 0 &&
          (each.hasOwnTitle || each.notes.length > 1) &&
          lastAt - each.endedAt < TRUNK_MEMORY_MS,
      );
  const others = firstOfEachThread(tasks)
    .filter((other) => other.threadId !== task?.threadId && (own.length > 0 || nameOf(other)))
    .slice(0, THREADS_NAMED - Number(task !== undefined));

  const caption = own.length > 0 ? 'Last work on this branch' : 'Last work';
  const heading = task
    ? [`${caption} ${taskHeading(store, task, branch)}`, ...requestLine(task)]
    : [];
  // The rest of it waits for a prompt that it bears on.
  const [outcome, ...open] = (task ? taskLines(task) : [])
    .filter(({ kind }, at) => at === 0 || kind === 'open')
    .map(({ text }) => text);
  const fitting = (...some: (string | undefined)[]): string[] => {
    const lines = some.filter((line) => line !== undefined);
    return budget.spend(...lines) ? lines : [];
  };
  const lines = fitting(...heading);
  const isTold = lines.length > 0;
  const titles: string[] = [];
  const addTitle = (other: Task | undefined): void => {
    const lead = own.length > 0 ? 'Before that:' : 'Other recent work:';
    const line =
      other && `- ${inert(nameOf(other) ?? other.title)} (${whenAndWhere(store, other)})`;
    if (line) titles.push(...fitting(titles.length === 0 ? lead : undefined, line));
  };
  if (isTold) lines.push(...fitting(outcome));
  addTitle(others.shift());
  if (isTold) lines.push(...fitting(...open));
  others.forEach(addTitle);
  return [...lines, ...titles];
}

/** A chore or a question that changed nothing is over, unless it is the very last thing that was done. */
function isNews({ files, handles, notes }: Task, place: number): boolean {
  return (
    place === 0 ||
    files.length > 0 ||
    handles.some(({ kind }) => kind === 'commit' || kind === 'pull request') ||
    notes.some(({ kind }) => kind === 'open')
  );
}

/** An old prompt is no name for work. Its outcome is one, if it fits whole. */
function nameOf({ title, hasOwnTitle, notes }: Task): string | undefined {
  if (hasOwnTitle) return title;
  return notes.find(({ kind, text }) => kind === 'done' && text.length <= LONGEST_NAME)?.text;
}
