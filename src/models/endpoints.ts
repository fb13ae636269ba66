import type OpenAI from 'openai';
import { clip } from '../text/clip.js';
import { normalise } from '../text/vector.js';
import { causeWithout, openAiClient, troubleOf } from './client.js';
import { REMEDIES } from './diagnose.js';
import type { Embedder } from './embedder.js';
import { shownUrl } from './http.js';
import { isRefusal, ModelFailure } from './language-model.js';

export interface Endpoint {
  readonly baseUrl: string;
  readonly model?: string;
  readonly key?: string;
}

const TEXTS_PER_REQUEST = 64;
/** Within the 512 tokens that the smallest embedding models take. */
const LONGEST_TEXT = 1_600;
const PATIENT = { timeout: 60_000, maxRetries: 2 } as const;
const URGENT = { timeout: 5_000, maxRetries: 0 } as const;

/** An OpenAI-compatible `/embeddings`. */
export function endpointEmbedder(endpoint: Endpoint & { model: string }): Embedder {
  const embedSome = (texts: readonly string[], isUrgent?: boolean): Promise<Float32Array[]> =>
    ask(endpoint, 'embeddings', texts, async (client) => {
      const { data } = await client.embeddings.create(
        {
          model: endpoint.model,
          input: texts.map(sendable),
          // The client's default is base64, which many compatible servers ignore.
          encoding_format: 'float',
        },
        isUrgent ? URGENT : PATIENT,
      );
      const vectors = (Array.isArray(data) ? data : [])
        .toSorted((a, b) => a.index - b.index)
        .map(({ embedding }) => embedding);
      const isSound = (vector: number[]): boolean =>
        Array.isArray(vector) &&
        vector.length > 0 &&
        vector.length === vectors[0]?.length &&
        vector.every(Number.isFinite);
      if (vectors.length !== texts.length || !vectors.every(isSound))
        throw new Error('its reply does not hold one vector for each text');
      return vectors.map((vector) => normalise(Float32Array.from(vector)));
    });

  /** A text that a filter stops gets a vector of zeros, which is like nothing, and holds up no other. */
  async function embedAllowed(
    texts: readonly string[],
    isUrgent?: boolean,
  ): Promise<Float32Array[]> {
    try {
      return await embedSome(texts, isUrgent);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      // This shows the vectors' size, and fails if the endpoint refuses whatever it is sent.
      if (texts.length === 1) return (await embedSome([''], isUrgent)).map((any) => any.fill(0));
      const half = Math.ceil(texts.length / 2);
      return [
        ...(await embedAllowed(texts.slice(0, half), isUrgent)),
        ...(await embedAllowed(texts.slice(half), isUrgent)),
      ];
    }
  }

  return {
    tag: `${endpoint.model} at ${shownUrl(endpoint.baseUrl)}`,
    async embed(texts, isUrgent) {
      const vectors: Float32Array[] = [];
      for (let from = 0; from < texts.length; from += TEXTS_PER_REQUEST)
        vectors.push(
          ...(await embedAllowed(texts.slice(from, from + TEXTS_PER_REQUEST), isUrgent)),
        );
      return vectors;
    },
  };
}

interface RerankResult {
  readonly index: number;
  readonly relevance_score: number;
}

/** A `/rerank` in Cohere's shape, which most servers follow. Gives a score for each document, in their order. */
export function rerankAt(
  endpoint: Endpoint,
  query: string,
  documents: readonly string[],
): Promise<number[]> {
  const body = {
    model: endpoint.model,
    query: clip(query, LONGEST_TEXT).toWellFormed(),
    documents: documents.map(sendable),
  };
  return ask(endpoint, 'rerank', [body.query, ...body.documents], async (client) => {
    const reply = await client.post<Partial<Record<'results' | 'data', RerankResult[]>> | null>(
      '/rerank',
      { body, ...URGENT, timeout: 2 * URGENT.timeout },
    );
    const results = reply?.results ?? reply?.data;
    const scores = new Map(
      (Array.isArray(results) ? results : [])
        .filter((result) => Number.isFinite(result?.relevance_score))
        .map(({ index, relevance_score: score }) => [index, score]),
    );
    if (!documents.some((_, at) => scores.has(at))) throw new Error('its reply holds no scores');
    // Some servers give logits, and some leave the worst documents out.
    const isShare = [...scores.values()].every((score) => score >= 0 && score <= 1);
    return documents.map((_, at) => {
      const score = scores.get(at);
      return score === undefined ? 0 : isShare ? score : 1 / (1 + Math.exp(-score));
    });
  });
}

/** An empty text fails the whole request. */
function sendable(text: string): string {
  return clip(text, LONGEST_TEXT).toWellFormed().trim() || '.';
}

async function ask<Answer>(
  { baseUrl, key }: Endpoint,
  setting: 'embeddings' | 'rerank',
  sent: readonly string[],
  request: (client: OpenAI) => Promise<Answer>,
): Promise<Answer> {
  try {
    return await request(await openAiClient(baseUrl, key));
  } catch (error) {
    const cause = causeWithout(key, error);
    const trouble = troubleOf(error, sent.join('\n'));
    const advice = trouble
      ? REMEDIES[trouble][1]
      : /^40[13]\b/.test(cause)
        ? `Set THREADLORE_${setting.toUpperCase()}_API_KEY, in the environment or in .env beside config.json`
        : `Check that it is running, and the settings ${setting}BaseUrl and ${setting}Model`;
    throw new ModelFailure(
      trouble === 'refused' ? trouble : 'down',
      `The ${setting} endpoint at ${shownUrl(baseUrl)} failed: ${clip(cause, 200).replace(/\.$/, '')}. ${advice}.`,
    );
  }
}
