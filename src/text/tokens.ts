import { byScript } from './plain.js';
import { Vocabulary } from './vocabulary.js';

const CONTRACTION = `(?:'(?:[sSſdDmMtT]|[lL][lL]|[vVrR][eE]))?`;

/** How o200k cuts text into pieces, before it merges the bytes of each piece. */
function piecePattern(
  classes: Record<'upper' | 'lower' | 'letter' | 'digit' | 'space', string>,
): RegExp {
  const { upper, lower, letter, digit, space } = classes;
  const lead = String.raw`[^\r\n${letter}${digit}]?`;
  const alternatives = [
    `${lead}[${upper}]*[${lower}]+${CONTRACTION}`,
    `${lead}[${upper}]+[${lower}]*${CONTRACTION}`,
    `[${digit}]{1,3}`,
    String.raw` ?[^${space}${letter}${digit}]+[\r\n/]*`,
    String.raw`[${space}]*[\r\n]+`,
    `[${space}]+(?![^${space}])`,
    `[${space}]+`,
  ];
  const source = alternatives.join('|');
  if (!letter.includes('{')) return new RegExp(source, 'g');
  // With Unicode classes V8 keeps a stack entry for each character of a run, and throws after some millions.
  return new RegExp(source.replaceAll(']*', ']{0,1000000}').replaceAll(']+', ']{1,1000000}'), 'gu');
}

const CASELESS = String.raw`\p{Lm}\p{Lo}\p{M}`;
const pieceFor = byScript(
  piecePattern({ upper: 'A-Z', lower: 'a-z', letter: 'A-Za-z', digit: '0-9', space: '\t-\r ' }),
  () =>
    piecePattern({
      upper: String.raw`\p{Lu}\p{Lt}${CASELESS}`,
      lower: String.raw`\p{Ll}${CASELESS}`,
      letter: String.raw`\p{L}`,
      digit: String.raw`\p{N}`,
      space: String.raw`\p{White_Space}`,
    }),
);

/** Merging is quadratic, so a longer piece counts one token a byte, which is never too few. */
const LONGEST_MERGED_BYTES = 1024;
const MOST_REMEMBERED_PIECES = 50_000;

const counted = new Map<string, number>();
let vocabulary: Vocabulary | undefined;
let whole: Vocabulary | undefined;

let part: 'whole' | 'head' = 'whole';

/**
 * From now on, counts with only the commonest tokens, which load in a tenth of the time. Merging
 * then stops early, so a count may be somewhat too high, and is never too low.
 */
export function countRoughly(): void {
  part = 'head';
}

/** The length of `text` in o200k tokens. */
export function countTokens(text: string): number {
  let total = 0;
  for (const piece of text.match(pieceFor(text)) ?? [])
    total += counted.get(piece) ?? countPiece(piece);
  return total;
}

/** Tokens are numbered from the commonest, so this is a word's rough rank by use. Infinity for a rare one. */
export function rankInEnglish(word: string): number {
  const bytes = Buffer.from(` ${word.toLowerCase()}`);
  return (vocabulary ??= new Vocabulary(part)).rank(bytes, 0, bytes.length);
}

/** Only a language's few thousand commonest words are tokens of their own. It loads the whole table. */
export function isOneToken(word: string): boolean {
  const known = (whole ??=
    part === 'whole' ? (vocabulary ??= new Vocabulary(part)) : new Vocabulary('whole'));
  return [word, ` ${word}`, ` ${word.toLowerCase()}`]
    .map((form) => Buffer.from(form))
    .some((bytes) => known.rank(bytes, 0, bytes.length) < Infinity);
}

function countPiece(piece: string): number {
  const bytes = Buffer.from(piece);
  if (bytes.length > LONGEST_MERGED_BYTES) return bytes.length;
  const count = merge(bytes, (vocabulary ??= new Vocabulary(part)));
  if (counted.size >= MOST_REMEMBERED_PIECES) counted.clear();
  // A fresh string: the piece itself would keep the whole text it was cut from in memory.
  counted.set(bytes.toString(), count);
  return count;
}

/** Byte-pair encoding: join the adjacent pair of the lowest rank until no pair is a token. */
function merge(bytes: Uint8Array, known: Vocabulary): number {
  if (known.rank(bytes, 0, bytes.length) < Infinity) return 1;
  const edges = Array.from({ length: bytes.length + 1 }, (_, at) => at);
  const rankOfPair = (at: number): number => {
    const [start, end] = [edges[at], edges[at + 2]];
    return start === undefined || end === undefined ? Infinity : known.rank(bytes, start, end);
  };
  const ranks = edges.map((_, at) => rankOfPair(at));
  for (let lowest = Math.min(...ranks); lowest < Infinity; lowest = Math.min(...ranks)) {
    const at = ranks.indexOf(lowest);
    edges.splice(at + 1, 1);
    ranks.splice(at + 1, 1);
    ranks[at] = rankOfPair(at);
    if (at > 0) ranks[at - 1] = rankOfPair(at - 1);
  }
  return edges.length - 1;
}
