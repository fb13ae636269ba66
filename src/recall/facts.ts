import { factIdsIn, factsById, searchableFact, type Fact } from '../graph/facts.js';
import { factIndex } from '../store/keyword-index.js';
import { fuse, type Hit } from './fusion.js';
import { coverage, lookUp, matchText, shortlist, type Match } from './keywords.js';
import type { Search } from './search.js';
import { FACT_FUSION, SHORTLIST } from './weights.js';

export interface FactMatch extends Match {
  readonly fact: Fact;
  /** From the nearest entity that the question names, if the walk reached it. */
  readonly steps?: number;
}

const READ_CHARACTERS = 20_000;

export function rankFacts({
  store,
  query,
  view,
  filters,
  near,
  followsWalk,
}: Search): Hit<FactMatch>[] {
  const inScope = new Set(
    factIdsIn(store, view.projectIds, filters.request.includeInvalid ? undefined : view.at),
  );
  const postings = lookUp(store, factIndex, query.words, (id) => inScope.has(id), inScope.size);
  const walked = [...near.facts.keys()].filter((id) => inScope.has(id));
  // Filters are applied before the cut, or a narrow one would find its rows already gone.
  const passing = (ids: readonly number[]): number[] =>
    filters.limitsFacts
      ? factsById(store, ids)
          .filter((fact) => filters.allowsFact(fact))
          .map(({ id }) => id)
      : [...ids];
  const listed = shortlist(postings.map((posting) => ({ ...posting, ids: passing(posting.ids) })));

  const matches = factsById(store, [
    ...new Set([...listed, ...passing(walked).slice(0, SHORTLIST)]),
  ]).map((fact) => ({
    fact,
    steps: near.facts.get(fact.id),
    ...matchText(searchableFact(fact).slice(0, READ_CHARACTERS), postings),
  }));
  const isListed = new Set(listed);
  return fuse(
    matches,
    [
      {
        weight: FACT_FUSION.keywords,
        value: ({ fact, score }) => (isListed.has(fact.id) || score > 0 ? score : undefined),
      },
      {
        weight: followsWalk ? FACT_FUSION.keywords : FACT_FUSION.graph,
        value: ({ steps }) => (steps === undefined ? undefined : -steps),
      },
      { weight: FACT_FUSION.importance, value: ({ fact }) => fact.rating },
      { weight: FACT_FUSION.recency, value: ({ fact }) => -Math.abs(view.at - fact.validAt) },
    ],
    FACT_FUSION.k,
    Math.max(0, ...matches.map(({ found }) => coverage(found, postings))),
  );
}
