import { projectById } from '../../archive/projects.js';
import { ourCommand } from '../../config/command.js';
import { quote } from '../../errors.js';
import type { Store } from '../../store/store.js';
import { allTokens, grantsOf } from '../../store/tokens.js';
import { allWebhooks } from '../../store/webhooks.js';
import type { RecordOf } from '../records.js';
import type { Restoring } from './state.js';

/**
 * Brings tokens, webhooks and sharing back from a copy of a store; no export has the first two. Each
 * comes back only for the very project that it was given, and not for one that this was joined to.
 */
export function restoreAccess(
  state: Restoring,
  from: Store,
  sharing: ReadonlyMap<number, RecordOf<'stream'>>,
  wasEmpty: boolean,
): void {
  const { store } = state;
  const sameProject = (uuid = ''): number | undefined => {
    const project = state.project(uuid);
    return project?.uuid === uuid ? project.id : undefined;
  };
  const idHere = (projectId: number): number | undefined =>
    sameProject(projectById(from, projectId)?.uuid);

  for (const token of allTokens(from)) {
    const grants = grantsOf(from, token.id).map(idHere);
    const isWhole = grants.length > 0 && !grants.includes(undefined);
    const id = store.value<number>(
      `INSERT OR IGNORE INTO tokens (uuid, digest, user, created_at, revoked_at)
       VALUES (@uuid, @digest, @user, @createdAt, @revokedAt) RETURNING id`,
      {
        ...token,
        digest: from.value('SELECT digest FROM tokens WHERE id = ?', token.id),
        revokedAt: token.revokedAt ?? (isWhole ? null : Date.now()),
      },
    );
    if (id !== undefined && token.revokedAt === null && !isWhole)
      state.notices.push(
        `The token of ${quote(token.user)} came back revoked, since its projects hold more here. Make a new one.`,
      );
    for (const projectId of id !== undefined && isWhole ? grants : [])
      store.run('INSERT INTO grants VALUES (?, ?)', id, projectId);
  }
  for (const webhook of allWebhooks(from)) {
    const projectId = webhook.projectId === null ? null : idHere(webhook.projectId);
    if (projectId === undefined) continue;
    // A store that is in use may have had it removed since.
    const isAdded = store.run(
      `INSERT OR IGNORE INTO webhooks (uuid, url, events, project_id, secret, is_enabled, created_at)
       VALUES (@uuid, @url, @events, @projectId, @secret, @isEnabled, @createdAt)`,
      { ...webhook, projectId, isEnabled: wasEmpty ? webhook.isEnabled : 0 },
    );
    if (isAdded && webhook.isEnabled && !wasEmpty)
      state.notices.push(
        `A webhook came back, turned off. "${ourCommand(`webhooks enable ${webhook.uuid.slice(0, 8)}`)}" turns it on.`,
      );
  }
  for (const [id, { project }] of sharing)
    store.run(
      'UPDATE streams SET is_on = 1 WHERE id = ? AND project_id = ?',
      id,
      sameProject(project) ?? null,
    );
}
