import { wordsOf } from '../../text/terms.js';
import { REDACTED } from './spans.js';

export type Mask = (text: string) => string;

/** A shorter part of a secret is as likely to be an ordinary word or number. */
const SHORTEST_PART = 4;

/** The words that masking took out of a text. */
export function wordsLost(was: string, is: string): string[] {
  if (was === is) return [];
  const kept = new Set(wordsOf(is));
  return wordsOf(was).filter((word) => !kept.has(word) && word.length >= SHORTEST_PART);
}

/** Masks a secret's words where they stand without the label that gave them away. */
export function echoesOf(secrets: readonly string[]): Mask {
  const parts = new Set(secrets.map((word) => word.toLowerCase()));
  return (text) =>
    (parts.size > 0 ? wordsOf(text) : [])
      .filter((word) => parts.has(word.toLowerCase()))
      .reduce((rest, word) => rest.replaceAll(word, REDACTED), text);
}

/** A JSON value with each of its strings masked. */
export function maskStrings<Value extends object>(value: Value, mask: Mask): Value {
  return JSON.parse(JSON.stringify(value), (_, item: unknown) =>
    typeof item === 'string' ? mask(item) : item,
  ) as Value;
}

/** The fields of a stored note that are in its writer's words. */
const WORDED = ['topic', 'subject', 'object'];

export function maskNote<Note extends object>(note: Note, mask: Mask): Note {
  const worded = Object.entries(note).filter(([name]) => WORDED.includes(name));
  return { ...note, ...maskStrings(Object.fromEntries(worded), mask) };
}
