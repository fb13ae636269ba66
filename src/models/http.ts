import { getProxyForUrl } from 'proxy-from-env';
import type { Dispatcher } from 'undici';
import { codeOf, messageOf } from '../errors.js';

/** As `URL` spells them. A proxy would take these for itself. */
const THIS_MACHINE =
  /^(?:(?:.+\.)?localhost\.?|127(?:\.\d+){3}|0\.0\.0\.0|\[::(?:1|ffff:7f[\da-f]{2}:[\da-f]+)?\])$/;

/** `fetch` would give up after five minutes of silence. Each caller's signal sets its own limit. */
const PATIENT = { headersTimeout: 0, bodyTimeout: 0 } as const;

/** By proxy. */
const dispatchers = new Map<string, Dispatcher>();

/** The proxy that HTTPS_PROXY, HTTP_PROXY and NO_PROXY name for a URL. Empty if none, as for this machine. */
export function proxyFor(url: string): string {
  return URL.canParse(url) && THIS_MACHINE.test(new URL(url).hostname) ? '' : getProxyForUrl(url);
}

/** `fetch`, through that proxy. Node's own ignores those variables. */
export async function fetchByProxy(
  url: string | URL | Request,
  init?: RequestInit,
): Promise<Response> {
  const proxy = proxyFor(url instanceof Request ? url.url : String(url));
  const undici = await import('undici');
  const dispatcher =
    dispatchers.get(proxy) ??
    (proxy ? new undici.ProxyAgent({ uri: proxy, ...PATIENT }) : new undici.Agent(PATIENT));
  dispatchers.set(proxy, dispatcher);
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
