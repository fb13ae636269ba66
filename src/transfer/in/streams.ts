import { redactFields } from '../../archive/redact.js';
import { idKnownAs } from '../../archive/sightings.js';
import type { RecordOf } from '../records.js';
import type { Restoring } from './state.js';

/**
 * It comes back turned off, since a file must not decide what leaves this machine,
 * and with its cursors at the start, from where a sync passes over all that its ledger knows.
 */
export function restoreStream(
  state: Restoring,
  given: RecordOf<'stream'>,
): { id: number; isNew: boolean } {
  const { store } = state;
  const stream = { ...given, projectId: state.project(given.project ?? '')?.id ?? null };
  const known = store.value<number>(
    `SELECT id FROM streams WHERE name = @name AND key = @key AND coalesce(project_id = @projectId, TRUE)
     ORDER BY project_id IS NULL`,
    stream,
  );
  if (known !== undefined) return { id: known, isNew: false };
  // If the project is shared under another key by now, this one serves only to take back what it sent.
  const id = store.insert(
    `INSERT INTO streams (project_id, name, key, author, is_on)
       VALUES (iif(EXISTS (SELECT 1 FROM streams WHERE project_id = @projectId AND name = @name), NULL, @projectId),
               @name, @key, @author, 0)`,
    stream,
  );
  return { id, isNew: true };
}

export function restoreShared(state: Restoring, streamId: number, given: RecordOf<'shared'>): void {
  const rowId = rowIdOf(state, given);
  // It is forgotten here, which the next pull finds out.
  if (rowId === undefined) return;
  const { id, kind, isSent, subject = null, body = null } = given;
  const masked =
    kind === 'statement' && body ? JSON.stringify(redactFields(JSON.parse(body))) : body;
  state.store.run(
    `INSERT OR IGNORE INTO shared (stream_id, id, kind, row_id, is_sent, is_unsettled, subject, body)
     VALUES (@streamId, @id, @kind, @rowId, @isSent, @subject IS NOT NULL, @subject, @body)`,
    {
      streamId,
      id,
      kind,
      rowId,
      isSent: Number(isSent),
      subject,
      body: rowId === null ? null : masked,
    },
  );
}

function rowIdOf(
  state: Restoring,
  { kind, body, statement, ending, episode }: RecordOf<'shared'>,
): number | null | undefined {
  const { store } = state;
  if (!statement && !ending && !episode) return null;
  if (kind === 'episode') return idKnownAs(store, episode ?? '');
  if (body === undefined) return undefined;
  if (kind === 'statement') return statement && state.evidenceId(statement);
  return store.value('SELECT id FROM endings WHERE turn = ?', ending ?? '');
}
