import {
  currentSuccessor,
  factIdsIn,
  factsById,
  isValidAt,
  searchableFact,
  type Fact,
} from '../graph/facts.js';
import { factIndex } from '../store/keyword-index.js';
import { fuse, type Hit } from './fusion.js';
import { corpusOf, coverage, lookUp, matchText, shortlist, topOf, type Match } from './keywords.js';
import { confidenceOf } from './meaning.js';
import type { Search } from './search.js';
import { FACT_FUSION, MEANING, SHORTLIST } from './weights.js';

export interface FactMatch extends Match {
  readonly fact: Fact;
  /** The text that matched: its own, or that of a fact which it replaced. */
  readonly matched: string;
  /** From the nearest entity that the question names, if the walk reached it. */
  readonly steps?: number;
  /** To the question, if there are vectors. */
  readonly likeness?: number;
}

const READ_CHARACTERS = 20_000;
const OUTDATED_FOLLOWED = 20;
const MOST_ALIKE = 30;

export function rankFacts({
  store,
  query,
  view,
  filters,
  near,
  followsWalk,
  effort,
  meaning,
}: Search): Hit<FactMatch>[] {
  const inScope = factIdsIn(store, view.projectIds);
  if (inScope.length === 0) return [];
  const postings = lookUp(
    store,
    factIndex,
    query.words,
    corpusOf(inScope),
    effort.postings(inScope.length),
  );
  const wanted = filters.request.includeInvalid
    ? new Set(inScope)
    : new Set(factIdsIn(store, view.projectIds, view.at));
  // Filters come before the cut, or a narrow one would find its rows already gone.
  const passing = (ids: readonly number[]): number[] => {
    const held = ids.filter((id) => wanted.has(id));
    return filters.limitsFacts
      ? factsById(store, held)
          .filter((fact) => filters.allowsFact(fact))
          .map(({ id }) => id)
      : held;
  };
  const likenesses = meaning?.ofFacts(wanted) ?? new Map<number, number>();
  const isAlike = (id: number): boolean => (likenesses.get(id) ?? 0) >= MEANING.least;
  const alike = passing(
    topOf(likenesses, filters.limitsFacts ? likenesses.size : MOST_ALIKE).filter(isAlike),
  );
  const match = (
    fact: Fact,
    matched = searchableFact(fact).slice(0, READ_CHARACTERS),
  ): FactMatch => ({
    fact,
    matched,
    steps: near.facts.get(fact.id),
    likeness: likenesses.get(fact.id),
    ...matchText(matched, postings),
  });

  const listed = new Set(
    shortlist(
      postings.map((posting) => ({ ...posting, ids: passing(posting.ids) })),
      effort.shortlist,
    ),
  );
  const walked = passing([...near.facts.keys()]).slice(0, SHORTLIST);
  const matches = new Map(
    factsById(store, [...new Set([...listed, ...walked, ...alike.slice(0, MOST_ALIKE)])]).map(
      (fact) => [fact.id, match(fact)],
    ),
  );

  // Whoever asks in the words of an outdated fact wants the one that holds in its place.
  const outdated = shortlist(
    postings.map((posting) => ({ ...posting, ids: posting.ids.filter((id) => !wanted.has(id)) })),
  );
  for (const old of factsById(store, outdated.slice(0, OUTDATED_FOLLOWED))) {
    const successor = currentSuccessor(store, old, view.at);
    if (!successor || passing([successor.id]).length === 0) continue;
    const inherited = match(successor, match(old).matched);
    if (inherited.score > (matches.get(successor.id)?.score ?? 0))
      matches.set(successor.id, inherited);
  }

  return fuse(
    [...matches.values()],
    {
      words: {
        weight: FACT_FUSION.keywords,
        value: ({ fact, score }) => (listed.has(fact.id) || score > 0 ? score : undefined),
      },
      meaning: { weight: FACT_FUSION.meaning, value: ({ likeness }) => likeness },
      graph: {
        weight: followsWalk ? FACT_FUSION.keywords : FACT_FUSION.graph,
        value: ({ steps }) => (steps === undefined ? undefined : -steps),
      },
      importance: {
        weight: FACT_FUSION.importance,
        value: ({ fact }) => (isValidAt(fact, view.at) ? fact.rating : undefined),
      },
      recency: {
        weight: FACT_FUSION.recency,
        value: ({ fact }) => -Math.abs(view.at - fact.validAt),
      },
    },
    FACT_FUSION.k,
    ({ found, likeness }) => Math.max(coverage(found, postings), confidenceOf(likeness)),
  );
}
