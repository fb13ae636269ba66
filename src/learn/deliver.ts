import { createHmac } from 'node:crypto';
import { redact } from '../archive/redact.js';
import { fetchByProxy, rootCause } from '../models/http.js';
import { VERSION } from '../package.js';
import type { Attempt, Delivery } from '../store/outbox.js';
import type { Webhook } from '../store/webhooks.js';
import { formatTime } from '../time.js';

const TIMEOUT_MS = 15_000;

/** Posts a delivery once, signed as Standard Webhooks and Svix have it. It never rejects. */
export async function deliver(
  { url, secret }: Webhook,
  { uuid, event, createdAt, data }: Delivery,
  closed: AbortSignal,
): Promise<Attempt> {
  const now = Date.now();
  const body = JSON.stringify({
    type: event,
    timestamp: formatTime(createdAt),
    data: JSON.parse(data) as object,
  });
  const timestamp = String(Math.floor(now / 1000));
  const key = Buffer.from(secret.replace(/^whsec_/, ''), 'base64');
  const signature = `v1,${createHmac('sha256', key).update(`${uuid}.${timestamp}.${body}`).digest('base64')}`;
  const signed = ['svix', 'webhook'].flatMap((prefix) =>
    Object.entries({ id: uuid, timestamp, signature }).map(([name, value]): [string, string] => [
      `${prefix}-${name}`,
      value,
    ]),
  );

  const abort = new AbortController();
  const stop = (): void => abort.abort();
  const timer = setTimeout(stop, TIMEOUT_MS);
  closed.addEventListener('abort', stop);
  const at = formatTime(now);
  try {
    const response = await fetchByProxy(url, {
      method: 'POST',
      headers: {
        'content-type': 'application/json',
        'user-agent': `Threadlore/${VERSION}`,
        ...Object.fromEntries(signed),
      },
      body,
      // A redirect would lead where the owner did not point us.
      redirect: 'manual',
      signal: abort.signal,
    });
    await response.body?.cancel();
    return {
      at,
      status: response.status,
      ...(!response.ok && { error: `It answered ${response.status}.` }),
    };
  } catch (error) {
    return {
      at,
      error: abort.signal.aborted
        ? `It gave no answer in ${TIMEOUT_MS / 1000} seconds.`
        : `It could not be reached: ${redact(rootCause(error))}.`,
    };
  } finally {
    clearTimeout(timer);
    closed.removeEventListener('abort', stop);
  }
}
