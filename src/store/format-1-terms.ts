import { stemmer } from 'stemmer';
import { isUnspaced, termsOfWord, wordsOf } from '../text/terms.js';

// How store format 1 indexed a text. A row leaves an index by naming its terms, so this must stay
// as it is for the time between an upgrade and the end of its `reindex` job.

const IDENTIFIER_JOINT = /_+|(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})/;
const LONGEST_TERM = 64;

export function termsInFormat1(text: string): string[] {
  return wordsOf(text).flatMap((word) => {
    if (isUnspaced(word)) return termsOfWord(word);
    const parts = word
      .replace(/['’](?:s|ve|ll|re|d|m)$/i, '')
      .replace(/['’]/g, '')
      .split(IDENTIFIER_JOINT)
      .filter(Boolean);
    return (parts.length > 1 ? [parts.join(''), ...parts] : parts).map(stem);
  });
}

function stem(word: string): string {
  if (/^[A-Za-z]+$/.test(word)) return stemmer(word.slice(0, LONGEST_TERM));
  const plain = word
    .toLowerCase()
    .normalize('NFD')
    .replace(/(?<=[a-z])[\u0300-\u036f]+/g, '')
    .normalize('NFC');
  const short = plain.slice(0, LONGEST_TERM).toWellFormed();
  return /^[a-z]+$/.test(short) ? stemmer(short) : short;
}
