import type { Injections } from '../archive/injections.js';
import { threadIdOf } from '../archive/addresses.js';
import { evidenceOf } from '../graph/evidence.js';
import { isOverridden } from '../graph/stances.js';
import type { Layout } from '../routing/layout.js';
import { contentTerms } from '../text/stop-words.js';
import { rankEpisodes } from './episodes.js';
import { rankFacts } from './facts.js';
import { matchText, rarity, type Posting } from './keywords.js';
import { pack } from './pack.js';
import type { Query } from './query.js';
import type { Search } from './search.js';
import { UNASKED } from './weights.js';

/** How people steer an agent. None of it names a subject. */
const STEERING = new Set(
  contentTerms(
    `ok okay yes yeah yep sure nope thanks thank hello hi hey good great nice fine perfect morning continue proceed
     go ahead keep going carry next done stop wait try retry undo revert commit push look looks see check show tell
     explain fix make get work works still right wrong sounds think know need want like one thing way run`,
  ),
);

export function withoutSteering(query: Query): Query {
  return {
    ...query,
    words: query.words.filter(({ spellings }) => !STEERING.has(spellings[0]?.[0] ?? '')),
  };
}

/** What other threads know that clearly bears on a prompt, and that this session has not been told. */
export function packUnasked(
  search: Search,
  layout: Layout,
  threadId: number | undefined,
  told: Injections,
): void {
  const { store, view } = search;
  const ranked = rankEpisodes(search);
  const { postings, passageCount } = ranked;
  const isTelling = tellingTest(postings, passageCount);

  const telling = ranked.hits.filter(({ item }) => isTelling(item.found));
  const ids = new Set(telling.map(({ item }) => item.episode.id));
  const strongest = Math.max(...telling.map(({ item }) => item.strength));
  const hits = ranked.hits.filter(({ item: { episode, strength } }) => {
    const isReply = episode.provenance === 'assistant' && ids.has(episode.id - 1);
    return (
      (ids.has(episode.id) || isReply) &&
      strength >= strongest * UNASKED.leastStrength &&
      !told.hasText(episode.content)
    );
  });
  const facts = rankFacts(search)
    .filter(({ item }) => isTelling(matchText(item.matched, postings).found))
    .map(({ item }) => item.fact)
    .filter(
      (fact) =>
        !isOverridden(store, fact, view) &&
        evidenceOf(store, fact.id, 5).some((id) => threadIdOf(id) !== threadId),
    );

  const shown = pack(search, layout, facts, { ...ranked, hits }, (fact) => told.hasFact(fact.id));
  told.add(
    shown.factIds,
    shown.episodes.map(({ content }) => content),
  );
}

/**
 * Nobody asked, so a match must be too good for chance. Weights are measured against that of a
 * word found only once, which makes the test the same in a small store and a large one.
 */
function tellingTest(
  postings: readonly Posting[],
  passageCount: number,
): (found: readonly Posting[]) => boolean {
  const unique = rarity(1, Math.max(passageCount, UNASKED.leastPassages));
  const weigh = (words: readonly Posting[]): number =>
    words.reduce(
      (sum, { matches }) =>
        sum + rarity(Math.max(matches, 1), Math.max(passageCount, UNASKED.leastPassages)) / unique,
      0,
    );
  const whole = weigh(postings);
  return (found) => {
    const weight = weigh(found);
    return UNASKED.tests.some((least) => weight >= least.weight && weight / whole >= least.share);
  };
}
