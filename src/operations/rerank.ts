import { DEFAULTS } from '../api/limits.js';
import type { Checked, searchRequest } from '../api/requests.js';
import type { SearchResult } from '../api/results.js';
import { redact } from '../archive/redact.js';
import { messageOf, ThreadloreError } from '../errors.js';
import { mentionCounts } from '../graph/mentions.js';
import type { Network } from '../graph/network.js';
import type { Reranker } from '../models/choose.js';
import type { Hit } from '../recall/fusion.js';
import { byDistance, byDiversity, byMentions, byScores, FAR } from '../recall/rerank.js';
import type { Search } from '../recall/search.js';
import { CROSS_ENCODER } from '../recall/weights.js';
import { scoreLocally } from '../recall/word-by-word.js';
import { requireEntity } from './prepare-search.js';
import type { Session } from './session.js';

type Request = Checked<typeof searchRequest>;

/** What the rerankers need to know of a hit: its text, and its place in the graph. */
export interface Rerankable {
  readonly text: string;
  readonly entityIds: () => readonly number[];
  readonly factIds: () => readonly number[];
  readonly mentions?: () => number;
}

export function checkReranker({ reranker, centerNodeUuid }: Request): void {
  if (reranker === 'node_distance' && !centerNodeUuid) {
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      'The node_distance reranker needs centerNodeUuid. Take one from memory_search with scope "nodes".',
    );
  }
}

/** The rerankers that need only the store. For `cross_encoder`, this picks what it will read. */
export function rerank<Item extends Rerankable>(
  hits: Hit<Item>[],
  {
    reranker,
    centerNodeUuid = '',
    mmrLambda = DEFAULTS.mmrLambda,
    limit = DEFAULTS.searchHits,
  }: Request,
  { store, view: { projectIds } }: Search,
  network: Network,
): Hit<Item>[] {
  switch (reranker) {
    case 'mmr':
      return byDiversity(hits, ({ text }) => text, mmrLambda, limit);
    case 'node_distance': {
      const entityIds = [requireEntity(store, centerNodeUuid).id];
      const { entities, facts } = network.walk({ entityIds, projectIds, depth: FAR });
      return byDistance(hits, (item) =>
        Math.min(
          ...item.entityIds().map((id) => entities.get(id) ?? FAR),
          ...item.factIds().map((id) => facts.get(id) ?? FAR),
        ),
      );
    }
    case 'episode_mentions':
      return byMentions(
        hits,
        ({ mentions, entityIds }) =>
          mentions?.() ?? Math.max(0, ...mentionCounts(store, entityIds(), projectIds).values()),
      );
    case 'cross_encoder':
      return hits.slice(0, Math.max(limit, CROSS_ENCODER.hits));
    default:
      return hits;
  }
}

/** Scores each text against the question itself: at the rerank endpoint, by the language model, or else here. */
export async function crossEncode<Item extends { readonly text: string }>(
  lists: readonly Hit<Item>[][],
  search: Pick<Search, 'query' | 'meaning'>,
  { reranker: endpoint, model }: Session,
): Promise<{ lists: Hit<Item>[][] } & Pick<SearchResult, 'reranker' | 'notice'>> {
  const texts = lists.flat().map(({ item }) => item.text);
  const reorder = (scores: number[], share: number): Hit<Item>[][] =>
    lists.map((hits) => byScores(hits, scores.splice(0, hits.length), share));
  const locally = (): Hit<Item>[][] =>
    reorder(scoreLocally(search, texts), CROSS_ENCODER.localShare);
  const gateway = endpoint ? undefined : (await model.tools())?.gateway;
  const score: Reranker | undefined = gateway
    ? async (...asked) => (await import('../learn/model/rerank.js')).scoreByModel(gateway, ...asked)
    : endpoint;
  if (!score) return { lists: locally(), reranker: 'local' };
  try {
    const scores = texts.length > 0 ? await score(redact(search.query.text), texts) : [];
    return { lists: reorder(scores, 1), reranker: gateway ? 'model' : 'endpoint' };
  } catch (error) {
    return { lists: locally(), reranker: 'local', notice: redact(messageOf(error)) };
  }
}
