import { episodeIdOf, threadIdOf } from '../archive/addresses.js';
import { PassageCorpus } from '../archive/corpus.js';
import { episodeIdsSaidBetween, episodesById, type Episode } from '../archive/episodes.js';
import { passagesOf, searchableText } from '../archive/passages.js';
import { CHANNELS } from '../archive/sightings.js';
import { evidenceOf, ratingsOfEpisodes } from '../graph/evidence.js';
import { episodesMentioning } from '../graph/mentions.js';
import { passageIndex } from '../store/keyword-index.js';
import type { Span } from '../text/sentences.js';
import { fuse, type Hit } from './fusion.js';
import {
  addScore,
  coverage,
  lookUp,
  matchText,
  topOf,
  totalWeight,
  type Posting,
  type Scores,
} from './keywords.js';
import type { Search } from './search.js';
import { answersAMatch, withNeighbours } from './signals/neighbours.js';
import { speakerFactor } from './signals/speaker.js';
import { threadScores } from './signals/threads.js';
import { BOOSTS, FUSION, SHARES } from './weights.js';

export interface EpisodeMatch {
  readonly episode: Episode;
  /** The passage that matched best, or the first. */
  readonly passage: Span;
  /** The query words that it has itself. */
  readonly found: readonly Posting[];
  /** How well it matches, with its neighbours, thread, speaker and date. Comparable within a search. */
  readonly strength: number;
}

export interface RankedEpisodes {
  readonly hits: Hit<EpisodeMatch>[];
  readonly postings: readonly Posting[];
  readonly passageCount: number;
}

/** Of an episode's passages, how many of the index's best are read. */
const PASSAGES_READ = 4;
const WALKED_EPISODES = 50;

/** Shortlists from the index alone, then reads and scores only the shortlist. */
export function rankEpisodes(search: Search): RankedEpisodes {
  const { store, query, view, filters } = search;
  const corpus = new PassageCorpus(store, view.projectIds, search.threadKinds);
  const postings = lookUp(store, passageIndex, query.words, corpus, search.effort.postings);
  const isAllowed = (id: number): boolean =>
    corpus.sizeOf(threadIdOf(id)) > 0 && filters.allowsEpisode(id);

  const passages: Scores = new Map();
  for (const { ids, weight } of postings) for (const id of ids) addScore(passages, id, weight);
  const own: Scores = new Map();
  for (const [id, score] of passages)
    own.set(episodeIdOf(id), Math.max(score, own.get(episodeIdOf(id)) ?? 0));

  const threads = threadScores(postings, corpus);
  const dated = new Set(
    query.periods.flatMap(({ from, to }) => episodeIdsSaidBetween(store, from, to)),
  );
  const inContext = (scores: Scores): Scores => {
    const best = scores.get(topOf(scores, 1)[0] ?? 0) ?? 0;
    const combined: Scores = new Map();
    for (const [id, score] of withNeighbours(scores)) {
      if (!isAllowed(id)) continue;
      combined.set(
        id,
        (score / best + SHARES.thread * (threads.get(threadIdOf(id)) ?? 0)) *
          (dated.has(id) ? BOOSTS.date : 1),
      );
    }
    return combined;
  };

  const walked = walkedEpisodes(search);
  const listed = new Set(
    topOf(inContext(bestOf(own, search.effort.candidates)), search.effort.shortlist),
  );
  corpus.meet([...walked.keys()].map(threadIdOf));
  if (search.followsWalk) for (const id of walked.keys()) if (isAllowed(id)) listed.add(id);
  const read = episodesById(store, listed).map((episode) =>
    readEpisode(search, episode, passages, postings),
  );
  const exact = new Map(
    read.flatMap(({ episode, score }) => (score > 0 ? [[episode.id, score]] : [])),
  );
  // A filtered-out turn still lends its score to the neighbour that passes.
  for (const id of listed)
    for (const near of [id - 2, id - 1, id + 1, id + 2])
      if (!listed.has(near) && own.has(near)) exact.set(near, own.get(near) ?? 0);
  const strengths = inContext(exact);

  const byId = new Map(read.map(({ episode }) => [episode.id, episode]));
  const matches = read
    .filter(
      ({ episode }) =>
        own.has(episode.id) ||
        (search.followsWalk && walked.has(episode.id)) ||
        answersAMatch(episode, own, byId),
    )
    .map(({ episode, passage, found }) => ({
      episode,
      passage,
      found,
      strength: (strengths.get(episode.id) ?? 0) * speakerFactor(episode, query),
    }));
  const covered = Math.max(0, ...matches.map(({ found }) => coverage(found, postings)));
  const strongest = Math.max(0, ...matches.map(({ strength }) => strength));
  const ratings = ratingsOfEpisodes(store, listed, view.at);
  const hits = fuse(
    matches,
    [
      { weight: FUSION.keywords, value: ({ strength }) => strength || undefined },
      { weight: FUSION.graph, value: ({ episode }) => walked.get(episode.id) },
      { weight: FUSION.importance, value: ({ episode }) => ratings.get(episode.id) },
      { weight: FUSION.recency, value: ({ episode }) => -Math.abs(view.at - episode.saidAt) },
    ],
    FUSION.k,
    ({ strength }) => (covered * strength) / (strongest || 1),
  );
  return { hits: withoutTwins(hits), postings, passageCount: corpus.size };
}

