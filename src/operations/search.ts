import { DEFAULTS } from '../api/limits.js';
import type { Checked, searchRequest } from '../api/requests.js';
import type { SearchResult } from '../api/results.js';
import type { SearchScope } from '../api/vocabulary.js';
import { requireThread } from '../archive/threads.js';
import { ThreadloreError } from '../errors.js';
import { countEvidence, factIdsStatedIn } from '../graph/evidence.js';
import { entitiesMentionedIn, mentionCounts } from '../graph/mentions.js';
import type { Distances } from '../graph/network.js';
import { rankCommunities, rankEntities } from '../recall/entities.js';
import { rankEpisodes } from '../recall/episodes.js';
import { aroundMatch } from '../recall/excerpt.js';
import { rankFacts } from '../recall/facts.js';
import type { Hit } from '../recall/fusion.js';
import { rankObservations } from '../recall/observations.js';
import { byDistance, byDiversity, byMentions, FAR } from '../recall/rerank.js';
import type { Search } from '../recall/search.js';
import { fitLists, type Elastic } from './fit.js';
import { requireEntity, withSearch } from './prepare-search.js';
import { replyRoom, type Session } from './session.js';
import {
  asCommunity,
  asEdge,
  asEpisodeHit,
  asNode,
  asObservation,
  withChangedFiles,
} from './wire.js';

type Request = Checked<typeof searchRequest>;

/** What the rerankers need to know of a hit: its text, and its place in the graph. */
interface Candidate {
  readonly text: string;
  readonly entityIds: () => readonly number[];
  readonly factIds: () => readonly number[];
  readonly mentions?: () => number;
  readonly toWire: (score: number) => Elastic<unknown>;
}

const describe = <Item>(
  hits: readonly Hit<Item>[],
  candidate: (item: Item) => Candidate,
): Hit<Candidate>[] => hits.map(({ item, score }) => ({ item: candidate(item), score }));

const RANKERS: Readonly<Record<SearchScope, (search: Search) => Hit<Candidate>[]>> = {
  edges: (search) =>
    describe(rankFacts(search), ({ fact }) => ({
      text: fact.text,
      entityIds: () => [],
      factIds: () => [fact.id],
      mentions: () => countEvidence(search.store, fact.id),
      toWire: (score) =>
        withChangedFiles(asEdge(search.store, fact, score), search.files.ofFact(fact)),
    })),
  nodes: (search) =>
    describe(rankEntities(search), (entity) => ({
      text: entity.name,
      entityIds: () => [entity.id],
      factIds: () => [],
      toWire: (score) => asNode(search.store, entity, search.view, score),
    })),
  episodes: (search) => {
    const { hits, postings } = rankEpisodes(search);
    return describe(hits, ({ episode, passage }) => ({
      text: episode.content.slice(passage.start, passage.end),
      entityIds: () => entitiesMentionedIn(search.store, [episode.id]),
      factIds: () => factIdsStatedIn(search.store, [episode.id]),
      toWire: (score) =>
        withChangedFiles(
          asEpisodeHit(episode, score, (characters) =>
            aroundMatch(episode.content, passage, postings, characters),
          ),
          search.files.ofEpisode(episode),
        ),
    }));
  },
  observations: (search) =>
    describe(rankObservations(search), (observation) => ({
      text: observation.summary,
      entityIds: () => entitiesMentionedIn(search.store, observation.episodeIds),
      factIds: () => factIdsStatedIn(search.store, observation.episodeIds),
      mentions: () => observation.episodeIds.length,
      toWire: (score) => asObservation(search.store, observation, score),
    })),
  communities: (search) =>
    describe(rankCommunities(search), (community) => ({
      text: community.name,
      entityIds: () => community.members.map(({ id }) => id),
      factIds: () => [],
      toWire: (score) => asCommunity(search.store, community, search.view, score),
    })),
};

export async function search(session: Session, request: Request): Promise<SearchResult> {
  const { store } = session;
  const { scope, reranker, centerNodeUuid, limit = DEFAULTS.searchHits, minScore = 0 } = request;
  checkReranker(request);
  const { threadId, ...filters } = request.searchFilters ?? {};
  const question = {
    ...request,
    filters: {
      ...filters,
      threadId: threadId === undefined ? undefined : requireThread(store, threadId).id,
    },
    origins: request.bfsOriginNodeUuids,
    threadKinds: scope === 'episodes' ? (['conversation', 'data', 'note'] as const) : undefined,
  };

  return withSearch(session, question, (prepared, network) => {
    const entityIds =
      reranker === 'node_distance' && centerNodeUuid
        ? [requireEntity(store, centerNodeUuid).id]
        : [];
    const fromCentre = network.walk({
      entityIds,
      projectIds: prepared.view.projectIds,
      depth: FAR,
    });
    const lists = (scope ? [scope] : (['edges', 'episodes'] as const)).map((name) => {
      const hits = rerank(RANKERS[name](prepared), request, prepared, fromCentre).filter(
        ({ score }) => score >= minScore,
      );
      return [name, hits.slice(0, limit).map(({ item, score }) => item.toWire(score))] as const;
    });
    return fitLists(Object.fromEntries(lists), replyRoom(session, limit, DEFAULTS.searchHits));
  });
}

function checkReranker({ reranker, centerNodeUuid }: Request): void {
  if (reranker === 'cross_encoder') {
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      'The cross_encoder reranker is not available in this version. Use rrf, mmr, node_distance or episode_mentions.',
    );
  }
  if (reranker === 'node_distance' && !centerNodeUuid) {
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      'The node_distance reranker needs centerNodeUuid. Take one from memory_search with scope "nodes".',
    );
  }
}

function rerank(
  hits: Hit<Candidate>[],
  request: Request,
  { store, view }: Search,
  fromCentre: Distances,
): Hit<Candidate>[] {
  switch (request.reranker) {
    case 'mmr':
      return byDiversity(
        hits,
        ({ text }) => text,
        request.mmrLambda ?? DEFAULTS.mmrLambda,
        request.limit ?? DEFAULTS.searchHits,
      );
    case 'node_distance':
      return byDistance(hits, ({ entityIds, factIds }) =>
        Math.min(
          ...entityIds().map((id) => fromCentre.entities.get(id) ?? FAR),
          ...factIds().map((id) => fromCentre.facts.get(id) ?? FAR),
        ),
      );
    case 'episode_mentions':
      return byMentions(
        hits,
        ({ mentions, entityIds }) =>
          mentions?.() ??
          Math.max(0, ...mentionCounts(store, entityIds(), view.projectIds).values()),
      );
    default:
      return hits;
  }
}
