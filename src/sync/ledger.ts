import type { Store } from '../store/store.js';
import type { RecordKind } from './records.js';
import type { Stream } from './streams.js';

// Every record of a stream that this replica knows, and the local row that it stands for. Triggers
// mark a record as forgotten and unsent when its row goes, by whatever way.

export interface Entry {
  readonly id: string;
  readonly kind: RecordKind;
  /** Of its evidence, ending or episode. Null once it is forgotten. */
  readonly rowId: number | null;
  /** A statement's key. */
  readonly subject?: string | null;
  /** An episode's is made from the archive when it is needed. */
  readonly body?: string | null;
}

const SELECT = 'SELECT id, kind, row_id AS rowId, subject, body FROM shared';

export function entryOf(store: Store, stream: Stream, id: string): Entry | undefined {
  return store.get(`${SELECT} WHERE stream_id = ? AND id = ?`, stream.id, id);
}

export function statementIdOf(
  store: Store,
  stream: Stream,
  evidenceId: number,
): string | undefined {
  return store.value(
    "SELECT id FROM shared WHERE kind = 'statement' AND row_id = ? AND +stream_id = ?",
    evidenceId,
    stream.id,
  );
}

export function saveEntry(store: Store, stream: Stream, entry: Entry, isSent: boolean): void {
  store.run(
    `INSERT INTO shared (stream_id, id, kind, row_id, is_sent, is_unsettled, subject, body)
     VALUES (@streamId, @id, @kind, @rowId, @isSent, @subject IS NOT NULL, @subject, @body)
     ON CONFLICT DO UPDATE SET row_id = @rowId, is_sent = @isSent, body = @body,
                               is_unsettled = subject IS NOT NULL`,
    { subject: null, body: null, ...entry, streamId: stream.id, isSent: Number(isSent) },
  );
}

/** In the order that they were made, so that none comes before what it refers to. */
export function unsentEntries(store: Store, stream: Stream, limit = -1): Entry[] {
  return store.all(
    `${SELECT} INDEXED BY shared_unsent WHERE stream_id = ? AND NOT is_sent ORDER BY place LIMIT ?`,
    stream.id,
    limit,
  );
}

export function unsentLosses(store: Store, stream: Stream): Entry[] {
  return store.all(
    `${SELECT} INDEXED BY shared_unsent WHERE stream_id = ? AND NOT is_sent AND row_id IS NULL LIMIT 1000`,
    stream.id,
  );
}

export function hasStatement(store: Store, stream: Stream, key: string): boolean {
  return Boolean(
    store.value('SELECT 1 FROM shared WHERE subject = ? AND +stream_id = ?', key, stream.id),
  );
}

export function countUnsent(store: Store, stream: Stream): number {
  return store.count(
    'SELECT count(*) FROM shared INDEXED BY shared_unsent WHERE stream_id = ? AND NOT is_sent',
    stream.id,
  );
}

/** One that was forgotten while it was on its way stays unsent. */
export function markSent(store: Store, stream: Stream, { id, rowId }: Entry): void {
  store.run(
    'UPDATE shared SET is_sent = 1 WHERE stream_id = ? AND id = ? AND row_id IS ?',
    stream.id,
    id,
    rowId,
  );
}

export function markAllUnsent(store: Store, stream: Stream): void {
  store.run('UPDATE shared SET is_sent = 0 WHERE stream_id = ?', stream.id);
}

/** The key of a statement that has gained, lost or moved a record since it was last agreed. */
export function nextUnsettled(store: Store, stream: Stream): string | undefined {
  return store.value(
    'SELECT subject FROM shared INDEXED BY shared_unsettled WHERE stream_id = ? AND is_unsettled LIMIT 1',
    stream.id,
  );
}

export function markSettled(store: Store, stream: Stream, subject: string): void {
  store.run(
    'UPDATE shared SET is_unsettled = 0 WHERE subject = ? AND +stream_id = ? AND +is_unsettled',
    subject,
    stream.id,
  );
}

/** From both of the project's streams. */
export function statementsWithKey(
  store: Store,
  projectId: number,
  key: string,
): { evidenceId: number; body: string }[] {
  return store.all(
    `SELECT row_id AS evidenceId, body FROM shared CROSS JOIN streams s ON s.id = stream_id
     WHERE subject = ? AND s.project_id = ? AND row_id IS NOT NULL GROUP BY row_id`,
    key,
    projectId,
  );
}

/** Whether a replica may hold this evidence, and so would forget it if it were deleted here. */
export function isShared(store: Store, evidenceId: number): boolean {
  return Boolean(
    store.value("SELECT 1 FROM shared WHERE kind = 'statement' AND row_id = ?", evidenceId),
  );
}
