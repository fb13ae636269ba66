import type {
  ChatCompletion,
  ChatCompletionCreateParamsNonStreaming as Body,
} from 'openai/resources/chat/completions';
import { clip } from '../text/clip.js';
import { causeWithout, openAiClient, providersWords, troubleOf, type Rejection } from './client.js';
import { Credentials, OUR_KEY, type CredentialSource } from './credentials.js';
import { isFiltered, REMEDIES } from './diagnose.js';
import { shownUrl } from './http.js';
import {
  ModelFailure,
  type LanguageModel,
  type ModelReply,
  type ModelRequest,
} from './language-model.js';
import type { Provider } from './providers.js';

type Endpoint = Provider & { readonly baseUrl: string; readonly model: string };

/** With what others put in a 200: Gemini's verdict on the prompt, and a gateway's late error. */
interface Completion extends Partial<Pick<ChatCompletion, 'usage'>> {
  readonly choices?: (Partial<ChatCompletion.Choice> & Pick<Completion, 'error'>)[] | null;
  readonly promptFeedback?: { readonly blockReason?: string };
  readonly error?: { readonly code?: number | string; readonly message?: string };
}

/** What an endpoint has been found to take. Which it is can depend on the model behind it. */
interface Dialect {
  format: 'json_schema' | 'json_object' | 'text';
  outputLimit: 'max_tokens' | 'max_completion_tokens';
  effort: Provider['effort'];
}

const MOST_ADJUSTMENTS = 5;
/** The caller's signal sets the real limit. */
const TIMEOUT_MS = 600_000;

/** An OpenAI-compatible `/chat/completions`. */
export function chatModel(endpoint: Endpoint, source: CredentialSource): LanguageModel {
  const credentials = new Credentials(source, endpoint);
  const dialect: Dialect = {
    format: endpoint.ignoresSchema ? 'text' : 'json_schema',
    outputLimit: endpoint.outputLimit ?? 'max_tokens',
    effort: endpoint.effort,
  };
  return async (request) => {
    for (let adjustments = 0; ; adjustments++) {
      const key = await credentials.key(request.signal);
      try {
        const client = await openAiClient(endpoint.baseUrl, key);
        // The client's own retries would cut a long Retry-After short.
        const options = { signal: request.signal, maxRetries: 0, timeout: TIMEOUT_MS };
        return replyOf(
          await client.chat.completions.create(bodyOf(endpoint, dialect, request), options),
        );
      } catch (error) {
        const [rejection, cause] = [error as Rejection, causeWithout(key, error)];
        const sent = `${request.system}\n${request.user}`;
        const isMended =
          rejection.status === 401
            ? credentials.dropToken() && adjustments === 0
            : [400, 422].includes(rejection.status ?? 0) &&
              !troubleOf(rejection, sent) &&
              adjust(dialect, cause);
        if (!isMended || adjustments >= MOST_ADJUSTMENTS)
          throw failureOf(endpoint, rejection, cause, sent);
      }
    }
  };
}

function bodyOf({ model }: Endpoint, dialect: Dialect, request: ModelRequest): Body {
  const { system, user, schema, mostOutputTokens } = request;
  return {
    model,
    messages: [
      { role: 'system', content: system },
      { role: 'user', content: user },
    ],
    [dialect.outputLimit]: mostOutputTokens,
    ...(dialect.effort && { reasoning_effort: dialect.effort }),
    ...(dialect.format === 'json_object' && { response_format: { type: 'json_object' } }),
    ...(dialect.format === 'json_schema' && {
      response_format: {
        type: 'json_schema',
        json_schema: { name: 'reply', strict: true, schema },
      },
    }),
  };
}

/** Gives up the parameter that an error names. Returns whether there was one. */
function adjust(dialect: Dialect, cause: string): boolean {
  if (dialect.effort && /reasoning|think/i.test(cause)) dialect.effort = undefined;
  else if (dialect.outputLimit === 'max_tokens' && cause.includes('max_completion_tokens'))
    dialect.outputLimit = 'max_completion_tokens';
  else if (dialect.format !== 'text' && /response.?format|schema|json/i.test(cause))
    dialect.format = dialect.format === 'json_schema' ? 'json_object' : 'text';
  else return false;
  return true;
}

function replyOf(completion: Completion | null): ModelReply {
  const choice = completion?.choices?.[0];
  const error = completion?.error ?? choice?.error;
  if (error) {
    const status = /^4\d\d$/.test(String(error.code)) ? Number(error.code) : 500;
    throw Object.assign(new Error(error.message ?? JSON.stringify(error)), { status, error });
  }
  const {
    prompt_tokens: input,
    completion_tokens: output,
    total_tokens: total,
  } = completion?.usage ?? {};
  // Gemini counts a prompt that it blocks, and gives no choice.
  const isBlocked = !choice && Boolean(completion?.promptFeedback?.blockReason ?? input);
  if (!isBlocked && !Array.isArray(completion?.choices))
    throw new Error('what it sent is not a chat completion');
  return {
    text: typeof choice?.message?.content === 'string' ? choice.message.content : '',
    isCut: choice?.finish_reason === 'length',
    isRefused: isBlocked || isFiltered(choice?.finish_reason) || Boolean(choice?.message?.refusal),
    inputTokens: input,
    // Gemini counts its thinking only in the total.
    outputTokens: total && input ? total - input : output,
  };
}

function failureOf(
  endpoint: Endpoint,
  rejection: Rejection,
  cause: string,
  sent: string,
): ModelFailure {
  const { status = 0 } = rejection;
  const failure = (kind: ModelFailure['kind'], advice: string, waitMs?: number): ModelFailure =>
    new ModelFailure(
      kind,
      `The language model at ${shownUrl(endpoint.baseUrl)} failed: ${clip(cause, 200).replace(/\.$/, '')}. ${advice}.`,
      waitMs,
      status === 429 && kind === 'busy',
    );
  const trouble = troubleOf(rejection, sent);
  if (trouble) return failure(...REMEDIES[trouble], waitAskedFor(rejection));
  // Gemini answers a wrong key with 400.
  const isWrongKey = status === 400 && /api.?key/i.test(providersWords(rejection, sent));
  if (status === 401 || status === 403 || isWrongKey)
    return failure('down', `Check ${endpoint.keyNames?.[0] ?? OUR_KEY} or llmTokenCommand`);
  if (status === 404 || status === 405)
    return failure('down', 'Check the settings llmModel and llmBaseUrl');
  if (status === 400 || status === 422)
    return failure('unusable', 'If it goes on, choose another llmModel');
  const advice =
    status === 0 ? 'Check that it is running, and the setting llmBaseUrl' : 'Try again later';
  return failure('busy', advice, waitAskedFor(rejection));
}

/** In seconds or as a date; Azure also gives milliseconds, and Gemini puts it in the error. */
function waitAskedFor({ headers, error }: Rejection): number | undefined {
  const after =
    headers?.get('retry-after') ??
    /"retryDelay":"([\d.]+)s"/.exec(JSON.stringify(error ?? ''))?.[1] ??
    '';
  const wait = [
    parseFloat(headers?.get('retry-after-ms') ?? ''),
    /^[\d.]+$/.test(after) ? Number(after) * 1000 : Date.parse(after) - Date.now(),
  ].find(Number.isFinite);
  return wait === undefined ? undefined : Math.max(0, Math.ceil(wait));
}
