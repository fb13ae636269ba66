import { episodesAfter, type Episode } from '../archive/episodes.js';
import { shortThreadName, threadById } from '../archive/threads.js';
import { tasksOf, type Task, type TaskNote } from '../graph/tasks.js';
import { errorIn, invocationOf, onlyLooks } from '../learn/commands.js';
import { asTasksMayUseIt } from '../learn/tasks/job.js';
import type { Layout } from '../routing/layout.js';
import { taskHeading, taskLines, whenAndWhere } from '../routing/task-lines.js';
import type { Store } from '../store/store.js';
import { clip, clipTokens } from '../text/clip.js';
import { inert } from '../text/frame.js';
import { subjectTerms } from '../text/subject-words.js';

const HEADINGS = {
  task: undefined,
  earlier: 'Before it, in the same session:',
  goal: 'Goal:',
  steering: 'The user then said:',
  found: 'Found:',
  decided: 'Decided:',
  done: 'Done:',
  files: 'Files changed:',
  failed: 'Failed:',
  open: 'Open:',
  end: 'Where it stopped:',
  others: 'Other recent work:',
  more: undefined,
} as const;
type Part = keyof typeof HEADINGS;

const TOKENS = { goal: 130, line: 70, reply: 200, files: 110, command: 35 } as const;
/** Fewer make a bare "yes" or "go on". */
const LEAST_TERMS = 3;
const MARKDOWN_LINK = /\[([^\]\n]{1,300})\]\([^)\s]{1,500}\)/g;
const MOST = { episodes: 5_000, failures: 3, files: 12, earlier: 3, steering: 3 } as const;

/** A task's state for an agent that has seen none of it. Every part gets its first line before any gets a second. */
export function packHandoff(
  store: Store,
  task: Task,
  others: readonly Task[],
  layout: Layout,
): void {
  const tasks = tasksOf(store, task.threadId);
  const place = tasks.findIndex(({ id }) => id === task.id);
  const episodes = episodesOf(store, task, tasks[place + 1]);
  const thread = inert(
    clip(shortThreadName(store, threadById(store, task.threadId)?.name ?? ''), 200),
  );
  const line = (text: string, tokens: number = TOKENS.line): string =>
    `- ${clipTokens(inert(text.replace(MARKDOWN_LINK, '$1')), tokens)}`;
  const notes = (kind: TaskNote['kind']): string[] =>
    task.notes.filter((note) => note.kind === kind).map(({ text }) => line(text));
  const prompts = episodes.filter(isRequest);
  const asked = task.notes.find(({ kind }) => kind === 'asked');
  const goal = prompts.find(({ id }) => id === asked?.episodeId) ?? prompts[0];
  const last = prompts.at(-1);
  const reply = episodes.findLast(({ provenance }) => provenance === 'assistant');
  const ending = episodes.flatMap((episode, at) => {
    if (episode === reply) return line(`The agent said: ${episode.content}`, TOKENS.reply);
    if (episode === last && episode !== goal) return line(`The user said: ${episode.content}`);
    const isLastStep = episode.toolCall !== undefined && at === episodes.length - 1;
    return isLastStep ? line(`The last step: ${episode.content.split('\n', 1)[0]}`) : [];
  });

  const parts: Record<Part, (string | false | undefined)[]> = {
    task: [`Task ${taskHeading(store, task)}`],
    more: [`To read on, call memory_get_messages or memory_get_context with threadId ${thread}.`],
    goal: [goal && line(goal.content, TOKENS.goal)],
    open: notes('open'),
    end: ending,
    done: notes('done'),
    decided: notes('decided'),
    found: notes('found'),
    files: [task.files.length > 0 && line(filesOf(task), TOKENS.files)],
    failed: failuresIn(episodes).map((failure) => line(failure, TOKENS.line + TOKENS.command)),
    steering: prompts
      .slice(goal ? prompts.indexOf(goal) + 1 : 0, -1)
      .filter(({ content }) => subjectTerms(content).length >= LEAST_TERMS)
      .slice(-MOST.steering)
      .map(({ content }) => line(content)),
    earlier: tasks
      .filter(({ kind }, at) => at < place && kind !== 'empty')
      .slice(-MOST.earlier)
      .map((each) => line([each.title, taskLines(each)[0]?.text].filter(Boolean).join(' '))),
    others: others.map((other) => `${line(other.title)} (${whenAndWhere(store, other)})`),
  };
  const places = Object.keys(HEADINGS);
  const lines = Object.entries(parts).flatMap(([part, some]) =>
    some
      .filter((text) => typeof text === 'string')
      .map((text, nth) => ({ part: part as Part, text, nth })),
  );
  const turnOf = ({ part, nth }: (typeof lines)[number]): number =>
    part === 'others' ? lines.length : nth;
  for (const { part, text, nth } of lines.sort((a, b) => turnOf(a) - turnOf(b)))
    layout.add({ heading: HEADINGS[part], order: places.indexOf(part) }, text, nth);
}

function episodesOf(store: Store, task: Task, next: Task | undefined): Episode[] {
  const from = { saidAt: task.startedAt, id: task.firstId - 1 };
  const all = episodesAfter(store, task.threadId, MOST.episodes, from);
  const end = all.findIndex(({ id }) => id === next?.firstId);
  return (end < 0 ? all : all.slice(0, end))
    .map((episode) => asTasksMayUseIt(store, episode))
    .filter(({ content }) => content.trim() !== '');
}

function isRequest({ role, provenance }: Episode): boolean {
  return role === 'user' && ['user', 'script', 'plan'].includes(provenance);
}

function filesOf({ files }: Task): string {
  const rest = files.length - MOST.files;
  return files.slice(0, MOST.files).join(', ') + (rest > 0 ? `, and ${rest} more` : '');
}

/** Each command's last failure: those that never passed afterwards first, then the latest. */
function failuresIn(episodes: readonly Episode[]): string[] {
  const failures = new Map<string, { error: string; hasPassed: boolean }>();
  for (const { toolCall, content } of episodes) {
    const { command, exitCode } = toolCall ?? {};
    if (command === undefined || onlyLooks(invocationOf(command))) continue;
    const earlier = failures.get(command);
    const output = content.slice(`$ ${command}`.length).trim();
    // A silent status of 1 is how a command says no.
    if (exitCode && (exitCode !== 1 || output !== '')) {
      const error = errorIn(output) ?? `exit status ${exitCode}`;
      failures.delete(command);
      failures.set(command, { error, hasPassed: false });
    } else if (earlier && exitCode === 0) earlier.hasPassed = true;
  }
  return [...failures]
    .reverse()
    .sort(([, a], [, b]) => Number(a.hasPassed) - Number(b.hasPassed))
    .slice(0, MOST.failures)
    .map(
      ([command, { error, hasPassed }]) =>
        `\`${clipTokens(command, TOKENS.command)}\`${hasPassed ? ' (passed later)' : ''}: ${error}`,
    );
}
