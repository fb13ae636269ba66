import { episodesById, type Episode } from '../archive/episodes.js';
import type { Injections } from '../archive/injections.js';
import { shortThreadName } from '../archive/threads.js';
import { fixesOf } from '../graph/failures.js';
import { errorIn } from '../learn/commands.js';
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

/** What made this error go away before, and any gotcha that the user stored about it. */
export function packPastFix(
  search: Search,
  layout: Layout,
  { command, output }: { command: string; output: string },
  threadName: string,
  told: Injections,
): void {
  const { store, view, query } = search;
  const error = errorIn(output);
  if (error === undefined || told.hasText(error)) return;

  for (const { failedId, passedId } of fixesOf(
    store,
    identify(command, error),
    view.projectIds,
    FIXES_TRIED,
  )) {
    const [failed, passed] = episodesById(store, [failedId, passedId]);
    if (!failed || !passed || failed.threadName === threadName) continue;
    const remedy = remedyBetween(store, failed, passed);
    if (isEmpty(remedy)) continue;
    const heading = `This error was met before (${formatDay(failed.saidAt)}, thread ${inert(clip(shortThreadName(store, failed.threadName), 60))}): ${inert(error)}`;
    for (const line of describe(remedy, passed))
      layout.add({ heading, order: 0 }, `- ${inert(line)}`);
    told.add([], [error]);
    break;
  }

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
}

function describe({ variant, setUp, otherCommands, files }: Remedy, passed: Episode): string[] {
  const quoted = (command: string): string => `\`${clip(command, 160)}\``;
  // Other commands are the likely cause only when nothing likelier happened.
  const commands =
    setUp.length > 0 || variant !== undefined || files.length > 0 ? setUp : otherCommands;
  return [
    ...commands.slice(-MOST_NAMED).map((command) => `Ran ${quoted(command)}`),
    ...(files.length > 0 ? [`Changed ${files.slice(-MOST_NAMED).join(', ')}`] : []),
    `Then ${quoted(passed.toolCall?.command ?? '')} passed${variant === undefined ? '' : ' in its place'}.`,
  ];
}
