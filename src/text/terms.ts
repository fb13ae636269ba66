import { stemmer } from 'stemmer';
import { folded } from './fold.js';
import { byScript, normalised } from './plain.js';

// The keyword indexes hold what `termsOf` returns, and a row leaves an index by naming its terms.
// So a change to this file's output needs a migration that fills the indexes again.

/** Thai, Lao, Myanmar, Khmer, kana, Han and Hangul: words there are not set apart by spaces. */
const UNSPACED = String.raw`\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3041-\u30fa\u30fc-\u30ff\u3400-\u9fff\uac00-\ud7af\u{20000}-\u{2ffff}`;
const LETTERS = String.raw`[[\p{L}\p{N}\p{M}]--[${UNSPACED}]--\p{Variation_Selector}]+`;
const spacedWord = (letters: string): string =>
  String.raw`${letters}(?:[_'’]+${letters}){0,16}(?:(?:\+\+|#)(?!\w))?`;
const wordFor = byScript(
  new RegExp(spacedWord('[A-Za-z0-9]+'), 'g'),
  () =>
    new RegExp(String.raw`[${UNSPACED}]+|${spacedWord(LETTERS)}|\p{Extended_Pictographic}`, 'gv'),
);
const STARTS_UNSPACED = new RegExp(`^[${UNSPACED}]`, 'v');
const IDENTIFIER_JOINT = /_+|(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})/;
/** French, Italian and Catalan join an article or a pronoun to the next word: "l'index", "dell'utente". */
const ELIDED =
  /^(?:[cdjlmnst]|(?:jus|lors|puis|quoi)?qu|(?:a|co|da|de|ne|que|su)ll|un|quest|tutt|senz)['’](?=[^'’]{2})/i;
/** Turkish and Polish set a name's ending apart: "Docker'da". */
const BEFORE_AN_ENDING = /^[^'’]{2,}(?=['’](?!t$))/i;

const LONGEST_TERM = 64;
const MOST_REMEMBERED_WORDS = 50_000;
const analysed = new Map<string, readonly string[]>();

export function wordsOf(text: string): string[] {
  return normalised(text, 'NFKC').match(wordFor(text)) ?? [];
}

/** The searchable terms of a text, in order, with repeats. */
export function termsOf(text: string): string[] {
  const terms: string[] = [];
  for (const word of wordsOf(text)) for (const term of termsOfWord(word)) terms.push(term);
  return terms;
}

export function isUnspaced(word: string): boolean {
  return word.charCodeAt(0) > 0x7f && STARTS_UNSPACED.test(word);
}

/** A stem; for an identifier, the whole and then its parts; for unspaced scripts, each character and pair. */
export function termsOfWord(word: string): readonly string[] {
  if (isUnspaced(word)) {
    const characters = [...word];
    return characters.concat(characters.slice(1).map((next, at) => `${characters[at]}${next}`));
  }
  const known = analysed.get(word);
  if (known) return known;
  // A fresh string: the word itself would keep the whole text it was cut from in memory.
  const copy = Buffer.from(word).toString();
  const bare = copy
    .replaceAll('ʼ', "'")
    .replace(/['’](?:s|ve|ll|re|d|m)$/i, '')
    .replace(ELIDED, '');
  const parts = bare.replace(/['’]/g, '').split(IDENTIFIER_JOINT).filter(Boolean);
  const forms = parts.length > 1 ? [parts.join(''), ...parts] : parts;
  const terms = [...forms, ...(BEFORE_AN_ENDING.exec(bare) ?? [])].map(stem).filter(Boolean);
  if (analysed.size >= MOST_REMEMBERED_WORDS) analysed.clear();
  if (word.length <= LONGEST_TERM) analysed.set(copy, terms);
  return terms;
}

export function stem(word: string): string {
  if (/^[A-Za-z]+$/.test(word)) return stemmer(word.slice(0, LONGEST_TERM));
  const short = folded(word).slice(0, LONGEST_TERM).toWellFormed();
  return /^[a-z]+$/.test(short) ? stemmer(short) : short;
}
