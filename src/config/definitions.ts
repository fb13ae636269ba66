import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { PROVIDER_NAMES, type ProviderName } from '../api/vocabulary.js';
import { expandTilde } from './tilde.js';

export interface Settings {
  readonly project: string | undefined;
  readonly tools: 'core' | 'all';
  readonly notices: 'on' | 'off';
  readonly observeThreshold: number;
  readonly exclude: readonly string[];
  /** One of `EMBEDDINGS`, or the absolute path of a Model2Vec folder. */
  readonly embeddings: string;
  readonly embeddingsModel: string | undefined;
  readonly embeddingsBaseUrl: string | undefined;
  readonly rerankModel: string | undefined;
  readonly rerankBaseUrl: string | undefined;
  readonly llm: ProviderName | 'none';
  readonly llmModel: string | undefined;
  readonly llmBaseUrl: string | undefined;
  readonly llmDailyTokens: number;
  readonly llmTokenCommand: string | undefined;
  readonly llmProgram: string | undefined;
  /** Dollars for a million tokens in, and for a million out. */
  readonly llmPrice: readonly number[] | undefined;
  readonly ratingInstruction: string | undefined;
  /** Checked where it is used, so that a wrong one stops nothing else. */
  readonly syncUrl: string | undefined;
  /** Checked where it is used, since a hook cannot afford the schema library. */
  readonly ontology: object | undefined;
}

export type SettingName = keyof Settings;

interface Definition<Value> {
  readonly fallback: Value;
  readonly allowed: string;
  readonly isList?: boolean;
  readonly isObject?: boolean;
  /** It may hold a password. */
  readonly isSecret?: boolean;
  /** Returns undefined for a value that is not allowed. */
  readonly parse: (text: string) => Value | undefined;
}

const EMBEDDINGS = ['auto', 'off', 'openai-compatible'];

const LONGEST_INSTRUCTION = 1_000;

function anyText(allowed: string, longest = Infinity): Definition<string | undefined> {
  return {
    fallback: undefined,
    allowed,
    parse: (text) => (text.length <= longest ? text : undefined),
  };
}

function tokenCount(fallback: number, least: number): Definition<number> {
  return {
    fallback,
    allowed: `a whole number of tokens, ${least} or more`,
    parse: (text) => {
      const tokens = /^\d{1,15}$|^\d{1,3}([,_]\d{3}){1,4}$/.test(text)
        ? Number(text.replace(/[,_]/g, ''))
        : -1;
      return tokens >= least ? tokens : undefined;
    },
  };
}

function jsonObject(text: string): object | undefined {
  try {
    return text.startsWith('{') ? (JSON.parse(text) as object) : undefined;
  } catch {
    return undefined;
  }
}

const MODEL_NAME = anyText("the model's name at its endpoint");
const BASE_URL: Definition<string | undefined> = {
  fallback: undefined,
  allowed: 'a URL such as http://localhost:11434/v1, with no password or query in it',
  parse: (text) =>
    /^https?:\/\/[^@?#]+$/i.test(text) && URL.canParse(text)
      ? text.replace(/(?:\/(?:embeddings|rerank|chat\/completions))?\/?$/, '')
      : undefined,
};

export const DEFINITIONS: { readonly [Name in SettingName]: Definition<Settings[Name]> } = {
  project: {
    fallback: undefined,
    allowed: "a project's name or folder",
    parse: (text) => (text === '*' ? undefined : text),
  },
  tools: {
    fallback: 'core',
    allowed: '"core" or "all"',
    parse: (text) => (text === 'core' || text === 'all' ? text : undefined),
  },
  notices: {
    fallback: 'on',
    allowed: '"on" or "off"',
    // JSON's true and false are taken too.
    isObject: true,
    parse: (text) =>
      /^(?:on|true|yes|1)$/i.test(text)
        ? 'on'
        : /^(?:off|false|no|0)$/i.test(text)
          ? 'off'
          : undefined,
  },
  observeThreshold: tokenCount(30_000, 100),
  exclude: {
    fallback: [],
    allowed: "a list of projects' names, folders, files or globs",
    isList: true,
    // A comma inside a glob's braces is part of the glob.
    parse: (text) =>
      text
        .split(/\n|,(?![^{]*\})/)
        .map((item) => item.trim())
        .filter(Boolean),
  },
  embeddings: {
    fallback: 'auto',
    allowed: '"auto", "off", "openai-compatible" or the path of a Model2Vec folder',
    // A folder that has gone is no reason to stop: search goes by keyword, and status says why.
    parse: (text) =>
      EMBEDDINGS.find((known) => known === text.toLowerCase()) ??
      (/[\\/]/.test(text) || existsSync(text) ? resolve(expandTilde(text)) : undefined),
  },
  embeddingsModel: MODEL_NAME,
  embeddingsBaseUrl: BASE_URL,
  rerankModel: MODEL_NAME,
  rerankBaseUrl: BASE_URL,
  llm: {
    fallback: 'none',
    allowed: `one of none, ${PROVIDER_NAMES.join(', ')}`,
    parse: (text) =>
      (['none', ...PROVIDER_NAMES] as const).find((known) => known === text.toLowerCase()),
  },
  llmModel: MODEL_NAME,
  llmBaseUrl: BASE_URL,
  llmDailyTokens: tokenCount(500_000, 0),
  llmTokenCommand: anyText('a command that prints a token'),
  llmProgram: { ...anyText('the path of claude or codex'), parse: expandTilde },
  llmPrice: {
    fallback: undefined,
    allowed: 'the dollars for a million tokens in and out, such as 0.25,1.50',
    isObject: true,
    parse: (text) =>
      /^\[? ?\$?(\d+(?:\.\d+)?) ?[,/] ?\$?(\d+(?:\.\d+)?) ?\]?$/.exec(text)?.slice(1).map(Number),
  },
  ratingInstruction: anyText(
    `a text of at most ${LONGEST_INSTRUCTION} characters on which facts matter`,
    LONGEST_INSTRUCTION,
  ),
  syncUrl: { ...anyText('a PostgreSQL URL'), isSecret: true },
  ontology: {
    fallback: undefined,
    allowed: 'a JSON object with entityTypes or edgeTypes',
    isObject: true,
    parse: jsonObject,
  },
};
