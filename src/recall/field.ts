import { passageRange } from '../archive/addresses.js';
import { PassageCorpus } from '../archive/corpus.js';
import type { Episode, EpisodeHead } from '../archive/episodes.js';
import type { Span } from '../text/sentences.js';
import { placesOfTop } from '../text/top.js';
import type { Posting } from './keywords.js';
import { Likenesses } from './meaning.js';
import type { Search } from './search.js';
import { highestBetween, scaled, sumOf, type Shares } from './shares.js';
import { threadScores, withBestPassages } from './signals/threads.js';
import { Timing } from './time/timing.js';
import { MEANING, type SignalName } from './weights.js';
import { matchWords, type WordMatch } from './word-matches.js';

/** An episode in the running, before its text is read. */
export interface Candidate extends EpisodeHead {
  /** What each signal has given it. */
  readonly signals: Partial<Record<SignalName, number>>;
  /** Their sum. */
  points: number;
}

export interface ReadCandidate extends Candidate {
  readonly episode: Episode;
  /** Whether an agent worked in its thread. */
  readonly isWork: boolean;
  /** The passage that matched best, or the first. */
  readonly passage: Span;
  readonly text: string;
  /** The query words that it has itself. */
  readonly found: readonly Posting[];
  readonly bm25: number;
}

/** Looks over all the candidates, and returns what it makes of each: about 1 at best. */
export type Signal<Kind extends Candidate = Candidate> = (
  field: Field,
  candidates: readonly Kind[],
) => ((candidate: Kind) => number) | undefined;

/** All that the indexes know of a question, with no episode read. */
export class Field {
  readonly corpus: PassageCorpus;
  readonly words: readonly WordMatch[];
  readonly postings: readonly Posting[];
  /** The weight of the query words in each passage. */
  readonly passages: Shares;
  /** That of the best passage. It is the unit, so that short and long questions score alike. */
  readonly unit: number;
  /** By thread id, from 0 to 1. */
  readonly threads: Float32Array;
  readonly timing: Timing;
  readonly likenesses: Likenesses | undefined;
  /** Episodes that the graph leads to, each with how closely, from 0 to 1. */
  readonly linked = new Map<number, number>();

  constructor(readonly search: Search) {
    const { store, view, meaning, filters } = search;
    this.corpus = new PassageCorpus(store, view.projectIds, search.threadKinds);
    this.words = matchWords(search, this.corpus);
    this.postings = this.words.map(({ posting }) => posting);
    this.passages = sumOf(this.words.map(({ posting, shares }) => scaled(shares, posting.weight)));
    this.unit = this.passages.values[placesOfTop(this.passages.values, 1)[0] ?? 0] ?? 1;
    this.threads = withBestPassages(threadScores(this.words, this.corpus), this.passages, (id) =>
      this.seeksAnswerIn(id),
    );
    this.timing = new Timing(search.query.dates.periods, this.corpus);
    this.likenesses =
      meaning &&
      new Likenesses(
        meaning,
        this.corpus,
        filters,
        (id) => MEANING.lead * ((this.threads[id] ?? 0) + this.timing.ofThread(id)),
      );
  }

  /** Whether to look for an agent's answer here. A paste is no question, and its like is an earlier request. */
  seeksAnswerIn(threadId: number): boolean {
    return !this.search.query.isLong && this.corpus.hasWork(threadId);
  }

  /** The weight of the query words in an episode's best passage, in units. */
  matchOf(episodeId: number): number {
    return highestBetween(this.passages, ...passageRange(episodeId)) / this.unit;
  }

  /** The weight of the query words that any of a run of episodes has, in units. */
  matchAcross(firstId: number, lastId: number): number {
    const [first, last] = [passageRange(firstId)[0], passageRange(lastId)[1]];
    let weight = 0;
    for (const { posting, shares } of this.words)
      weight += posting.weight * highestBetween(shares, first, last);
    return weight / this.unit;
  }
}
