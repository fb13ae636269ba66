import { threadIdOf } from '../archive/addresses.js';
import { episodesById, type Episode } from '../archive/episodes.js';
import type { Injections } from '../archive/injections.js';
import { shortThreadName } from '../archive/threads.js';
import { cameBack, fixesOf } from '../graph/failures.js';
import { errorIn, isEnvironmental, isSpecific } from '../learn/commands.js';
import { identify, isEmpty, remedyBetween, type Remedy } from '../learn/fixes.js';
import type { Layout } from '../routing/layout.js';
import { clip } from '../text/clip.js';
import { inert } from '../text/frame.js';
import { formatDay } from '../time.js';
import { FactList } from './fact-list.js';
import { rankFacts } from './facts.js';
import type { Search } from './search.js';
import { UNASKED } from './weights.js';

const FIXES_TRIED = 5;
const MOST_NAMED = 3;
const PASTED_LINES = 40;
const MAY_HOLD_AN_ERROR =
  /err|exception|fatal|panic|cannot|not found|no such|no module|denied|refused/i;

/** What made this error go away before, and any gotcha that the user stored about it. */
export function packPastFix(
  search: Search,
  layout: Layout,
  { command, output }: { command: string; output: string },
  told: Injections,
): void {
  const { query } = search;
  const error = errorIn(output);
  if (error === undefined || told.hasText(error)) return;
  packFix(search, layout, { command, error }, told);

  const warnings = rankFacts(search)
    .map(({ item }) => item)
    .filter(
      ({ fact, found }) =>
        fact.kind === 'gotcha' &&
        fact.relation === 'WARNS_OF' &&
        found.length >= Math.max(2, query.words.length * UNASKED.leastOfAnError),
    );
  const list = new FactList(search, layout, (fact) => told.hasFact(fact.id));
  list.addAll(
    warnings.slice(0, 1).map(({ fact }) => fact),
    layout.budget.tokens,
  );
  told.add(list.shown);
  told.recalled.push(...list.listed);
}

/** The same for an error that the user pasted into a prompt. */
export function packFixForPaste(search: Search, layout: Layout, told: Injections): void {
  const { text } = search.query;
  if (!MAY_HOLD_AN_ERROR.test(text)) return;
  // The user's own words may lead up to it on the same line.
  const lines = text
    .split('\n', PASTED_LINES)
    .flatMap((line) => [line, line.replace(/^.*?: /, '')]);
  for (const error of new Set(lines.flatMap((line) => errorIn(line) ?? [])))
    if (told.hasText(error) || packFix(search, layout, { error }, told)) return;
}

function packFix(
  { store, view, filters }: Search,
  layout: Layout,
  { command = '', error }: { command?: string; error: string },
  told: Injections,
): boolean {
  const failure = identify(command, error);
  for (const { failedId, passedId } of fixesOf(store, failure, view.projectIds, FIXES_TRIED)) {
    const [failed, passed] = episodesById(store, [failedId, passedId]);
    if (!failed || !passed || !filters.allowsEpisode(failedId)) continue;
    const remedy = remedyBetween(store, failed, passed);
    const isSameProgram =
      identify(failed.toolCall?.command ?? '', error).program === failure.program;
    // An edit mends one bug, and the same vague error from another is no kin of it.
    const isOnlyEdits = remedy.variant === undefined && remedy.setUp.length === 0;
    const applies = isSpecific(error) || (isSameProgram && !isOnlyEdits);
    // The old way of running it fails again, of course. Any other fix must have held.
    const hasHeld = remedy.variant !== undefined || !cameBack(store, failure.signature, passedId);
    if (isEmpty(remedy) || !applies || !hasHeld) continue;

    const thread = inert(clip(shortThreadName(store, failed.threadName), 60));
    const heading = `This error was met before (${formatDay(failed.saidAt)}, thread ${thread}): ${inert(error)}`;
    for (const line of describe(remedy, passed, error))
      layout.add({ heading, order: -2 }, `- ${inert(line)}`);
    told.add([], [error]);
    told.recalled.push({
      kind: 'fix',
      threadId: threadIdOf(failedId),
      title: error,
      at: failed.saidAt,
    });
    return true;
  }
  return false;
}

function describe({ variant, setUp, files }: Remedy, passed: Episode, error: string): string[] {
  const quoted = (command: string): string => `\`${clip(command, 160)}\``;
  // No edit makes a missing program appear.
  const edits = variant !== undefined && isEnvironmental(error) ? [] : files;
  return [
    ...setUp.slice(-MOST_NAMED).map((command) => `Ran ${quoted(command)}`),
    ...(edits.length > 0 ? [`Changed ${edits.slice(-MOST_NAMED).join(', ')}`] : []),
    `Then ${quoted(passed.toolCall?.command ?? '')} passed${variant === undefined ? '' : ' in its place'}.`,
  ];
}
