import { threadIdOf } from '../archive/addresses.js';
import { episodesById, type Episode } from '../archive/episodes.js';
import { CHANNELS, PULLED } from '../archive/sightings.js';
import { ratingsOfEpisodes } from '../graph/evidence.js';
import { admit, bestByWords, gather } from './candidates.js';
import { Field, type Candidate, type ReadCandidate, type Signal } from './field.js';
import { fuse, type Hit } from './fusion.js';
import { coverage, totalWeight, type Posting } from './keywords.js';
import { confidenceOf } from './meaning.js';
import { readCandidate } from './read.js';
import type { Search } from './search.js';
import { graph, linkRelated, linkWalked } from './signals/graph.js';
import { counterparts, meaning } from './signals/meaning.js';
import { answersAMatch, reply, surroundings } from './signals/neighbours.js';
import { report } from './signals/report.js';
import { opening, speaker, typed, voice } from './signals/speaker.js';
import { thread } from './signals/threads.js';
import { date, event, order, spokenDate } from './signals/time.js';
import { exact, wording, words } from './signals/words.js';
import { task } from './signals/task.js';
import {
  FUSION,
  GRAPH,
  MEANING,
  POINTS_PER_HALVING,
  SIGNALS,
  SIGNALS_AT_WORK,
  STAND_INS,
  type SignalName,
} from './weights.js';

type Signals<Kind extends Candidate> = Partial<Record<SignalName, Signal<Kind>>>;

/** These choose the shortlist. */
const UNREAD: Signals<Candidate> = {
  words,
  surroundings,
  thread,
  meaning,
  voice,
  speaker,
  opening,
  date,
  graph,
};
/** In this order: the last two look at the points so far. */
const READ: Signals<ReadCandidate> = {
  wording,
  exact,
  counterparts,
  reply,
  report,
  spokenDate,
  task,
  typed,
  event,
  order,
};

export interface EpisodeMatch extends ReadCandidate {
  /** Against the best match, from 0 to 1. */
  readonly strength: number;
}

export interface RankedEpisodes {
  readonly hits: Hit<EpisodeMatch>[];
  readonly postings: readonly Posting[];
  readonly passageCount: number;
  /** Of the passage that is most like the question. */
  readonly likeness: number;
}

/** Shortlists from the indexes alone, then reads and scores only the shortlist. */
export function rankEpisodes(search: Search): RankedEpisodes {
  const { store, view } = search;
  const field = new Field(search);
  linkWalked(field);
  const walked = new Set(search.followsWalk ? field.linked.keys() : []);
  const { shortlist, related } = shortlistOf(field, walked);
  const read = episodesById(store, shortlist.keys()).flatMap((episode) => {
    const candidate = shortlist.get(episode.id);
    return candidate ? readCandidate(field, candidate, episode) : [];
  });

  const byId = new Map(read.map((candidate) => [candidate.id, candidate]));
  const bearing = read.filter(
    (candidate) =>
      walked.has(candidate.id) ||
      bearsOnQuestion(field, candidate) ||
      answersAMatch(candidate, byId, field),
  );
  const matches = [
    ...new Set([
      ...bearing,
      ...related.flatMap((id) => (bearing.length > 0 && byId.get(id)) || []),
    ]),
  ];
  score(field, READ, matches.sort(byPoints));

  const best = Math.max(...matches.map(({ points }) => points));
  const likeness = Math.max(
    0,
    ...matches.map(({ id }) => field.likenesses?.episodes.get(id)?.likeness ?? 0),
  );
  const confidence = Math.max(
    confidenceOf(likeness),
    ...matches.map(({ found }) => coverage(found, field.postings)),
  );
  const ratings = ratingsOfEpisodes(store, byId.keys(), view.at);
  const hits = fuse(
    matches.map((match) => ({
      ...match,
      strength: 0.5 ** ((best - match.points) / POINTS_PER_HALVING),
    })),
    {
      match: { weight: FUSION.match, value: ({ points }) => points },
      importance: { weight: FUSION.importance, value: ({ id }) => ratings.get(id) },
      recency: { weight: FUSION.recency, value: ({ saidAt }) => -Math.abs(view.at - saidAt) },
    },
    FUSION.k,
    ({ strength }) => confidence * strength,
  );
  return {
    hits: withoutTwins(hits),
    postings: field.postings,
    passageCount: field.corpus.size,
    likeness,
  };
}

