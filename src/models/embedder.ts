/** Turns texts into vectors whose cosine says how alike they mean. */
export interface Embedder {
  /** The same for the same model, wherever it is kept. Vectors under different tags never meet. */
  readonly tag: string;
  /** With `isUrgent`, someone is waiting: a slow model fails rather than tries again. */
  embed(texts: readonly string[], isUrgent?: boolean): Promise<Float32Array[]>;
  /** Only a static model has these. */
  readonly words?: WordVectors;
}

export interface WordVectors {
  /** Of length 1, or all zeros if the model knows nothing of the text. It can reuse the room of an earlier one. */
  vectorOf(text: string, into?: Float32Array): Float32Array;
  /** The model's own words that lie closest to a word, best first. */
  nearest(word: string): readonly SimilarWord[];
}

export interface SimilarWord {
  readonly word: string;
  readonly similarity: number;
}
