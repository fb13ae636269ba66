import { featuresOf } from './features.js';
import type { Remark } from './remarks.js';
import { WEIGHTS } from './weights.js';

// Logistic regressions, which scripts/train-scorer.js makes. They use no vectors, so that a
// sentence scores the same with any embedding model, or none.

export interface Scores {
  /** How likely it is to be worth keeping as it stands, from 0 to 1. */
  readonly lasts: number;
  readonly isGotcha: boolean;
}

let table: ReadonlyMap<string, readonly number[]> | undefined;

export function scoreRemark(remark: Remark): Scores {
  table ??= new Map(
    WEIGHTS.trim()
      .split('\n')
      .map((line) => line.split('|'))
      .map(([feature = '', ...weights]) => [feature, weights.map(Number)]),
  );
  const rows = featuresOf(remark).map((feature) => table?.get(feature));
  const sumOf = (column: number): number =>
    rows.reduce((sum, row) => sum + (row?.[column] ?? 0), 0);
  return {
    lasts: 1 / (1 + Math.exp(-sumOf(remark.voice === 'user' ? 0 : 1))),
    isGotcha: sumOf(2) > 0,
  };
}
