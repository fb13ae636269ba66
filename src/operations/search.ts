import { DEFAULTS, LIMITS } from '../api/limits.js';
import type { Checked, searchRequest } from '../api/requests.js';
import type { Explanation, SearchResult } from '../api/results.js';
import type { SearchScope } from '../api/vocabulary.js';
import { requireThread } from '../archive/threads.js';
import { countEvidence, factIdsStatedIn } from '../graph/evidence.js';
import { entitiesMentionedIn } from '../graph/mentions.js';
import { rankCommunities, rankEntities } from '../recall/entities.js';
import { rankEpisodes } from '../recall/episodes.js';
import { aroundMatch } from '../recall/excerpt.js';
import { rankFacts } from '../recall/facts.js';
import type { Hit } from '../recall/fusion.js';
import { rankObservations } from '../recall/observations.js';
import type { Search } from '../recall/search.js';
import { jsonBytes } from '../text/budget.js';
import { fitLists, type Elastic } from './fit.js';
import { withSearch } from './prepare-search.js';
import { checkReranker, crossEncode, rerank, type Rerankable } from './rerank.js';
import { replyRoom, type Session } from './session.js';
import {
  asCommunity,
  asEdge,
  asEpisodeHit,
  asNode,
  asObservation,
  withChangedFiles,
  withScore,
} from './wire.js';

type Request = Checked<typeof searchRequest>;

interface Candidate extends Rerankable {
  /** The points that each signal gave an episode. */
  readonly signals?: Explanation['signals'];
  readonly toWire: () => Elastic<object>;
}

const describe = <Item>(
  hits: readonly Hit<Item>[],
  candidate: (item: Item) => Candidate,
): Hit<Candidate>[] => hits.map((hit) => ({ ...hit, item: candidate(hit.item) }));

const RANKERS: Readonly<Record<SearchScope, (search: Search) => Hit<Candidate>[]>> = {
  edges: (search) =>
    describe(rankFacts(search), ({ fact }) => ({
      text: fact.text,
      entityIds: () => [],
      factIds: () => [fact.id],
      mentions: () => countEvidence(search.store, fact.id),
      toWire: () => withChangedFiles(asEdge(search.store, fact), search.files.ofFact(fact)),
    })),
  nodes: (search) =>
    describe(rankEntities(search), (entity) => ({
      text: entity.name,
      entityIds: () => [entity.id],
      factIds: () => [],
      toWire: () => asNode(search.store, entity, search.view, 0),
    })),
  episodes: (search) => {
    const { hits, postings } = rankEpisodes(search);
    return describe(hits, ({ episode, passage, text, signals }) => ({
      text,
      signals,
      entityIds: () => entitiesMentionedIn(search.store, [episode.id]),
      factIds: () => factIdsStatedIn(search.store, [episode.id]),
      toWire: () =>
        withChangedFiles(
          asEpisodeHit(episode, 0, (characters) =>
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
      toWire: () => asObservation(search.store, observation, 0),
    })),
  communities: (search) =>
    describe(rankCommunities(search), (community) => ({
      text: community.name,
      entityIds: () => community.members.map(({ id }) => id),
      factIds: () => [],
      toWire: () => asCommunity(search.store, community, search.view, 0),
    })),
};

export async function search(session: Session, request: Request): Promise<SearchResult> {
  const { store } = session;
  const { scope, reranker, explain, limit = DEFAULTS.searchHits, minScore = 0 } = request;
  checkReranker(request);
  const { threadId, ...filters } = request.searchFilters ?? {};
  const question = {
    ...request,
    filters: {
      ...filters,
      threadId: threadId === undefined ? undefined : requireThread(store, threadId).id,
    },
    hits: reranker && reranker !== 'rrf' ? LIMITS.searchHits : limit,
    origins: request.bfsOriginNodeUuids,
    threadKinds: scope === 'episodes' ? (['conversation', 'data', 'note'] as const) : undefined,
  };

  const scopes = scope ? [scope] : (['edges', 'episodes'] as const);

  // An endpoint is waited for outside the snapshot, so all that the reply needs is read first.
  const found = await withSearch(session, question, (prepared, network, fault) => ({
    prepared,
    fault,
    lists: scopes.map((name) =>
      rerank(RANKERS[name](prepared), request, prepared, network)
        .slice(0, reranker === 'cross_encoder' ? undefined : limit)
        .map((hit) => ({ ...hit, item: { ...hit.item, wire: hit.item.toWire() } })),
    ),
  }));
  const { lists, ...ran } =
    reranker === 'cross_encoder'
      ? await crossEncode(found.lists, found.prepared, session)
      : { lists: found.lists, notice: undefined };

  const notice = [found.fault && `Searched by keyword only. ${found.fault}`, ran.notice]
    .filter(Boolean)
    .join(' ');
  const extras = {
    ...('reranker' in ran && { reranker: ran.reranker }),
    ...(notice && { notice }),
  };
  const shown = lists.map((hits) =>
    hits
      .filter(({ score }) => score >= minScore)
      .slice(0, limit)
      .map(({ item, score, lists: fusion }) =>
        withScore(item.wire, score, explain ? { signals: item.signals, fusion } : undefined),
      ),
  );
  return {
    ...fitLists(
      Object.fromEntries(scopes.map((name, at) => [name, shown[at] ?? []])),
      replyRoom(session, limit, DEFAULTS.searchHits) - jsonBytes(extras),
    ),
    ...extras,
  };
}
