import { episodeIdOf, EPISODES_PER_STRETCH, threadIdOf } from '../archive/addresses.js';
import type { PassageCorpus } from '../archive/corpus.js';
import {
  passageCosinesOfEpisodes,
  passageCosinesOfStretches,
  stretchCosines,
  type Probe,
} from '../archive/vectors.js';
import { factCosines } from '../graph/fact-vectors.js';
import type { WordVectors } from '../models/embedder.js';
import type { Store } from '../store/store.js';
import type { VectorModel } from '../store/vector-model.js';
import { placesOfTop } from '../text/top.js';
import { quantise } from '../text/vector.js';
import type { Filters } from './filters.js';
import { MEANING } from './weights.js';

/** A passage, with its likeness to the question. */
export interface Like {
  readonly passageId: number;
  readonly likeness: number;
}

/**
 * A question's vector. A likeness is a cosine in standard deviations above what the model gives
 * unrelated texts, so that it means the same whatever the model.
 */
export class Meaning {
  readonly probe: Probe;

  constructor(
    readonly store: Store,
    vector: Float32Array,
    private readonly model: VectorModel,
    readonly words: WordVectors | undefined,
  ) {
    this.probe = { model: model.id, vector: quantise(vector) };
  }

  likeness(cosine: number): number {
    return (cosine - this.model.mean) / this.model.spread;
  }

  ofFacts(ids: Iterable<number>): Map<number, number> {
    const cosines = factCosines(this.store, this.probe, ids);
    return new Map([...cosines].map(([id, cosine]) => [id, this.likeness(cosine)]));
  }
}

/** How sure a likeness makes a match, from 0 to 1. */
export function confidenceOf(likeness = 0): number {
  return Math.min(1, Math.max(0, (likeness - MEANING.faint) / MEANING.close));
}

/** Compares the question with every stretch, and then with the passages of the best ones. */
export class Likenesses {
  /** Each episode's most like passage. */
  readonly episodes = new Map<number, Like>();

  constructor(
    private readonly meaning: Meaning,
    corpus: PassageCorpus,
    filters: Filters,
    /** What a thread is worth apart from its meaning, in deviations. */
    leadOf: (threadId: number) => number,
  ) {
    const { store, probe } = meaning;
    const { threadId } = filters.request;
    const threadIds = corpus.threadIds().filter((id) => threadId === undefined || id === threadId);
    const { ids, cosines } = stretchCosines(store, probe, threadIds);
    const allowed = filters.stretchIds;
    const worth = cosines.map((cosine, at) => {
      const id = ids[at] ?? 0;
      if (allowed && !allowed.has(id)) return -Infinity;
      return meaning.likeness(cosine) + leadOf(threadIdOf(id * EPISODES_PER_STRETCH));
    });
    const passages = threadId === undefined ? corpus.size : corpus.sizeOf(threadId);
    const count = Math.ceil((MEANING.passagesCompared * ids.length) / (passages || 1));
    const best = placesOfTop(worth, count).map((at) => ids[at] ?? 0);
    this.note(passageCosinesOfStretches(store, probe, best));
  }

  /** For episodes that were found some other way. */
  compare(episodeIds: readonly number[]): void {
    const { store, probe } = this.meaning;
    this.note(
      passageCosinesOfEpisodes(
        store,
        probe,
        episodeIds.filter((id) => !this.episodes.has(id)),
      ),
    );
  }

  private note({ ids, cosines }: ReturnType<typeof stretchCosines>): void {
    ids.forEach((passageId, at) => {
      const [id, likeness] = [episodeIdOf(passageId), this.meaning.likeness(cosines[at] ?? 0)];
      if (likeness > (this.episodes.get(id)?.likeness ?? -Infinity))
        this.episodes.set(id, { passageId, likeness });
    });
  }
}
