import { placesOfTop } from '../text/top.js';
import { dot, normalise } from '../text/vector.js';
import type { SimilarWord } from './embedder.js';

/** Model2Vec orders dimensions by how much they tell, so the first few find the candidates. */
const ROUGH_DIMENSIONS = 32;
const ROUGH_MATCHES = 64;
const MATCHES = 24;
const MOST_REMEMBERED = 2_000;

/** Finds a word's neighbours among a model's own words. */
export class NearestWords {
  private readonly rough: Float32Array;
  private readonly scores: Float32Array;
  private readonly found = new Map<string, readonly SimilarWord[]>();

  constructor(
    private readonly words: readonly (readonly [string, number])[],
    private readonly vectorOfToken: (id: number) => Float32Array,
  ) {
    this.rough = new Float32Array(words.length * ROUGH_DIMENSIONS);
    this.scores = new Float32Array(words.length);
    words.forEach(([, id], at) =>
      this.rough.set(
        normalise(vectorOfToken(id).slice(0, ROUGH_DIMENSIONS)),
        at * ROUGH_DIMENSIONS,
      ),
    );
  }

  to(word: string, vectorOf: (word: string) => Float32Array): readonly SimilarWord[] {
    const known = this.found.get(word);
    if (known) return known;
    const vector = vectorOf(word);
    const similar = this.candidatesFor(vector)
      .map(([other, id]) => ({ word: other, similarity: dot(vector, this.vectorOfToken(id)) }))
      .sort((a, b) => b.similarity - a.similarity)
      .slice(0, MATCHES);
    if (this.found.size >= MOST_REMEMBERED) this.found.clear();
    this.found.set(word, similar);
    return similar;
  }

  private candidatesFor(vector: Float32Array): (readonly [string, number])[] {
    const { rough, words, scores } = this;
    const head = new Float32Array(ROUGH_DIMENSIONS);
    head.set(vector.subarray(0, ROUGH_DIMENSIONS));
    for (let word = 0; word < scores.length; word++)
      scores[word] = dot(head, rough, word * ROUGH_DIMENSIONS);
    return placesOfTop(scores, ROUGH_MATCHES).flatMap((at) =>
      words[at] && (scores[at] ?? 0) > 0 ? [words[at]] : [],
    );
  }
}
