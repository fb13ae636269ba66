import { GLOBAL_PROJECT_ID } from '../../archive/projects.js';
import { parseIfJson } from '../../learn/records.js';
import { statementOf } from './graph.js';
import { CHOSEN, type Row, type Rows } from './rows.js';

// What is under way, and the books that are kept. What belongs to no project goes with the global one.

/** Each stream, followed by its ledger: without that, a sync would take what it once pulled for new. */
export function* streams(rows: Rows): Generator<Row> {
  for (const { id: streamId, ...stream } of rows.each(
    `SELECT 'stream' AS record, id, (SELECT uuid FROM projects WHERE id = project_id) AS project,
            name, key, author, is_on AS isOn
     FROM streams WHERE coalesce(project_id, ${GLOBAL_PROJECT_ID}) IN ${CHOSEN} ORDER BY id`,
  )) {
    yield stream;
    for (const { rowId, ...entry } of rows.each(
      `SELECT 'shared' AS record, id, kind, is_sent AS isSent, subject, body, row_id AS rowId
       FROM shared WHERE +stream_id = @streamId ORDER BY place`,
      { streamId },
    )) {
      const local = rowId === undefined ? {} : localThing(rows, entry.kind, rowId);
      if (local) yield { ...entry, ...local };
    }
  }
}

function localThing(rows: Rows, kind: unknown, rowId: unknown): Row | undefined {
  if (kind === 'ending') return rows.one('SELECT turn AS ending FROM endings WHERE id = ?', rowId);
  if (kind === 'episode')
    return rows.one('SELECT uuid AS episode FROM episodes WHERE id = ?', rowId);
  const statement = statementOf(rows, rowId);
  return statement && { statement };
}

export function* batches(rows: Rows): Generator<Row> {
  for (const { id, ...batch } of rows.each(
    `SELECT 'batch' AS record, id, uuid, author, status, metadata, created_at AS createdAt,
            started_at AS startedAt, completed_at AS completedAt
     FROM batches
     WHERE NOT EXISTS (SELECT 1 FROM batch_items WHERE batch_id = id AND project_id NOT IN ${CHOSEN})
       AND (${GLOBAL_PROJECT_ID} IN ${CHOSEN} OR EXISTS (SELECT 1 FROM batch_items WHERE batch_id = id))
     ORDER BY id`,
  )) {
    yield batch;
    for (const { episode, ...item } of rows.each<{ episode?: string }>(
      `SELECT 'batch-item' AS record, @uuid AS batch, position, p.uuid AS project, status, i.uuid, error,
              thread, episode
       FROM batch_items i CROSS JOIN projects p ON p.id = project_id
       WHERE batch_id = @id ORDER BY position`,
      { id, uuid: batch.uuid },
    ))
      yield { ...item, episode: episode && parseIfJson(episode) };
  }
}

export function* spending(rows: Rows): Generator<Row> {
  yield* rows.each(
    `SELECT 'spending' AS record, day, calls, input_tokens AS inputTokens, output_tokens AS outputTokens,
            unpriced_tokens AS unpricedTokens, dollars
     FROM spending WHERE ${GLOBAL_PROJECT_ID} IN ${CHOSEN}`,
  );
}
