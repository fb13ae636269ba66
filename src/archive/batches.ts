import type { BatchStatus, ItemStatus } from '../api/vocabulary.js';
import { onlyMatch, prefixRange, randomUuid } from '../store/ids.js';
import { list, type Store } from '../store/store.js';
import { redactFields } from './redact.js';

export interface Batch {
  readonly id: number;
  readonly uuid: string;
  readonly status: BatchStatus;
  readonly metadata: string | null;
  readonly createdAt: number;
  readonly startedAt: number | null;
  readonly completedAt: number | null;
}

export interface Item {
  readonly position: number;
  readonly projectId: number;
  readonly status: ItemStatus;
  readonly uuid: string | null;
  readonly error: string | null;
  /** While it waits: its thread's id, unless it is data, and its episode as JSON, masked. */
  readonly thread: string | null;
  readonly episode: string | null;
}

/** The owner sees every batch. A token sees its user's, as long as it reaches all their items. */
const VISIBLE = `
  SELECT id, uuid, status, metadata, created_at AS createdAt, started_at AS startedAt,
         completed_at AS completedAt
  FROM batches
  WHERE (@reach IS NULL OR author = @author AND NOT EXISTS (
    SELECT 1 FROM batch_items
    WHERE batch_id = batches.id AND project_id NOT IN (SELECT value FROM json_each(@reach))))`;

/** An item that was wrong in itself has no text to try again with. */
const RETRIABLE = "batch_id = ? AND status = 'failed' AND episode IS NOT NULL";

function select(
  store: Store,
  author: string | undefined,
  clauses: string,
  ...parameters: unknown[]
): Batch[] {
  return store.all(`${VISIBLE} AND ${clauses}`, ...parameters, {
    reach: store.reach ? list(store.reach) : null,
    author: author ?? null,
  });
}

/** Returns its uuid. */
export function insertBatch(store: Store, author: string | undefined, metadata?: object): string {
  const uuid = randomUuid(store);
  store.run(
    "INSERT INTO batches (uuid, author, status, metadata, created_at) VALUES (?, ?, 'draft', ?, ?)",
    [uuid, author ?? null, metadata ? JSON.stringify(redactFields(metadata)) : null, Date.now()],
  );
  return uuid;
}

export function findBatch(
  store: Store,
  author: string | undefined,
  uuid: string,
): Batch | undefined {
  return onlyMatch(
    uuid,
    select(store, author, 'uuid BETWEEN ? AND ? LIMIT 2', ...prefixRange(uuid.toLowerCase())),
  );
}

/** The latest first. */
export function batchesBefore(
  store: Store,
  author: string | undefined,
  { id, status, limit }: { id: number; status?: BatchStatus; limit: number },
): Batch[] {
  return select(
    store,
    author,
    'id < ? AND status = coalesce(?, status) ORDER BY id DESC LIMIT ?',
    id,
    status ?? null,
    limit,
  );
}

/** One at a time, in the order of their start, so that a thread keeps its order across batches too. */
export function runningBatch(store: Store): Batch | undefined {
  return select(
    store,
    undefined,
    "status IN ('queued', 'processing') ORDER BY started_at, id LIMIT 1",
  )[0];
}

export function startBatch(store: Store, id: number): void {
  store.run(
    `UPDATE batches SET status = 'queued',
                        started_at = max(?, (SELECT coalesce(max(started_at), 0) + 1 FROM batches))
     WHERE id = ?`,
    Date.now(),
    id,
  );
  store.run(
    "UPDATE batch_items SET status = 'queued' WHERE batch_id = ? AND status = 'pending'",
    id,
  );
}

export function markBatch(store: Store, id: number, status: BatchStatus): void {
  const completedAt = status === 'processing' ? null : Date.now();
  store.run(
    'UPDATE batches SET status = ?, completed_at = ? WHERE id = ?',
    status,
    completedAt,
    id,
  );
}

export function deleteBatchRow(store: Store, id: number): void {
  store.run('DELETE FROM batches WHERE id = ?', id);
}

export function insertItem(
  store: Store,
  batchId: number,
  item: Omit<Item, 'status' | 'uuid'>,
): void {
  store.run(
    `INSERT INTO batch_items (batch_id, position, project_id, status, error, thread, episode)
     VALUES (@batchId, @position, @projectId, 'pending', @error, @thread, @episode)`,
    { ...item, batchId },
  );
}

export function itemsFrom(
  store: Store,
  batchId: number,
  { position, status, limit }: { position: number; status?: ItemStatus; limit: number },
): Iterable<Item> {
  return store.db
    .prepare(
      `SELECT position, project_id AS projectId, status, uuid, error, thread, episode FROM batch_items
       WHERE batch_id = @batchId AND position >= @position ${status ? 'AND status = @status' : ''}
       ORDER BY position LIMIT @limit`,
    )
    .iterate({ batchId, position, status, limit }) as Iterable<Item>;
}

/** One that failed keeps its text, so that it can be tried again. */
export function finishItem(
  store: Store,
  batchId: number,
  { position, status, uuid, error }: Pick<Item, 'position' | 'status' | 'uuid' | 'error'>,
): void {
  store.run(
    `UPDATE batch_items SET status = @status, uuid = @uuid, error = @error,
       thread = iif(@status = 'failed', thread, NULL), episode = iif(@status = 'failed', episode, NULL)
     WHERE batch_id = @batchId AND position = @position`,
    { status, uuid, error, batchId, position },
  );
}

export function countItems(store: Store, batchId: number): Partial<Record<ItemStatus, number>> {
  const rows = store.all<{ status: ItemStatus; items: number }>(
    'SELECT status, count(*) AS items FROM batch_items WHERE batch_id = ? GROUP BY status',
    batchId,
  );
  return Object.fromEntries(rows.map(({ status, items }) => [status, items]));
}

export function projectIdsOf(store: Store, batchId: number): number[] {
  return store.column('SELECT DISTINCT project_id FROM batch_items WHERE batch_id = ?', batchId);
}

/** What still waits for a thread is forgotten with it. Returns how many items that was. */
export function skipItemsFor(store: Store, threadName: string): number {
  return store.run(
    `UPDATE batch_items SET status = 'skipped', thread = NULL, episode = NULL
     WHERE thread = @threadName AND (@reach IS NULL OR project_id IN (SELECT value FROM json_each(@reach)))`,
    { threadName, reach: store.reach ? list(store.reach) : null },
  );
}

export function moveItems(store: Store, fromProjectId: number, toProjectId: number): void {
  store.run(
    'UPDATE batch_items SET project_id = ? WHERE project_id = ?',
    toProjectId,
    fromProjectId,
  );
}

/** For a thread that has left a project: the items that are bound for it follow. */
export function moveItemsOfThread(store: Store, threadId: number, fromProjectId: number): void {
  store.run(
    `UPDATE batch_items SET project_id = t.project_id FROM threads t
     WHERE t.id = ? AND thread = t.name AND batch_items.project_id = ?`,
    [threadId, fromProjectId],
  );
}

export function countRetriable(store: Store, batchId: number): number {
  return store.count(`SELECT count(*) FROM batch_items WHERE ${RETRIABLE}`, batchId);
}

export function requeueFailed(store: Store, batchId: number): void {
  store.run(`UPDATE batch_items SET status = 'queued', error = NULL WHERE ${RETRIABLE}`, batchId);
  markBatch(store, batchId, 'processing');
}
