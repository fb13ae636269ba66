import { shortThreadName, threadById } from '../archive/threads.js';
import type { Task, TaskNote } from '../graph/tasks.js';
import type { Store } from '../store/store.js';
import { clip } from '../text/clip.js';
import { inert } from '../text/frame.js';
import { ownBranches } from '../text/handles.js';
import { formatDay } from '../time.js';

// How a task reads to an agent. A commit's hash is left out: it is stale after the next rebase.

const LABELS = { found: 'Found', decided: 'Decided', done: 'Done', open: 'Open' };
const NUMBERED = ['pull request', 'issue', 'ticket'];
const MOST = { files: 3, nameCharacters: 60, requestCharacters: 140 } as const;

export interface TaskLine {
  readonly kind: TaskNote['kind'] | 'files';
  readonly text: string;
  /** Its place among the task's lines. */
  readonly order: number;
}

/** "2026-03-02, thread 3fa85f64" */
export function whenAndWhere(store: Store, { threadId, endedAt }: Task): string {
  const name = shortThreadName(store, threadById(store, threadId)?.name ?? '');
  return `${formatDay(endedAt)}, thread ${inert(clip(name, MOST.nameCharacters))}`;
}

/** When, where and under which names the work was done, and its title. `branch` is the reader's own, which needs no telling. */
export function taskHeading(store: Store, task: Task, branch?: string): string {
  const { handles } = task;
  const shown = task.hasOwnTitle ? task.title : '';
  // The first of each kind is the task's own. Later ones were only mentioned, and may be another repository's.
  const numbers = NUMBERED.flatMap((kind) => handles.find((each) => each.kind === kind) ?? []);
  const names = [...ownBranches(handles).slice(-1), ...numbers]
    .filter(({ name }) => name !== branch && !shown.includes(name))
    .map(({ kind, name }) =>
      kind === 'branch'
        ? `branch ${clip(name, MOST.nameCharacters)}`
        : kind === 'pull request'
          ? `PR ${name}`
          : name,
    );
  return `(${inert([whenAndWhere(store, task), ...names].join(', '))}):${shown && ` ${inert(shown)}`}`;
}

/** The lines under a heading, in the order of their claim to the room. The first says how it ended. */
export function taskLines(task: Task): TaskLine[] {
  const { notes, files } = task;
  const line = (kind: keyof typeof LABELS, nth = 0): TaskLine[] => {
    const { text } = notes.filter((note) => note.kind === kind)[nth] ?? {};
    return text
      ? [
          {
            kind,
            text: `- ${LABELS[kind]}: ${kind === 'done' && task.hasOwnTitle && repeatsTitle(text, task) ? 'Committed under this title.' : inert(text)}`,
            order: Object.keys(LABELS).indexOf(kind),
          },
        ]
      : [];
  };
  const paths = files.slice(0, MOST.files).map((path) => path.split('/').slice(-2).join('/'));
  const changed: TaskLine = {
    kind: 'files',
    text: `- Files changed: ${inert(clip(paths.join(', '), 200))}`,
    order: 9,
  };
  const hasOutcome = notes.some(({ kind }) => kind === 'done');
  return [
    ...line('done'),
    ...line('open'),
    ...line('found'),
    ...(hasOutcome ? [] : line('found', 1)),
    ...line('decided'),
    ...(paths.length > 0 ? [changed] : []),
    ...(notes.some(({ kind }) => kind === 'found' || kind === 'decided') ? [] : line('done', 1)),
  ];
}

function repeatsTitle(text: string, { title }: Task): boolean {
  return text === title || (title.endsWith('…') && text.startsWith(title.slice(0, -1)));
}

/** What stands in for the title of a task that has none of its own. */
export function requestLine(task: Task): string[] {
  const { text } = task.notes.find(({ kind }) => kind === 'asked') ?? {};
  return text === undefined || task.hasOwnTitle
    ? []
    : [`- Asked: ${inert(clip(text, MOST.requestCharacters))}`];
}
