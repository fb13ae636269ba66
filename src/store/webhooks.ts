import type { WebhookEvent } from '../api/vocabulary.js';
import { onlyMatch, prefixRange } from './ids.js';
import { list, type Store } from './store.js';

export interface Webhook {
  readonly id: number;
  readonly uuid: string;
  readonly url: string;
  /** As JSON. */
  readonly events: string;
  /** Null for every project. */
  readonly projectId: number | null;
  /** Kept as it is, since it must sign each delivery. */
  readonly secret: string;
  readonly isEnabled: number;
  readonly createdAt: number;
}

const SELECT = `
  SELECT id, uuid, url, events, project_id AS projectId, secret, is_enabled AS isEnabled,
         created_at AS createdAt
  FROM webhooks`;

export function allWebhooks(store: Store): Webhook[] {
  return store.all(`${SELECT} ORDER BY id`);
}

export function findWebhook(store: Store, uuid: string): Webhook | undefined {
  return onlyMatch(
    uuid,
    store.all<Webhook>(
      `${SELECT} WHERE uuid BETWEEN ? AND ? LIMIT 2`,
      ...prefixRange(uuid.toLowerCase()),
    ),
  );
}

/** With no projects, the event concerns the whole store. */
export function webhookIdsFor(
  store: Store,
  event: WebhookEvent,
  projectIds?: readonly number[],
): number[] {
  return store.column(
    `SELECT id FROM webhooks
     WHERE is_enabled AND instr(events, json_quote(@event))
       AND (project_id IS NULL OR @projects IS NULL OR instr(@projects, ',' || project_id || ','))`,
    { event, projects: projectIds ? `,${projectIds.join()},` : null },
  );
}

export function insertWebhook(
  store: Store,
  webhook: Pick<Webhook, 'uuid' | 'url' | 'projectId' | 'secret'> & {
    events: readonly WebhookEvent[];
  },
): void {
  store.run(
    `INSERT INTO webhooks (uuid, url, events, project_id, secret, is_enabled, created_at)
     VALUES (@uuid, @url, @events, @projectId, @secret, 1, @now)`,
    { ...webhook, events: list(webhook.events), now: Date.now() },
  );
}

export function enableWebhook(store: Store, id: number, isEnabled: boolean): void {
  store.run('UPDATE webhooks SET is_enabled = ? WHERE id = ?', Number(isEnabled), id);
}

export function deleteWebhook(store: Store, id: number): void {
  store.run('DELETE FROM webhooks WHERE id = ?', id);
}

export function moveWebhooks(store: Store, fromProjectId: number, toProjectId: number): void {
  store.run('UPDATE webhooks SET project_id = ? WHERE project_id = ?', toProjectId, fromProjectId);
}
