import { Vocabulary } from './vocabulary.js';

const UPPER = String.raw`[\p{Lu}\p{Lt}\p{Lm}\p{Lo}\p{M}]`;
const LOWER = String.raw`[\p{Ll}\p{Lm}\p{Lo}\p{M}]`;
const LEAD = String.raw`[^\r\n\p{L}\p{N}]?`;
const SPACE = String.raw`\p{White_Space}`;
const CONTRACTION = `(?:'(?:[sSſdDmMtT]|[lL][lL]|[vVrR][eE]))?`;

/** How o200k cuts text into pieces, before it merges the bytes of each piece. */
const PIECE = new RegExp(
  [
    `${LEAD}${UPPER}*${LOWER}+${CONTRACTION}`,
    `${LEAD}${UPPER}+${LOWER}*${CONTRACTION}`,
    String.raw`\p{N}{1,3}`,
    String.raw` ?[^${SPACE}\p{L}\p{N}]+[\r\n/]*`,
    String.raw`${SPACE}*[\r\n]+`,
    String.raw`${SPACE}+(?!\P{White_Space})`,
    `${SPACE}+`,
  ].join('|'),
  'gu',
);

/** Merging is quadratic, so a longer piece counts one token a byte, which is never too few. */
const LONGEST_MERGED_BYTES = 1024;
const MOST_REMEMBERED_PIECES = 50_000;

const counted = new Map<string, number>();
let vocabulary: Vocabulary | undefined;

/** The length of `text` in o200k tokens. */
export function countTokens(text: string): number {
  let total = 0;
  for (const piece of text.match(PIECE) ?? []) total += counted.get(piece) ?? countPiece(piece);
  return total;
}

function countPiece(piece: string): number {
  const bytes = Buffer.from(piece);
  if (bytes.length > LONGEST_MERGED_BYTES) return bytes.length;
  const count = merge(bytes, (vocabulary ??= new Vocabulary()));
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
