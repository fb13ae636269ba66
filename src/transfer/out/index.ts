import type { Store } from '../../store/store.js';
import { entities, projects, threads, tombstones } from './archive.js';
import { endings, facts, links, observations, patterns, summaries } from './graph.js';
import { Rows, type Row } from './rows.js';
import { batches, spending, streams } from './work.js';

/** Each refers only to those before it. */
const PARTS = [
  tombstones,
  projects,
  entities,
  threads,
  facts,
  links,
  endings,
  summaries,
  observations,
  patterns,
  streams,
  batches,
  spending,
];

/** All that some projects hold, as the records of an export. Read them on one snapshot. */
export function* recordsOf(store: Store, projectIds: readonly number[]): Generator<Row> {
  const rows = new Rows(store, projectIds);
  for (const part of PARTS) yield* part(rows);
}
