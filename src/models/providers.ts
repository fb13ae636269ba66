import type { ProviderName } from '../api/vocabulary.js';
import { ourCommand } from '../config/command.js';
import type { Settings } from '../config/definitions.js';
import type { LanguageModel } from './language-model.js';

/** What each provider's own documentation says of its OpenAI-compatible endpoint. */
export interface Provider {
  readonly baseUrl?: string;
  readonly model?: string;
  /** The variables that its users already keep their key in. */
  readonly keyNames?: readonly string[];
  readonly needsKey?: boolean;
  /** OpenAI's reasoning models refuse `max_tokens`, and Ollama knows nothing else. */
  readonly outputLimit?: 'max_completion_tokens';
  readonly ignoresSchema?: boolean;
  /** Thinking is paid for as output, or on a local machine in minutes, and this work needs little. */
  readonly effort?: 'low' | 'none';
  readonly batchTokens?: number;
  /** What a program adds to each request, once its tools and instructions are off. */
  readonly ownTokens?: number;
}

const PROVIDERS: Readonly<Record<ProviderName, Provider>> = {
  openai: {
    baseUrl: 'https://api.openai.com/v1',
    model: 'gpt-5.6-luna',
    keyNames: ['OPENAI_API_KEY'],
    needsKey: true,
    outputLimit: 'max_completion_tokens',
    effort: 'low',
  },
  anthropic: {
    baseUrl: 'https://api.anthropic.com/v1',
    model: 'claude-haiku-4-5',
    keyNames: ['ANTHROPIC_API_KEY'],
    needsKey: true,
    ignoresSchema: true,
  },
  gemini: {
    baseUrl: 'https://generativelanguage.googleapis.com/v1beta/openai',
    model: 'gemini-3.1-flash-lite',
    keyNames: ['GEMINI_API_KEY', 'GOOGLE_API_KEY'],
    needsKey: true,
    effort: 'low',
  },
  // Its context can be as small as 4,096 tokens, and it drops what does not fit without a word.
  ollama: {
    baseUrl: 'http://localhost:11434/v1',
    keyNames: ['OLLAMA_API_KEY'],
    effort: 'none',
    batchTokens: 2_000,
  },
  azure: {
    keyNames: ['AZURE_OPENAI_API_KEY'],
    needsKey: true,
    outputLimit: 'max_completion_tokens',
    effort: 'low',
  },
  'openai-compatible': {},
  'claude-cli': { model: 'haiku', ignoresSchema: true, ownTokens: 500 },
  'codex-cli': { ownTokens: 100 },
};

/** List prices in December 2026, in dollars for a million tokens in and out. */
const PRICES: Readonly<Record<string, readonly number[]>> = {
  'openai gpt-5.6-luna': [0.2, 1.2],
  'anthropic claude-haiku-4-5': [1, 5],
  'gemini gemini-3.1-flash-lite': [0.25, 1.5],
};

/** Large enough that the instructions are a small part of a call, small enough to be read with care. */
const BATCH_TOKENS = 8_000;

/** The language model that the settings name, before it is loaded. */
export interface ModelSource {
  readonly provider: ProviderName;
  readonly model: string | undefined;
  /** Changes whenever another model may answer. */
  readonly stamp: string;
  readonly price: readonly number[] | undefined;
  readonly batchTokens: number;
  readonly ownTokens: number;
  readonly sendsSchema: boolean;
  /** What must be set before it can be used. */
  readonly fault: string | undefined;
  load(): Promise<LanguageModel>;
}

/** Only the `llm` setting turns a model on. A key that happens to be around does not. */
export function chooseLanguageModel(home: string, settings: Settings): ModelSource | undefined {
  const { llm: name, llmProgram: program, llmTokenCommand: tokenCommand } = settings;
  if (name === 'none') return undefined;
  const provider = PROVIDERS[name];
  const model = settings.llmModel ?? provider.model;
  const baseUrl = withPath(name, settings.llmBaseUrl ?? provider.baseUrl ?? '');
  const missing = name.endsWith('-cli') ? '' : !baseUrl ? 'llmBaseUrl' : !model ? 'llmModel' : '';
  return {
    provider: name,
    model,
    stamp: JSON.stringify([name, model, baseUrl, program]),
    price: settings.llmPrice ?? PRICES[`${name} ${model}`],
    batchTokens: provider.batchTokens ?? BATCH_TOKENS,
    ownTokens: provider.ownTokens ?? 0,
    sendsSchema: !provider.ignoresSchema,
    fault: missing
      ? `The provider "${name}" needs ${missing}. Set it with "${ourCommand(`config set ${missing} VALUE`)}".`
      : undefined,
    async load() {
      if (name === 'claude-cli') return (await import('./claude-cli.js')).claudeCli(program, model);
      if (name === 'codex-cli') return (await import('./codex-cli.js')).codexCli(program, model);
      const { chatModel } = await import('./chat.js');
      return chatModel({ ...provider, baseUrl, model: model ?? '' }, { home, tokenCommand });
    },
  };
}

/** People paste the address that Azure's portal or Ollama's log shows, which has no path. */
function withPath(name: ProviderName, url: string): string {
  if (!url || new URL(url).pathname !== '/') return url;
  return url + (name === 'azure' ? '/openai/v1' : name === 'ollama' ? '/v1' : '');
}
