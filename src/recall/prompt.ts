import { firstPromptIds } from '../archive/prompts.js';
import type { Injections } from '../archive/injections.js';
import { evidenceOf, isAgentsFact } from '../graph/evidence.js';
import type { Fact } from '../graph/facts.js';
import { isOverridden } from '../graph/stances.js';
import { firstOfEachThread, tasksById, tasksOf, type Task } from '../graph/tasks.js';
import { requestIn } from '../learn/lasting/wording.js';
import { isFromWork } from '../learn/work.js';
import type { Layout } from '../routing/layout.js';
import { requestLine, taskHeading, taskLines, type TaskLine } from '../routing/task-lines.js';
import { subjectTerms } from '../text/subject-words.js';
import { FactList } from './fact-list.js';
import { rankFacts } from './facts.js';
import { relatedTasks, type Occasion, type Related } from './related-tasks.js';
import type { Search } from './search.js';
import { UNASKED } from './weights.js';

// Nobody asked, so silence is the right answer unless memory clearly has something.

/** The facts that answer a prompt, and that this session has not been told. */
export function packAnsweringFacts(search: Search, layout: Layout, told: Injections): void {
  const { store, view, query, filters } = search;
  const subject = new Set(subjectTerms(query.text));
  const words = query.words.filter(({ spellings }) =>
    spellings[0]?.some((term) => subject.has(term)),
  );
  if (words.length === 0) return;
  const weigh = (some: readonly { emphasis: number }[]): number =>
    some.reduce((sum, { emphasis }) => sum + emphasis, 0);
  const { least, ofPrompt, ofFact } = UNASKED.fact;
  const answers = (fact: Fact, found: readonly { emphasis: number }[]): boolean =>
    // Most of a short prompt, or most of the fact.
    (weigh(found) >= least && weigh(found) >= ofPrompt * weigh(words)) ||
    (weigh(found) >= 2 * least && found.length >= ofFact * new Set(subjectTerms(fact.text)).size);
  const facts = rankFacts({ ...search, query: { ...query, words } })
    .filter(({ item: { fact, found } }) => !isFromWork(fact) && answers(fact, found))
    .map(({ item }) => item.fact)
    .filter(
      (fact) =>
        // The agent's findings come with the earlier work that they are from, and a habit is no news to the prompt that shows it.
        !isAgentsFact(store, fact.id) &&
        requestIn(fact.text) === undefined &&
        !isOverridden(store, fact, view) &&
        evidenceOf(store, fact.id, 5).some((id) => filters.allowsEpisode(id)) &&
        !search.isLoaded?.(fact),
    );
  const list = new FactList(search, layout, (fact) => told.hasFact(fact.id));
  list.addAll(facts.slice(0, UNASKED.facts), layout.budget.tokens / 2);
  told.add(list.shown);
  told.recalled.push(...list.listed);
}

/** The earlier work that a new task builds on: the best in a few lines, and the next ones by their titles. */
export function packEarlierWork(
  { store, query }: Search,
  layout: Layout,
  told: Injections,
  occasion: Occasion,
): void {
  const { threadId, branch } = occasion;
  const ranked = relatedTasks(store, query.text, occasion);
  const [best] = ranked;
  if (!best) return;
  const own = threadId === undefined ? [] : tasksOf(store, threadId);
  const hasBegun =
    threadId !== undefined &&
    (own.length > 0
      ? own.some(({ kind }) => kind !== 'empty')
      : firstPromptIds(store, threadId, 1).length > 0);
  if (!(hasBegun ? turnsToIt(best, own) : bearsClearly(best))) return;

  const close = ranked.filter(({ score }) => score >= best.score * UNASKED.leastOfBest);
  const tasks = tasksById(
    store,
    firstOfEachThread(close)
      .slice(0, UNASKED.tasks)
      .map(({ id }) => id),
  );
  for (const [order, task] of tasks.entries()) {
    const key = `task ${task.firstId}`;
    // If the best has been told, the session knows where to look.
    if (told.hasText(key) && order === 0) return;
    if (told.hasText(key)) continue;
    const heading = [`Earlier work ${taskHeading(store, task, branch)}`, ...requestLine(task)];
    const section = { heading: heading.join('\n'), order };
    const all = taskLines(task);
    const fresh = all.filter(({ text }) => !told.hasText(text));
    const tellsAnEnd = ({ kind }: TaskLine): boolean => kind !== 'files';
    // The session's start may have told the outcome. It is said again if nothing else would stand under the title.
    const lines = fresh.some(tellsAnEnd) ? fresh : all;
    const outcome = lines.find(tellsAnEnd);
    // A request and a list of files do not say how anything ended.
    const worthTelling = outcome || task.hasOwnTitle ? lines : [];
    const shown = (order > 0 && outcome ? [outcome] : worthTelling)
      .slice(0, UNASKED.lines)
      .filter((line) => layout.add(section, line.text, line.order));
    if (shown.length === 0 && order === 0) return;
    if (shown.length > 0)
      told.recalled.push({
        kind: 'task',
        threadId: task.threadId,
        title: task.title,
        at: task.endedAt,
      });
    told.add([], [key, ...shown.map(({ text }) => text)]);
  }
}

function bearsClearly({ score, evidence, isOnBranch, handles }: Related): boolean {
  const least = isOnBranch ? UNASKED.evidenceOnBranch : UNASKED.evidence;
  return score >= UNASKED.score && (evidence >= least || handles.length > 0);
}

/** Within a session, prompts lean on the session. Only a new handle or a very close match starts something else. */
function turnsToIt({ match, evidence, handles }: Related, own: readonly Task[]): boolean {
  const known = new Set(own.flatMap((task) => task.handles.map(({ name }) => name)));
  return (
    (match >= UNASKED.laterMatch && evidence >= UNASKED.evidence) ||
    (handles.length > 0 && handles.every(({ name }) => !known.has(name)))
  );
}
