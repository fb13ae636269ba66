import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { quote, ThreadloreError, type ErrorCode } from '../errors.js';
import { nearest } from '../text/nearest.js';
import { configPath, readConfig } from './config-file.js';
import { DEFINITIONS, type SettingName, type Settings } from './definitions.js';
import { expandTilde } from './tilde.js';

export const SETTING_NAMES = Object.keys(DEFINITIONS) as SettingName[];

export interface Resolved<Value> {
  readonly value: Value;
  readonly source: 'environment' | 'config.json' | 'default';
}

export function variableOf(name: SettingName): string {
  return `THREADLORE_${name.replace(/[A-Z]/g, '_$&').toUpperCase()}`;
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
  const { parse, allowed, isList, isObject, fallback } = DEFINITIONS[name];
  if (isList && Array.isArray(raw) && raw.every((item) => typeof item === 'string'))
    return parse(raw.join('\n')) ?? fallback;
  const isScalar = typeof raw === 'string' || typeof raw === 'number';
  const text = isScalar ? String(raw).trim() : JSON.stringify(raw);
  const value = (isScalar || isObject) && text !== '' ? parse(text) : undefined;
  if (value !== undefined) return value;
  const shown = DEFINITIONS[name].isSecret ? '…' : withoutLogin(text);
  throw new ThreadloreError(code, `${where} cannot be ${quote(shown)}. Set it to ${allowed}.`);
}

function withoutLogin(text: string): string {
  return text.replace(/\/\/.*@/, '//…@').replace(/(?<=\/\/[^?]*\?).*/, '…');
}

/** A setting's value as it may be printed. */
export function masked<Value>(name: SettingName, value: Value): Value | string {
  if (!DEFINITIONS[name].isSecret || typeof value !== 'string') return value;
  // An @ in a query is part of a password there.
  return /^\w+:\/\/(?!.*\?.*@)/.test(value) ? withoutLogin(value) : '…';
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
  return Object.fromEntries(
    SETTING_NAMES.map((name) => [name, flags[name] ?? resolveSetting(home, name, file).value]),
  ) as unknown as Settings;
}

/** For a process that runs long: the settings as they are at each call. */
export function followSettings(home: string, flags?: Partial<Settings>): () => Settings {
  const stampNow = (): string => {
    const file = statSync(configPath(home), { throwIfNoEntry: false });
    return `${file?.ino} ${file?.size} ${file?.mtimeMs}`;
  };
  let [stamp, settings] = [stampNow(), loadSettings(home, flags)];
  return () => {
    try {
      if (stamp !== stampNow()) [stamp, settings] = [stampNow(), loadSettings(home, flags)];
    } catch {
      // The user may have meant to turn it off. The next command, or `doctor`, names what is wrong.
      return { ...settings, llm: 'none' };
    }
    return settings;
  };
}
