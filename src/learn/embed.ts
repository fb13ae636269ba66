import { episodeIdAt, positionOf, stretchIdOf, threadIdOf } from '../archive/addresses.js';
import { episodesById, episodeSizes, episodeUuids } from '../archive/episodes.js';
import { passagesOf, searchableText } from '../archive/passages.js';
import {
  markEmbedded,
  refreshStretch,
  savePassageVector,
  unembeddedThreads,
} from '../archive/vectors.js';
import { saveFactVector, unembeddedFactIds } from '../graph/fact-vectors.js';
import { factById, factsById } from '../graph/facts.js';
import { withTopic } from '../graph/wording.js';
import type { Store } from '../store/store.js';
import { takeTokens } from './slices.js';

// One slice takes a local model some tens of milliseconds, so that it cannot hold up a tool call.
const SLICE = { threads: 100, episodes: 200, tokens: 30_000, facts: 100 } as const;
const FACT_CHARACTERS = 2_000;

/** Texts that wait for their vectors. */
export interface Slice {
  readonly texts: readonly string[];
  /** Call it inside `store.write`. What was forgotten or changed meanwhile is left out. */
  save(vectors: readonly Float32Array[], model: number): void;
}

/** The next facts and episodes that have no vectors; with `threadIds`, only episodes of those. */
export function nextSlice(store: Store, threadIds?: readonly number[]): Slice | undefined {
  const facts = factsById(store, unembeddedFactIds(store, SLICE.facts));
  const { episodeIds, advances } = nextEpisodes(store, threadIds);
  if (facts.length + advances.length === 0) return undefined;
  const episodes = episodesById(store, episodeIds);
  const passages = episodes.flatMap((episode) =>
    passagesOf(store, episode.id).map((span) => ({
      id: span.id,
      episode,
      text: searchableText(episode, span),
    })),
  );

  return {
    texts: [
      ...passages.map(({ text }) => text),
      ...facts.map((fact) => withTopic(fact).slice(0, FACT_CHARACTERS)),
    ],
    save(vectors, model) {
      // A forgotten thread's id can be given out again, so only a uuid says that a row is the same.
      const present = new Set(episodeUuids(store, episodeIds));
      const changed = new Set(
        episodes.filter(({ uuid }) => !present.has(uuid)).map(({ id }) => threadIdOf(id)),
      );
      passages.forEach(({ id, episode }, at) => {
        if (vectors[at] && present.has(episode.uuid))
          savePassageVector(store, id, model, vectors[at]);
      });
      for (const id of new Set(episodeIds.map(stretchIdOf))) refreshStretch(store, id);
      for (const { id, from, to } of advances)
        if (!changed.has(id)) markEmbedded(store, id, from, to);
      facts.forEach(({ id, topic }, at) => {
        const vector = vectors[passages.length + at];
        if (vector && factById(store, id)?.topic === topic)
          saveFactVector(store, id, model, vector);
      });
    },
  };
}

function nextEpisodes(
  store: Store,
  threadIds?: readonly number[],
): { episodeIds: number[]; advances: ReturnType<typeof unembeddedThreads> } {
  const episodeIds: number[] = [];
  const advances: ReturnType<typeof unembeddedThreads> = [];
  let room: number = SLICE.tokens;
  for (const thread of unembeddedThreads(store, SLICE.threads, threadIds)) {
    if (room <= 0 || episodeIds.length >= SLICE.episodes) break;
    const taken = takeTokens(episodeSizes(store, thread.id, thread.from, SLICE.episodes), room);
    for (const { id, tokens } of taken) {
      episodeIds.push(id);
      room -= tokens;
    }
    const last = taken.at(-1)?.id ?? episodeIdAt(thread.id, thread.to - 1);
    advances.push({ ...thread, to: positionOf(last) + 1 });
  }
  return { episodeIds, advances };
}
