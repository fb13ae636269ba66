import { dot, isZero } from '../text/vector.js';
import type { Embedder } from './embedder.js';

/** How alike a model finds texts that have nothing to do with each other. */
export interface Chance {
  readonly mean: number;
  readonly spread: number;
}

/** Each is on a subject of its own. Raw cosines do not carry from one model to the next, but these do. */
const UNRELATED = [
  'The deploy failed because the certificate had expired.',
  'My sister is getting married in the spring.',
  'Which oven temperature is right for sourdough?',
  'We should rename this variable so that it reads better.',
  'The train to the airport leaves every twenty minutes.',
  'He hurt his knee and has to rest for a month.',
  'Can you make the button a little darker?',
  'The invoice total does not match what the bank received.',
  'They planted oaks along the edge of the field.',
  'I finally finished the novel that you lent me.',
  'How do I add an index to a large table?',
  'The orchestra rehearses on the second floor.',
  'Our cat refuses to go outside when it rains.',
  'The election results will be announced tonight.',
  'Two threads write to the same buffer without a lock.',
  'She teaches chemistry at a secondary school.',
  'The goalkeeper saved a penalty in the last minute.',
  'Is the landlord going to repair the roof?',
  'That telescope can resolve the rings of Saturn.',
  'Customers complain that the parcel arrives damaged.',
];

/** For a model that cannot tell these sentences apart, or knows none of their words. */
const BOUNDS = { mean: 0.75, spread: { least: 0.02, unknown: 0.1 } } as const;

export async function measureChance(embedder: Embedder): Promise<Chance & { dimensions: number }> {
  const all = await embedder.embed(UNRELATED);
  const vectors = all.filter((vector) => !isZero(vector));
  const cosines = vectors
    .flatMap((vector, at) => vectors.slice(0, at).map((other) => dot(vector, other)))
    .filter((cosine) => cosine < 0.99);
  const average = (values: number[]): number =>
    values.reduce((sum, value) => sum + value, 0) / (values.length || 1);
  const mean = average(cosines);
  const spread = Math.sqrt(average(cosines.map((cosine) => (cosine - mean) ** 2)));
  return {
    mean: Math.min(mean, BOUNDS.mean),
    spread:
      cosines.length < UNRELATED.length
        ? BOUNDS.spread.unknown
        : Math.max(spread, BOUNDS.spread.least),
    dimensions: all[0]?.length ?? 0,
  };
}
