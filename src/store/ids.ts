import { sha256 } from '@noble/hashes/sha2';
import { bytesToHex } from '@noble/hashes/utils';
import { quote, ThreadloreError } from '../errors.js';
import type { Store } from './store.js';

export const SHORTEST_PREFIX = 8;

/** 128 bits, in hex, that stand for `parts` and do not give them away. */
export function digest(...parts: readonly (string | number)[]): string {
  return digestOfBytes(JSON.stringify(parts));
}

export function digestOfBytes(bytes: string | Buffer): string {
  // Not node:crypto, which takes longer to load than a hook spends hashing.
  return bytesToHex(sha256(bytes)).slice(0, 32);
}

export function randomUuid(store: Store): string {
  return stableUuid(store.value<string>('SELECT hex(randomblob(16))') ?? '');
}

/** A version 8 UUID that is the same for the same parts, on any machine and in any import. */
export function stableUuid(...parts: readonly (string | number)[]): string {
  return digest(...parts).replace(/^(.{8})(.{4}).(.{3}).(.{3})/, '$1-$2-8$3-8$4-');
}

export function isUuid(text: string): boolean {
  return /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text);
}

/** The bounds, for BETWEEN, of the ids that `id` may stand for. */
export function prefixRange(id: string): [string, string] {
  return [id, id.length < SHORTEST_PREFIX ? id : `${id}\u{10ffff}`];
}

export function onlyMatch<Match>(id: string, matches: readonly Match[]): Match | undefined {
  if (matches.length <= 1) return matches[0];
  throw ambiguousId(id);
}

export function ambiguousId(id: string): ThreadloreError {
  return new ThreadloreError(
    'INVALID_ARGUMENT',
    `More than one id starts with ${quote(id)}. Give more of its characters.`,
  );
}