function shortlistOf(
  field: Field,
  walked: ReadonlySet<number>,
): { shortlist: Map<number, Candidate>; related: number[] } {
  const { effort } = field.search;
  const byWords = bestByWords(field);
  const candidates = admit(field, [...gather(field), ...byWords, ...field.linked.keys()]);
  score(field, UNREAD, candidates);

  const leaders = candidates.slice(0, SIGNALS.graph > 0 ? GRAPH.leaders : 0);
  const related = linkRelated(
    field,
    leaders.filter(({ id }) => field.matchOf(id) >= GRAPH.leastMatch),
  );
  if (related.length > 0) {
    const known = new Set(candidates.map(({ id }) => id));
    candidates.push(
      ...admit(
        field,
        related.filter((id) => !known.has(id)),
      ),
    );
    score(field, UNREAD, candidates);
  }
  const sure = new Set([...byWords, ...walked, ...related]);
  const listed = candidates.filter(({ id }, at) => at < effort.shortlist || sure.has(id));
  return { shortlist: new Map(listed.map((candidate) => [candidate.id, candidate])), related };
}

/** Lets each signal give its points, and sorts the candidates by them. */
function score<Kind extends Candidate>(
  field: Field,
  signals: Signals<Kind>,
  candidates: Kind[],
): void {
  for (const [name, signal] of Object.entries(signals) as [SignalName, Signal<Kind>][]) {
    const weightFor = ({ id }: Kind): number =>
      (field.seeksAnswerIn(threadIdOf(id)) ? SIGNALS_AT_WORK : SIGNALS)[name];
    const weighed = candidates.filter((candidate) => weightFor(candidate) > 0);
    const valueOf = weighed.length > 0 ? signal(field, candidates) : undefined;
    if (!valueOf) continue;
    for (const candidate of weighed) {
      const points = weightFor(candidate) * valueOf(candidate);
      candidate.points += points - (candidate.signals[name] ?? 0);
      candidate.signals[name] = points;
    }
  }
  candidates.sort(byPoints);
}

function byPoints(a: Candidate, b: Candidate): number {
  return b.points - a.points || b.id - a.id;
}

/** Something is always nearest, and the best of nothing is junk. */
function bearsOnQuestion(field: Field, { id, found, saidAt, provenance }: ReadCandidate): boolean {
  return (
    found.length > 0 ||
    field.matchOf(id) * field.unit >=
      STAND_INS.leastOfQuestion * totalWeight(field.postings) + Number.EPSILON ||
    (field.likenesses?.episodes.get(id)?.likeness ?? 0) >= MEANING.least ||
    (provenance === 'user' &&
      field.timing.periods.some(({ from, to }) => saidAt >= from && saidAt < to))
  );
}

/** A turn that an agent sent by tool, under a thread id of its own, may also have been captured. */
function withoutTwins(hits: readonly Hit<EpisodeMatch>[]): Hit<EpisodeMatch>[] {
  const isSent = ({ seenBy }: Episode): boolean => (seenBy & ~PULLED) === CHANNELS.tool;
  const captured = hits.map(({ item }) => item.episode).filter((episode) => !isSent(episode));
  const isTwin = (sent: Episode): boolean =>
    captured.some(
      (other) => other.role === sent.role && other.content.trim() === sent.content.trim(),
    );
  return hits.filter(({ item: { episode } }) => !isSent(episode) || !isTwin(episode));
}
