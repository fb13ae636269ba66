import { communitiesOf, type Community } from '../graph/communities.js';
import { countEntities, entitiesById, type Entity } from '../graph/entities.js';
import { entityIdsOf } from '../graph/facts.js';
import { episodesMentioning, mentionCounts } from '../graph/mentions.js';
import { entityIndex } from '../store/keyword-index.js';
import { rankFacts } from './facts.js';
import { fuse, type Hit } from './fusion.js';
import { coverage, lookUp, matchText, shortlist } from './keywords.js';
import type { Search } from './search.js';
import { FACT_FUSION, SHORTLIST } from './weights.js';

const FACTS_FOLLOWED = 20;

/** By name, then by the walk, and by being named in the facts that match. */
export function rankEntities(search: Search): Hit<Entity>[] {
  const { store, query, view, filters, near } = search;
  const keep = (ids: readonly number[]): number[] => [
    ...mentionCounts(store, ids, view.projectIds).keys(),
  ];
  const postings = lookUp(store, entityIndex, query.words, {
    size: countEntities(store),
    lastId: Infinity,
    keep,
  });
  const listed = shortlist(postings);

  const viaFacts = new Map<number, number>();
  for (const { item, score } of rankFacts(search).slice(0, FACTS_FOLLOWED).reverse()) {
    for (const id of entityIdsOf(store, item.fact.id)) viaFacts.set(id, score);
  }
  const ids = new Set([
    ...listed,
    ...[...near.entities.keys()].slice(0, SHORTLIST),
    ...viaFacts.keys(),
  ]);
  const mentions = mentionCounts(store, ids, view.projectIds);
  const matches = new Map(
    entitiesById(store, ids).map((entity) => [entity, matchText(entity.name, postings)]),
  );
  const entities = [...matches.keys()].filter((entity) => {
    if (!mentions.has(entity.id) || !filters.allowsEntityType(entity.type)) return false;
    // Every fact names its project, which is no reason to return it.
    if (entity.type === 'Project' && !matches.get(entity)?.score) return false;
    return (
      !filters.limitsEpisodes ||
      episodesMentioning(store, [entity.id], view.projectIds).some((id) =>
        filters.allowsEpisode(id),
      )
    );
  });

  const isNamed = ({ id }: Entity): boolean => near.entities.get(id) === 0;
  return fuse(
    entities,
    {
      words: {
        weight: FACT_FUSION.keywords,
        value: (entity) => (isNamed(entity) ? Infinity : matches.get(entity)?.score || undefined),
      },
      graph: {
        weight: FACT_FUSION.graph,
        value: ({ id }) => (near.entities.has(id) ? -(near.entities.get(id) ?? 0) : undefined),
      },
      facts: { weight: FACT_FUSION.graph, value: ({ id }) => viaFacts.get(id) },
      importance: { weight: FACT_FUSION.importance, value: ({ id }) => mentions.get(id) },
    },
    FACT_FUSION.k,
    (entity) => (isNamed(entity) ? 1 : coverage(matches.get(entity)?.found ?? [], postings)),
  );
}

/** A community answers as well as its best member does. */
export function rankCommunities(search: Search): Hit<Community>[] {
  const scores = new Map(rankEntities(search).map(({ item, score }) => [item.id, score]));
  return communitiesOf(search.store, search.view.projectIds)
    .map((item) => ({
      item,
      score: Math.max(...item.members.map(({ id }) => scores.get(id) ?? 0)),
    }))
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score);
}