function bestOf(scores: Scores, count: number): Scores {
  return scores.size <= count
    ? scores
    : new Map(topOf(scores, count).map((id) => [id, scores.get(id) ?? 0]));
}

/** A turn that an agent sent by tool, under a thread id of its own, may also have been captured. */
function withoutTwins(hits: readonly Hit<EpisodeMatch>[]): Hit<EpisodeMatch>[] {
  const isSent = ({ seenBy }: Episode): boolean => seenBy === CHANNELS.tool;
  const captured = hits.map(({ item }) => item.episode).filter((episode) => !isSent(episode));
  const isTwin = (sent: Episode): boolean =>
    captured.some(
      (other) => other.role === sent.role && other.content.trim() === sent.content.trim(),
    );
  return hits.filter(({ item: { episode } }) => !isSent(episode) || !isTwin(episode));
}

function readEpisode(
  { store }: Search,
  episode: Episode,
  rough: Scores,
  postings: readonly Posting[],
): Omit<EpisodeMatch, 'strength'> & { score: number } {
  const passages = passagesOf(store, episode.id);
  const matches = passages
    .filter(({ id }) => rough.has(id))
    .sort((a, b) => (rough.get(b.id) ?? 0) - (rough.get(a.id) ?? 0))
    .slice(0, PASSAGES_READ)
    .map((passage) => ({ passage, ...matchText(searchableText(episode, passage), postings) }))
    .sort((a, b) => b.score - a.score);
  const [best] = matches;
  if (!best) return { episode, passage: passages[0] ?? { start: 0, end: 0 }, found: [], score: 0 };
  const found = [...new Set(matches.flatMap((match) => match.found))];
  return {
    episode,
    passage: best.passage,
    found,
    score: best.score + SHARES.otherPassages * (totalWeight(found) - totalWeight(best.found)),
  };
}

/** The episodes behind what the walk reached, with their nearness: minus the number of steps. */
function walkedEpisodes({ store, near, view }: Search): Scores {
  const nearness: Scores = new Map();
  const reach = (ids: readonly number[], steps: number): void => {
    for (const id of ids) nearness.set(id, Math.max(-steps, nearness.get(id) ?? -Infinity));
  };
  for (const [factId, steps] of [...near.facts].slice(0, WALKED_EPISODES))
    reach(evidenceOf(store, factId, 3), steps);
  const origins = [...near.entities].filter(([, steps]) => steps === 0).map(([id]) => id);
  reach(episodesMentioning(store, origins, view.projectIds, WALKED_EPISODES), 1);
  return nearness;
}
