import type OpenAI from 'openai';
import { oneLine } from '../text/clip.js';
import { fetchByProxy, rootCause } from './http.js';

const LOOPBACK = /^(?:localhost|127(?:\.\d+){3}|\[::1\])$/;

/** A client that sends this key and no other. */
export async function openAiClient(baseUrl: string, key: string | undefined): Promise<OpenAI> {
  const { OpenAI } = await import('openai');
  const send = LOOPBACK.test(new URL(baseUrl).hostname) ? fetch : fetchByProxy;
  // In place of the client's own, which would tell any host what the OPENAI_* variables hold.
  const headers = {
    'content-type': 'application/json',
    ...(key && { authorization: `Bearer ${key}` }),
  };
  return new OpenAI({
    baseURL: baseUrl,
    apiKey: key ?? 'none',
    logLevel: 'off',
    fetch: async (url, init) => withReadableError(await send(url, { ...init, headers })),
  });
}

/** Providers echo a wrong key in their errors. */
export function causeWithout(key: string | undefined, error: unknown): string {
  return oneLine(key ? rootCause(error).replaceAll(key, '[REDACTED]') : rootCause(error));
}

/** The client reads only `{error}`. Google puts that in a list, and others leave the wrapper out. */
async function withReadableError(response: Response): Promise<Response> {
  if (response.ok || !response.headers.get('content-type')?.includes('json')) return response;
  const body = (await response.text()).trim().replace(/^\[([^]*)\]$/, '$1');
  const { status, headers } = response;
  return new Response(/^\s*\{[^]*"error"\s*:/.test(body) ? body : `{"error":${body || 'null'}}`, {
    status,
    headers: [...headers],
  });
}
