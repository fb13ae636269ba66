import {
  observationIdsIn,
  observationsById,
  searchableObservation,
  type Observation,
} from '../graph/observations.js';
import { observationIndex } from '../store/keyword-index.js';
import { fuse, type Hit } from './fusion.js';
import { corpusOf, coverage, lookUp, matchText, shortlist } from './keywords.js';
import type { Search } from './search.js';
import { FACT_FUSION } from './weights.js';

export function rankObservations({ store, query, view, filters }: Search): Hit<Observation>[] {
  const inScope = observationIdsIn(store, view.projectIds);
  const postings = lookUp(store, observationIndex, query.words, corpusOf(inScope));
  const passing = (ids: readonly number[]): readonly number[] =>
    filters.limitsEpisodes
      ? observationsById(store, ids)
          .filter(({ episodeIds }) => episodeIds.some((id) => filters.allowsEpisode(id)))
          .map(({ id }) => id)
      : ids;
  const listed = observationsById(
    store,
    shortlist(postings.map((posting) => ({ ...posting, ids: passing(posting.ids) }))),
  );
  const matches = new Map(
    listed.map((observation) => [
      observation,
      matchText(searchableObservation(observation), postings),
    ]),
  );
  return fuse(
    listed,
    {
      words: {
        weight: FACT_FUSION.keywords,
        value: (observation) => matches.get(observation)?.score,
      },
      importance: { weight: FACT_FUSION.importance, value: ({ priority }) => -priority },
      recency: { weight: FACT_FUSION.recency, value: ({ saidAt }) => -Math.abs(view.at - saidAt) },
    },
    FACT_FUSION.k,
    (observation) => coverage(matches.get(observation)?.found ?? [], postings),
  );
}
