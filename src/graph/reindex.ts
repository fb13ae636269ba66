import {
  entityIndex,
  factIndex,
  observationIndex,
  type KeywordIndex,
} from '../store/keyword-index.js';
import type { Store } from '../store/store.js';
import { searchableFact } from './facts.js';
import { searchableObservation } from './observations.js';

const ROWS_AT_ONCE = 1_000;

/** Makes the graph's keyword indexes and counts again. Call it inside `store.write`. */
export function reindexGraph(store: Store): void {
  refill(store, factIndex, 'text, topic, kind FROM facts', searchableFact);
  refill(store, entityIndex, 'name FROM entities', ({ name }: { name: string }) => name);
  refill(store, observationIndex, 'name, summary FROM observations', searchableObservation);
  store.run('DELETE FROM mention_counts');
  store.run(
    'INSERT INTO mention_counts SELECT project_id, entity_id, count(*) FROM mentions GROUP BY project_id, entity_id',
  );
  store.run('UPDATE graph_revision SET revision = revision + 1');
}

function refill<Row>(
  store: Store,
  index: KeywordIndex,
  columnsAndTable: string,
  textOf: (row: Row) => string,
): void {
  const after = (id = 0): (Row & { id: number })[] =>
    store.all(`SELECT id, ${columnsAndTable} WHERE id > ? ORDER BY id LIMIT ${ROWS_AT_ONCE}`, id);
  index.clear(store);
  for (let rows = after(); rows.length > 0; rows = after(rows.at(-1)?.id))
    for (const row of rows) index.add(store, row.id, textOf(row));
}
