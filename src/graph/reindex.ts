import {
  entityIndex,
  factIndex,
  observationIndex,
  type KeywordIndex,
} from '../store/keyword-index.js';
import { refill, type RowsAfter } from '../store/refill.js';
import type { Store } from '../store/store.js';
import { searchableFact } from './facts.js';
import { searchableObservation } from './observations.js';

const ROWS_AT_ONCE = 50;

/** The steps that make the graph's keyword indexes again, each to be done inside `store.write`. */
export function* reindexGraph(store: Store): Generator<() => unknown> {
  for (const [index, rowsAfter] of graphIndexes(store)) yield* refill(store, index, rowsAfter);
  yield () => store.run('UPDATE graph_revision SET revision = revision + 1');
}

/** Each of the graph's keyword indexes, with its rows. */
export function graphIndexes(store: Store): [KeywordIndex, RowsAfter][] {
  const rowsOf =
    <Row>(columnsAndTable: string, textOf: (row: Row) => string): RowsAfter =>
    (after) =>
      store
        .all<Row & { id: number }>(
          `SELECT id, ${columnsAndTable} WHERE id > ? ORDER BY id LIMIT ${ROWS_AT_ONCE}`,
          after,
        )
        .map((row) => ({ id: row.id, text: textOf(row) }));
  const nameOf = ({ name }: { name: string }): string => name;
  return [
    [factIndex, rowsOf('text, topic, kind FROM facts', searchableFact)],
    [entityIndex, rowsOf('name FROM entities', nameOf)],
    [observationIndex, rowsOf('name, summary FROM observations', searchableObservation)],
  ];
}

/** Finds the entities whose mentions are miscounted, which needs no lock. Returns a step to mend each. */
export function recountMentions(store: Store): (() => void)[] {
  const miscounted = store.all<{ projectId: number; entityId: number }>(
    `SELECT project_id AS projectId, entity_id AS entityId FROM (
       SELECT entity_id, project_id, count(*) AS mentions FROM mentions GROUP BY entity_id, project_id
       UNION ALL SELECT entity_id, project_id, -mentions FROM mention_counts)
     GROUP BY entity_id, project_id HAVING sum(mentions) != 0 OR count(*) = 1`,
  );
  const which = 'project_id = @projectId AND entity_id = @entityId';
  return miscounted.map((ids) => () => {
    store.run(`DELETE FROM mention_counts WHERE ${which}`, ids);
    store.run(
      `INSERT INTO mention_counts
       SELECT project_id, entity_id, count(*) FROM mentions WHERE ${which} GROUP BY entity_id`,
      ids,
    );
  });
}
