import { randomBytes, randomUUID } from 'node:crypto';
import type { DeliverySummary, WebhookSummary } from '../api/admin.js';
import { DEFAULTS, LIMITS } from '../api/limits.js';
import { WEBHOOK_EVENTS, type WebhookEvent } from '../api/vocabulary.js';
import { projectById } from '../archive/projects.js';
import { ourCommand } from '../config/command.js';
import { quote, ThreadloreError } from '../errors.js';
import { shownUrl } from '../models/http.js';
import { countDeliveries, findDelivery, recentDeliveries, replay } from '../store/outbox.js';
import type { Store } from '../store/store.js';
import {
  allWebhooks,
  deleteWebhook,
  enableWebhook,
  findWebhook,
  insertWebhook,
  type Webhook,
} from '../store/webhooks.js';
import { formatTime } from '../time.js';
import { writeScope } from './scope.js';
import type { Session } from './session.js';

export function addWebhook(
  session: Session,
  {
    url,
    events = WEBHOOK_EVENTS,
    project,
  }: { url: string; events?: readonly string[]; project?: string },
): WebhookSummary & { secret: string; notice?: string } {
  const { store } = session;
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (
    !parsed ||
    url.length > LIMITS.pathCharacters ||
    !['http:', 'https:'].includes(parsed.protocol) ||
    parsed.username ||
    parsed.password
  )
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      'Give an http or https URL of at most 4,096 characters, with no user or password in it. The signature shows who sends.',
    );
  const unknown = events.find((event) => !WEBHOOK_EVENTS.some((known) => known === event));
  if (unknown !== undefined)
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      `There is no event ${quote(unknown)}. Use one of ${WEBHOOK_EVENTS.join(', ')}.`,
    );

  const [uuid, secret] = [randomUUID(), `whsec_${randomBytes(32).toString('base64')}`];
  return store.write(() => {
    const scope = project === undefined ? undefined : writeScope(session, project);
    const wanted = WEBHOOK_EVENTS.filter((event) => events.includes(event));
    insertWebhook(store, {
      uuid,
      url: parsed.href,
      events: wanted,
      projectId: scope?.project.id ?? null,
      secret,
    });
    return {
      ...summaryOf(store, requireWebhook(store, uuid)),
      secret,
      ...(scope?.notice && { notice: scope.notice }),
    };
  });
}

export function listWebhooks({ store }: Session): { webhooks: WebhookSummary[] } {
  return { webhooks: allWebhooks(store).map((webhook) => summaryOf(store, webhook)) };
}

/** While one is off, nothing new is kept for it, and what waits goes on waiting. */
export function switchWebhook({ store }: Session, id: string, isEnabled: boolean): WebhookSummary {
  store.write(() => enableWebhook(store, requireWebhook(store, id).id, isEnabled));
  return summaryOf(store, requireWebhook(store, id));
}

export function removeWebhook({ store }: Session, id: string): { id: string } {
  const webhook = requireWebhook(store, id);
  store.write(() => deleteWebhook(store, webhook.id));
  return { id: webhook.uuid };
}

export function listDeliveries(
  { store }: Session,
  { id, limit = DEFAULTS.listLength }: { id?: string; limit?: number },
): { deliveries: DeliverySummary[] } {
  if (!Number.isSafeInteger(limit) || limit < 1)
    throw new ThreadloreError('INVALID_ARGUMENT', 'limit must be a whole number, at least 1.');
  const uuids = new Map(allWebhooks(store).map((webhook) => [webhook.id, webhook.uuid]));
  const found = recentDeliveries(
    store,
    id === undefined ? undefined : requireWebhook(store, id).id,
    limit,
  );
  return {
    deliveries: found.map(
      ({ uuid, webhookId, event, status, createdAt, dueAt, attempts, data }) => ({
        id: uuid,
        webhookId: uuids.get(webhookId) ?? '',
        event,
        status,
        createdAt: formatTime(createdAt),
        ...(status === 'pending' && { nextAttemptAt: formatTime(dueAt) }),
        attempts: JSON.parse(attempts) as DeliverySummary['attempts'],
        data: JSON.parse(data) as object,
      }),
    ),
  };
}

/** Sends one delivery again, or all of a webhook's that failed, and waits for the answers. */
export async function replayDeliveries(
  { store, courier }: Session,
  id: string,
): Promise<{ replayed: number }> {
  const delivery = findDelivery(store, id);
  const webhook = delivery
    ? allWebhooks(store).find((each) => each.id === delivery.webhookId)
    : requireWebhook(store, id);
  if (!webhook?.isEnabled)
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      `That webhook is disabled. First run "${ourCommand(`webhooks enable ${webhook?.uuid.slice(0, 8)}`)}".`,
    );
  const replayed = store.write(() =>
    replay(store, delivery ? { id: delivery.id } : { webhookId: webhook.id }),
  );
  await courier.drain();
  return { replayed };
}

function requireWebhook(store: Store, id: string): Webhook {
  const webhook = findWebhook(store, id);
  if (webhook) return webhook;
  throw new ThreadloreError(
    'NOT_FOUND',
    `No webhook has the id ${quote(id)}. "${ourCommand('webhooks')}" lists them.`,
  );
}

function summaryOf(
  store: Store,
  { id, uuid, url, events, projectId, isEnabled, createdAt }: Webhook,
): WebhookSummary {
  return {
    id: uuid,
    url: shownUrl(url),
    events: JSON.parse(events) as WebhookEvent[],
    ...(projectId !== null && { project: projectById(store, projectId)?.name }),
    enabled: isEnabled === 1,
    pending: countDeliveries(store, id, 'pending'),
    failed: countDeliveries(store, id, 'failed'),
    createdAt: formatTime(createdAt),
  };
}
