import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  applyEdits,
  createScanner,
  modify,
  parse,
  printParseErrorCode,
  type ParseError,
} from 'jsonc-parser';
import { codeOf, messageOf, ThreadloreError } from '../errors.js';
import { decodeSettings, UNREADABLE } from './encoding.js';
import { writeAtomically } from './write-file.js';

export function configPath(home: string): string {
  return join(home, 'config.json');
}

/** Comments and trailing commas are fine, and a missing or empty file is an empty object. */
export function readConfig(home: string): Readonly<Record<string, unknown>> {
  const path = configPath(home);
  const text = readText(path);
  const unreadableAt = text.includes(UNREADABLE) ? firstUnreadableToken(text) : undefined;
  if (unreadableAt !== undefined) throw notUtf8(path, lineAt(text, unreadableAt));
  const errors: ParseError[] = [];
  const config: unknown =
    parse(text, errors, { allowTrailingComma: true, allowEmptyContent: true }) ?? {};
  if (errors[0]) {
    throw unusable(
      path,
      `${lineAt(text, errors[0].offset)} is not valid JSON (${printParseErrorCode(errors[0].error)})`,
    );
  }
  if (typeof config !== 'object' || Array.isArray(config))
    throw unusable(path, 'it must hold one JSON object');
  return config as Record<string, unknown>;
}

/** Sets one key, or removes it if `value` is undefined. Comments and other keys stay. */
export function writeConfig(home: string, key: string, value: unknown): void {
  // A file that cannot be parsed is refused, not overwritten.
  const config = readConfig(home);
  if (value === undefined && !(key in config)) return;
  const path = configPath(home);
  const saved = readText(path);
  // Writing would destroy a comment that cannot be read.
  if (saved.includes(UNREADABLE)) throw notUtf8(path, lineAt(saved, saved.indexOf(UNREADABLE)));
  const text = saved.trim() === '' ? '{}\n' : saved;
  const edits = modify(text, [key], value, {
    formattingOptions: { insertSpaces: true, tabSize: 2 },
  });
  try {
    writeAtomically(path, applyEdits(text, edits));
  } catch (error) {
    throw new ThreadloreError(
      'CONFIG_ERROR',
      `Cannot write ${path}: ${messageOf(error)}. Check that its folder is yours to write to.`,
    );
  }
}

/** Comments may be in any encoding. */
function firstUnreadableToken(text: string): number | undefined {
  const scanner = createScanner(text, true);
  while (scanner.getPosition() < text.length) {
    scanner.scan();
    const offset = scanner.getTokenOffset();
    if (text.slice(offset, scanner.getPosition()).includes(UNREADABLE)) return offset;
  }
  return undefined;
}

function lineAt(text: string, offset: number): string {
  return `line ${text.slice(0, offset).split(/\r\n?|\n/).length}`;
}

function readText(path: string): string {
  try {
    return decodeSettings(readFileSync(path));
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes(codeOf(error))) return '';
    throw unusable(path, messageOf(error));
  }
}

function notUtf8(path: string, place: string): ThreadloreError {
  return new ThreadloreError(
    'CONFIG_ERROR',
    `Cannot use ${path}: ${place} is not in UTF-8, and the file does not say which code page it is in. Save it as UTF-8, and check that place.`,
  );
}

function unusable(path: string, cause: string): ThreadloreError {
  return new ThreadloreError(
    'CONFIG_ERROR',
    `Cannot use ${path}: ${cause}. Correct the file, or remove it to get the defaults.`,
  );
}
