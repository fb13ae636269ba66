import { headingOf, type Episode } from '../archive/episodes.js';
import { factIdsStatedIn } from '../graph/evidence.js';
import { currentSuccessor, factsById, type Fact } from '../graph/facts.js';
import type { FactList } from './fact-list.js';
import { matchText, type Posting } from './keywords.js';
import type { Search } from './search.js';

/** A message this much longer than its facts says no more than they do. */
const LEAD_IN_CHARACTERS = 15;

export interface Checked {
  /** With the outdated statements blanked that were not asked about. */
  readonly content: string;
  /** What took the place of the other outdated ones. */
  readonly successors: readonly Fact[];
  /** Whether the facts that are shown by now say all that it does. */
  readonly isTold: () => boolean;
}

export function checkAgainstFacts(
  { store, view }: Search,
  episode: Episode,
  postings: readonly Posting[],
  list: FactList,
): Checked {
  const stated = factsById(store, factIdsStatedIn(store, [episode.id]));
  // A piece's heading is shown as its speaker. Spaces keep the passages' offsets true.
  const heading = headingOf(episode) ?? '';
  let content = ' '.repeat(heading.length) + episode.content.slice(heading.length);
  const successors: Fact[] = [];
  for (const fact of stated) {
    const successor = currentSuccessor(store, fact, view.at);
    if (!successor) continue;
    const isAside = content.includes(fact.text) && matchText(fact.text, postings).score === 0;
    if (isAside) content = content.replace(fact.text, ' '.repeat(fact.text.length));
    else successors.push(successor);
  }
  const isTold = (): boolean => {
    const shown = stated
      .filter((fact) => list.has(fact))
      .reduce((sum, { text }) => sum + text.length, 0);
    return shown > 0 && content.trim().length <= shown + LEAD_IN_CHARACTERS;
  };
  return { content, successors, isTold };
}
