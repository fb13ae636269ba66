import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { quote, ThreadloreError, type ErrorCode } from '../errors.js';
import { nearest } from '../text/nearest.js';
import { configPath, readConfig } from './config-file.js';

export interface Settings {
  readonly project: string | undefined;
  readonly tools: 'core' | 'all';
  readonly observeThreshold: number;
  readonly exclude: readonly string[];
  /** One of `EMBEDDINGS`, or the absolute path of a Model2Vec folder. */
  readonly embeddings: string;
  readonly embeddingsModel: string | undefined;
  readonly embeddingsBaseUrl: string | undefined;
  readonly rerankModel: string | undefined;
  readonly rerankBaseUrl: string | undefined;
}

export type SettingName = keyof Settings;

interface Definition<Value> {
  readonly fallback: Value;
  readonly allowed: string;
  readonly isList?: boolean;
  /** Returns undefined for a value that is not allowed. */
  readonly parse: (text: string) => Value | undefined;
}

const EMBEDDINGS = ['auto', 'off', 'openai-compatible'];

const MODEL_NAME: Definition<string | undefined> = {
  fallback: undefined,
  allowed: "the model's name at its endpoint",
  parse: (text) => text,
};
const BASE_URL: Definition<string | undefined> = {
  fallback: undefined,
  allowed: 'a URL such as http://localhost:11434/v1, with no password or query in it',
  parse: (text) =>
    /^https?:\/\/[^@?#]+$/i.test(text) && URL.canParse(text)
      ? text.replace(/(?:\/(?:embeddings|rerank))?\/?$/, '')
      : undefined,
};

const DEFINITIONS: { readonly [Name in SettingName]: Definition<Settings[Name]> } = {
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
  observeThreshold: {
    fallback: 30_000,
    allowed: 'a whole number of tokens, 100 or more',
    parse: (text) => {
      const tokens = /^\d{1,15}$|^\d{1,3}([,_]\d{3}){1,4}$/.test(text)
        ? Number(text.replace(/[,_]/g, ''))
        : 0;
      return tokens >= 100 ? tokens : undefined;
    },
  },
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
};

export const SETTING_NAMES = Object.keys(DEFINITIONS) as SettingName[];

export interface Resolved<Value> {
  readonly value: Value;
  readonly source: 'environment' | 'config.json' | 'default';
}

export function variableOf(name: SettingName): string {
  return `THREADLORE_${name.replace(/[A-Z]/g, '_$&').toUpperCase()}`;
}

/** Clients' JSON settings pass through no shell, so a leading `~` arrives unexpanded. */
export function expandTilde(path: string): string {
  return /^~(?=$|[\\/])/.test(path) ? join(homedir(), path.slice(1)) : path;
}

export function findHome(given?: string): string {
  return resolve(expandTilde(given || process.env.THREADLORE_HOME || '~/.threadlore'));
}

/** Takes a key of config.json or its environment variable. */
export function settingNamed(given: string): SettingName {
  const name = SETTING_NAMES.find((known) => known === given || variableOf(known) === given);
  if (name) return name;
  throw new ThreadloreError(
    'INVALID_ARGUMENT',
    `There is no setting ${quote(given)}. Use one of: ${nearest(given, SETTING_NAMES).join(', ')}.`,
  );
}

export function parseSetting<Name extends SettingName>(
  name: Name,
  raw: unknown,
  where: string,
  code: ErrorCode = 'CONFIG_ERROR',
): Settings[Name] {
  const { parse, allowed, isList, fallback } = DEFINITIONS[name];
  if (isList && Array.isArray(raw) && raw.every((item) => typeof item === 'string'))
    return parse(raw.join('\n')) ?? fallback;
  const isScalar = typeof raw === 'string' || typeof raw === 'number';
  const text = isScalar ? String(raw).trim() : JSON.stringify(raw);
  const value = isScalar && text !== '' ? parse(text) : undefined;
  if (value !== undefined) return value;
  const shown = text.replace(/\/\/[^/]*@/, '//…@').replace(/(?<=\/\/[^?]*\?).*/, '…');
  throw new ThreadloreError(code, `${where} cannot be ${quote(shown)}. Set it to ${allowed}.`);
}

export function resolveSetting<Name extends SettingName>(
  home: string,
  name: Name,
  file = readConfig(home),
): Resolved<Settings[Name]> {
  const variable = variableOf(name);
  if (process.env[variable])
    return { value: parseSetting(name, process.env[variable], variable), source: 'environment' };
  if (file[name] === undefined || file[name] === null)
    return { value: DEFINITIONS[name].fallback, source: 'default' };
  return {
    value: parseSetting(name, file[name], `"${name}" in ${configPath(home)}`),
    source: 'config.json',
  };
}

/** Flag, then environment, then config.json, then the default. */
export function loadSettings(home: string, flags: Partial<Settings> = {}): Settings {
  const file = readConfig(home);
  const pick = <Name extends SettingName>(name: Name): Settings[Name] =>
    flags[name] ?? resolveSetting(home, name, file).value;
  return {
    project: pick('project'),
    tools: pick('tools'),
    observeThreshold: pick('observeThreshold'),
    exclude: pick('exclude'),
    embeddings: pick('embeddings'),
    embeddingsModel: pick('embeddingsModel'),
    embeddingsBaseUrl: pick('embeddingsBaseUrl'),
    rerankModel: pick('rerankModel'),
    rerankBaseUrl: pick('rerankBaseUrl'),
  };
}
