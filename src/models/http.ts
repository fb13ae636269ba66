import { getProxyForUrl } from 'proxy-from-env';
import type { Dispatcher } from 'undici';
import { codeOf, messageOf } from '../errors.js';

const proxies = new Map<string, Dispatcher>();

/** `fetch`, through the proxy that HTTPS_PROXY, HTTP_PROXY and NO_PROXY name. Node's own ignores them. */
export async function fetchByProxy(
  url: string | URL | Request,
  init?: RequestInit,
): Promise<Response> {
  const proxy = getProxyForUrl(url instanceof Request ? url.url : String(url));
  if (!proxy) return fetch(url, init);
  const undici = await import('undici');
  const dispatcher = proxies.get(proxy) ?? new undici.ProxyAgent(proxy);
  proxies.set(proxy, dispatcher);
  // The package's types are Node's own in all but name.
  return undici.fetch(url, { ...init, dispatcher });
}

/** A failed request says only "fetch failed". What went wrong is at the end of its causes. */
export function rootCause(error: unknown): string {
  return error instanceof Error && error.cause instanceof Error
    ? rootCause(error.cause)
    : messageOf(error) || codeOf(error);
}

/** For messages: a URL may carry a password or a token. */
export function shownUrl(url: string): string {
  const { origin, pathname } = new URL(url);
  return (origin + pathname).replace(/\/+$/, '');
}
