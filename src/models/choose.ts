import { statSync } from 'node:fs';
import { join } from 'node:path';
import { ourCommand } from '../config/command.js';
import { findKey } from '../config/keys.js';
import type { Settings } from '../config/definitions.js';
import { DEFAULT_MODEL, folderOf, isOnDisk } from './default-model.js';
import type { Embedder } from './embedder.js';
import type { Endpoint } from './endpoints.js';

/** An embedder that the settings name, before it is loaded. */
export interface EmbedderSource {
  readonly name: string;
  /** Cheap to make, and changes whenever the model may have. */
  readonly stamp: string;
  readonly isLocal: boolean;
  load(): Promise<Embedder>;
}

/** Why there is no embedder. A fault is not what the user asked for. */
export interface NoEmbedder {
  readonly reason: string;
  readonly isFault: boolean;
}

export type Reranker = (query: string, documents: readonly string[]) => Promise<number[]>;

/** A program that opens several memories holds the model once. */
let lastLoaded: { stamp: string; embedder: Embedder } | undefined;

export function chooseEmbedder(home: string, settings: Settings): EmbedderSource | NoEmbedder {
  const { embeddings, embeddingsBaseUrl: baseUrl, embeddingsModel: model } = settings;
  if (embeddings === 'off') return { reason: 'The embeddings setting is "off".', isFault: false };
  if (embeddings === 'auto') {
    return isOnDisk(home)
      ? inFolder(folderOf(home), DEFAULT_MODEL.repository)
      : {
          reason: `The model is not on disk. "${ourCommand('embed')}" fetches it.`,
          isFault: false,
        };
  }
  if (embeddings !== 'openai-compatible') return inFolder(embeddings, embeddings);
  if (!baseUrl || !model) {
    const missing = baseUrl ? 'embeddingsModel' : 'embeddingsBaseUrl';
    return {
      reason: `"openai-compatible" embeddings need ${missing}. Set it with "${ourCommand(`config set ${missing} VALUE`)}".`,
      isFault: true,
    };
  }
  const name = `${model} at ${new URL(baseUrl).host}`;
  return {
    name,
    stamp: name + new URL(baseUrl).pathname,
    isLocal: false,
    load: async () =>
      (await import('./endpoints.js')).endpointEmbedder({
        ...(await endpointAt(home, baseUrl, 'EMBEDDINGS')),
        model,
      }),
  };
}

export function chooseReranker(home: string, settings: Settings): Reranker | undefined {
  const { rerankBaseUrl: baseUrl, rerankModel: model } = settings;
  if (!baseUrl) return undefined;
  return async (query, documents) =>
    (await import('./endpoints.js')).rerankAt(
      { ...(await endpointAt(home, baseUrl, 'RERANK')), model },
      query,
      documents,
    );
}

/** OpenAI's own key goes to OpenAI alone. */
async function endpointAt(home: string, baseUrl: string, purpose: string): Promise<Endpoint> {
  const isOpenAi = new URL(baseUrl).origin === 'https://api.openai.com';
  const names = [`THREADLORE_${purpose}_API_KEY`, ...(isOpenAi ? ['OPENAI_API_KEY'] : [])];
  const key = await findKey(home, names);
  if (key && /[^ -~]/.test(key))
    throw new Error(
      `The key has a character that no key has. Type ${names.join(' or ')} again, in the environment or in .env beside config.json, and save that file as UTF-8.`,
    );
  return { baseUrl, key };
}

function inFolder(folder: string, name: string): EmbedderSource | NoEmbedder {
  const stamps = [folder];
  for (const file of ['model.safetensors', 'tokenizer.json']) {
    try {
      const { size, mtimeMs } = statSync(join(folder, file));
      stamps.push(`${size}@${mtimeMs}`);
    } catch {
      return {
        reason: `There is no ${file} in ${folder}. Set embeddings to a Model2Vec folder, or to "auto".`,
        isFault: true,
      };
    }
  }
  const stamp = stamps.join(' ');
  return {
    name,
    stamp,
    isLocal: true,
    async load() {
      const { loadStaticModel } = await import('./static-model.js');
      if (lastLoaded?.stamp !== stamp) lastLoaded = { stamp, embedder: loadStaticModel(folder) };
      return lastLoaded.embedder;
    },
  };
}
