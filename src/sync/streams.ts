import type { Store } from '../store/store.js';
import { groupBy } from '../text/group.js';

/** `facts` is for the team. `threads` is the archive, and what was learnt about one person or machine. */
type StreamName = 'facts' | 'threads';

/** One of a shared project's two logs on the server, and how far this replica is with it. */
export interface Stream {
  readonly id: number;
  readonly projectId: number;
  readonly name: StreamName;
  /** The project's name on the server. */
  readonly key: string;
  /** The name that this replica's own records go by. */
  readonly author: string;
  readonly isOn: number;
  /** The last rows that were looked at for sending. */
  readonly lastEvidence: number;
  readonly lastEnding: number;
  /** The last record that was pulled. */
  readonly cursor: number;
  /** The last record known to be on the server. If it is not there, the server has lost records. */
  readonly anchorSeq: number;
  readonly anchorId: string | null;
  /** The record version of the replica when records last had to wait. */
  readonly readBy: number;
  readonly waiting: number;
  readonly refused: number;
  readonly triedAt: number;
  readonly syncedAt: number | null;
  readonly error: string | null;
}

/** A shared project's live streams. It has `facts` always, and that gives its key and author. */
export interface Sharing {
  readonly facts: Stream;
  readonly streams: readonly Stream[];
}

export interface Position {
  readonly seq: number;
  readonly id: string;
}

const SELECT = `
  SELECT id, coalesce(project_id, 0) AS projectId, name, key, author, is_on AS isOn, last_evidence AS lastEvidence,
         last_ending AS lastEnding, cursor, anchor_seq AS anchorSeq, anchor_id AS anchorId,
         read_by AS readBy, waiting, refused, tried_at AS triedAt, synced_at AS syncedAt, error
  FROM streams`;

/** Threads come before facts, so that a fact finds the message that it came from. */
export function allStreams(store: Store): Stream[] {
  return store.all(`${SELECT} ORDER BY project_id, name DESC`);
}

export function liveStreams(store: Store): Stream[] {
  return allStreams(store).filter(({ isOn }) => isOn);
}

export function isProjectShared(store: Store, projectId: number): boolean {
  return liveStreams(store).some((stream) => stream.projectId === projectId);
}

export function sharings(store: Store): Sharing[] {
  return [...groupBy(liveStreams(store), ({ projectId }) => projectId).values()].flatMap(
    (streams) => {
      const facts = streams.find(({ name }) => name === 'facts');
      return facts ? { facts, streams } : [];
    },
  );
}

/** As it is now: another process may be syncing too, or have stopped the sharing. */
export function current(store: Store, { id }: Pick<Stream, 'id'>): Stream | undefined {
  return store.get(`${SELECT} WHERE id = ? AND is_on`, id);
}

/** Under a new key it is a new log, which lacks all that the old one has. */
export function openStream(
  store: Store,
  stream: Pick<Stream, 'projectId' | 'name' | 'key' | 'author'>,
): void {
  const oldId = store.value<number>(
    `UPDATE streams SET project_id = NULL, is_on = 0
     WHERE project_id = @projectId AND name = @name AND key != @key RETURNING id`,
    stream,
  );
  const id = store.value<number>(
    `INSERT INTO streams (project_id, name, key, author, is_on) VALUES (@projectId, @name, @key, @author, 1)
     ON CONFLICT DO UPDATE SET author = @author, is_on = 1, tried_at = 0, error = NULL RETURNING id`,
    stream,
  );
  store.run(
    `INSERT INTO shared (stream_id, id, kind, row_id, is_sent, is_unsettled, subject, body)
     SELECT ?, id, kind, row_id, 0, is_unsettled, subject, body FROM shared WHERE stream_id = ? ORDER BY place`,
    id,
    oldId ?? null,
  );
}

/** Their ledger stays, so that what they sent is still taken back when it is forgotten. */
export function closeStreams(store: Store, projectId: number, only?: StreamName): number {
  return store.run(
    'UPDATE streams SET is_on = 0 WHERE project_id = ? AND name = coalesce(?, name) AND is_on',
    projectId,
    only ?? null,
  );
}

export function markCollected(
  store: Store,
  stream: Pick<Stream, 'id' | 'lastEvidence' | 'lastEnding'>,
): void {
  store.run(
    'UPDATE streams SET last_evidence = @lastEvidence, last_ending = @lastEnding WHERE id = @id',
    stream,
  );
}

/** Call it before one project's rows move to another. The first stops sharing; the second must look at old rows again. */
export function mergeStreams(store: Store, fromProjectId: number, toProjectId: number): void {
  store.run('UPDATE streams SET project_id = NULL, is_on = 0 WHERE project_id = ?', fromProjectId);
  store.run('UPDATE threads SET collected_position = 0 WHERE project_id = ?', fromProjectId);
  store.run(
    'UPDATE streams SET last_evidence = 0, last_ending = 0 WHERE project_id = ?',
    toProjectId,
  );
}

export function markAnchor(store: Store, { id }: Stream, last: Position): void {
  store.run(
    'UPDATE streams SET anchor_seq = @seq, anchor_id = @last WHERE id = @id AND anchor_seq < @seq',
    { id, seq: last.seq, last: last.id },
  );
}

export function markPulled(store: Store, stream: Stream, last: Position): void {
  store.run('UPDATE streams SET cursor = max(cursor, ?) WHERE id = ?', last.seq, stream.id);
  markAnchor(store, stream, last);
}

export function addPassedOver(
  store: Store,
  { id }: Stream,
  counts: Pick<Stream, 'waiting' | 'refused' | 'readBy'>,
): void {
  store.run(
    `UPDATE streams SET waiting = waiting + @waiting, refused = refused + @refused, read_by = @readBy
     WHERE id = @id`,
    { ...counts, id },
  );
}

/** The next pull starts at the first record. Those that are known change nothing. */
export function rewind(store: Store, { id }: Stream): void {
  store.run(
    'UPDATE streams SET cursor = 0, anchor_seq = 0, anchor_id = NULL, waiting = 0, refused = 0 WHERE id = ?',
    id,
  );
}

export function markTried(store: Store): void {
  store.run('UPDATE streams SET tried_at = ? WHERE is_on', Date.now());
}

export function markOutcome(store: Store, { id }: Stream, error?: string): void {
  store.run(
    `UPDATE streams SET error = @error, tried_at = @now, synced_at = iif(@error IS NULL, @now, synced_at)
     WHERE id = @id`,
    { id, error: error ?? null, now: Date.now() },
  );
}
