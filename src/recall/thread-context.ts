import { episodeIdAt } from '../archive/addresses.js';
import type { Episode } from '../archive/episodes.js';
import { shortThreadName, type Thread } from '../archive/threads.js';
import type { Fact } from '../graph/facts.js';
import { observationsOf, type Observation } from '../graph/observations.js';
import type { Layout } from '../routing/layout.js';
import { clipTokens } from '../text/clip.js';
import { dropElements } from '../text/frame.js';
import { countTokens } from '../text/tokens.js';
import { dayOf } from '../time.js';
import { FactList } from './fact-list.js';
import { episodeLine, observationLine, threadHeading } from './lines.js';
import type { Search } from './search.js';
import { PACKING } from './weights.js';

export interface ThreadMemory {
  readonly thread: Thread;
  /** Its last messages, oldest first. */
  readonly recent: readonly Episode[];
  readonly facts: readonly Fact[];
  readonly withObservations: boolean;
}

const LATEST = { heading: 'Latest messages:', order: Number.MAX_SAFE_INTEGER };
const LATEST_SHARE = 0.25;
const MESSAGE_TOKENS = 80;
const LEAST_LINE_TOKENS = 8;

/** What a thread was about: the facts that bear on it, its observations, and what came after them. */
export function packThread(
  search: Search,
  { thread, recent, facts, withObservations }: ThreadMemory,
  layout: Layout,
): void {
  const { store } = search;
  const { tokens } = layout.budget;
  const list = new FactList(search, layout);
  list.addAll(facts, tokens * PACKING.factShare);
  const observations = withObservations ? observationsOf(store, thread.id) : [];

  const firstUnobserved =
    observations.length > 0 ? episodeIdAt(thread.id, thread.observedPosition) : 0;
  const floor = observations.length > 0 ? layout.budget.tokens - tokens * LATEST_SHARE : 0;
  for (const [at, episode] of [...recent.entries()].reverse()) {
    const text = clipTokens(dropElements(episode.content, 'threadlore'), MESSAGE_TOKENS);
    if (episode.id < firstUnobserved || text.trim() === '') continue;
    if (
      layout.budget.tokens - countTokens(text) < floor ||
      !layout.add(LATEST, episodeLine(episode, text), at)
    )
      break;
  }

  // How the thread began and ended, then the most important, and the newest among equals.
  const name = shortThreadName(store, thread.name);
  const rank = ([at, { category, priority }]: [number, Observation]): number => {
    if (at === 0 || at === observations.length - 1) return 0;
    // A long thread has more requests than there is room for. They must not crowd out their results.
    return priority + (category === 'asked' ? 0.5 : 0);
  };
  const ranked = [...observations.entries()].sort((a, b) => rank(a) - rank(b) || b[0] - a[0]);
  const said = new Set<string>();
  for (const [at, observation] of ranked) {
    if (layout.budget.tokens < LEAST_LINE_TOKENS) break;
    if (said.has(observation.summary)) continue;
    said.add(observation.summary);
    // Days count from long before 1970, so that each sorts after the facts.
    const day = {
      heading: threadHeading(observation.saidAt, name),
      order: dayOf(observation.saidAt) + 1e6,
    };
    layout.add(day, observationLine(observation), at);
  }
  list.addAll(facts, tokens);
  if (layout.isEmpty && recent.length === 0)
    layout.add({ order: 0 }, 'This thread has no messages yet.');
}
