import type OpenAI from 'openai';
import type { APIError } from 'openai';
import { oneLine } from '../text/clip.js';
import { isOverQuota, troubleIn, type Trouble } from './diagnose.js';
import { ownWords } from './error-body.js';
import { fetchByProxy, rootCause } from './http.js';

/** What the client throws. It has a status only if an answer came. */
export type Rejection = Partial<Pick<APIError, 'status' | 'headers' | 'error'>>;

/** A client that sends this key and no other. */
export async function openAiClient(baseUrl: string, key: string | undefined): Promise<OpenAI> {
  const { OpenAI } = await import('openai');
  // In place of the client's own, which would tell any host what the OPENAI_* variables hold.
  const headers = {
    'content-type': 'application/json',
    ...(key && { authorization: `Bearer ${key}` }),
  };
  return new OpenAI({
    baseURL: baseUrl,
    apiKey: key ?? 'none',
    logLevel: 'off',
    fetch: async (url, init) => withReadableError(await fetchByProxy(url, { ...init, headers })),
  });
}

/** Providers echo a wrong key in their errors. */
export function causeWithout(key: string | undefined, error: unknown): string {
  return oneLine(key ? rootCause(error).replaceAll(key, '[REDACTED]') : rootCause(error));
}

/** `sent` is the text of the request, which an error may repeat. */
export function troubleOf(rejection: unknown, sent: string): Trouble | undefined {
  const { status } = rejection as Rejection;
  if (status === undefined) return undefined;
  if (status === 402) return 'spent';
  if (status === 413) return 'too-large';
  const said = providersWords(rejection, sent);
  const trouble = troubleIn(said);
  if (trouble === 'too-large') return status === 400 ? trouble : undefined;
  // A filter that is out of order, or is asked too often, has not judged the text.
  if (trouble === 'refused' && ([401, 404, 408, 429].includes(status) || status > 500))
    return undefined;
  return trouble ?? (status === 400 && isOverQuota(said) ? 'spent' : undefined);
}

/** What the provider itself says in a rejection, with none of our words or the model's. */
export function providersWords(rejection: unknown, sent: string): string {
  return ownWords((rejection as Rejection).error ?? rootCause(rejection), sent);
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
