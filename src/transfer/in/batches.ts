import { redacted } from '../../archive/append.js';
import { redact, redactFields } from '../../archive/redact.js';
import { BATCH_JOB, enqueue } from '../../store/jobs.js';
import { requestScrub } from '../../store/scrub.js';
import type { RecordOf } from '../records.js';
import type { Restoring } from './state.js';

/** As a draft, so that no server starts on it before its last item is in. */
export function restoreBatch({ store }: Restoring, given: RecordOf<'batch'>): void {
  const { uuid, author = null, metadata, createdAt } = given;
  store.run(
    "INSERT OR IGNORE INTO batches (uuid, author, status, metadata, created_at) VALUES (?, ?, 'draft', ?, ?)",
    [uuid, author, metadata ? JSON.stringify(redactFields(metadata)) : null, createdAt],
  );
}

export function restoreBatchItem(state: Restoring, given: RecordOf<'batch-item'>): void {
  const project = state.project(given.project);
  if (!project) return;
  const { batch, position, uuid = null, error = null, thread, episode } = given;
  const isForgotten = thread !== undefined && state.barredAt(['thread', thread]) > 0;
  const waiting = isForgotten
    ? { status: 'skipped', thread: null, episode: null }
    : {
        status: given.status,
        thread: thread === undefined ? null : redact(thread),
        episode: episode ? JSON.stringify(redacted(episode)) : null,
      };
  const item = { ...waiting, batch, position, projectId: project.id, uuid, error };
  state.store.run(
    `INSERT OR IGNORE INTO batch_items (batch_id, position, project_id, status, uuid, error, thread, episode)
     SELECT id, @position, @projectId, @status, @uuid, @error, @thread, @episode
     FROM batches WHERE uuid = @batch AND status = 'draft'`,
    item,
  );
  // What the file has stored, and perhaps forgotten since, must not still wait here.
  const wasWaiting =
    ['succeeded', 'skipped'].includes(given.status) &&
    state.store.run(
      `UPDATE batch_items SET status = @status, uuid = @uuid, error = NULL, thread = NULL, episode = NULL
       WHERE batch_id = (SELECT id FROM batches WHERE uuid = @batch) AND position = @position
         AND episode IS NOT NULL`,
      item,
    ) > 0;
  if (wasWaiting) requestScrub(state.store);
}

export function finishBatch({ store }: Restoring, given: RecordOf<'batch'>): void {
  const { uuid, status, startedAt = null, completedAt = null } = given;
  if (status === 'draft') return;
  const isChanged = store.run(
    `UPDATE batches SET status = ?, started_at = ?, completed_at = ?
     WHERE uuid = ? AND status = 'draft'
       AND NOT EXISTS (SELECT 1 FROM batch_items WHERE batch_id = id AND status = 'pending')`,
    [status, startedAt, completedAt, uuid],
  );
  if (isChanged && completedAt === null) enqueue(store, BATCH_JOB);
}
