import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageFolder } from '../package.js';

/**
 * The o200k vocabulary as one flat hash table (FNV-1a, linear probing), made at build time by
 * scripts/vocabulary.js. It is usable as soon as it is read, whereas a tokenizer library first
 * builds a map of 200,000 strings, which takes longer than starting the whole server.
 */
export class Vocabulary {
  private readonly slots: Uint32Array;
  private readonly offsets: Uint32Array;
  private readonly bytes: Uint8Array;

  constructor(part: 'whole' | 'head') {
    const file = readFileSync(join(packageFolder(), 'dist', `o200k-${part}.bin`));
    const [slotCount, tokenCount] = [file.readUInt32LE(0), file.readUInt32LE(4)];
    const start = file.byteOffset + 8;
    this.slots = new Uint32Array(file.buffer, start, slotCount);
    this.offsets = new Uint32Array(file.buffer, start + this.slots.byteLength, tokenCount + 1);
    this.bytes = file.subarray(8 + this.slots.byteLength + this.offsets.byteLength);
  }

  /** The rank of the token spelt by `text[start, end)`, or Infinity if there is none. */
  rank(text: Uint8Array, start: number, end: number): number {
    let hash = 0x811c9dc5;
    for (let at = start; at < end; at++) hash = Math.imul(hash ^ (text[at] ?? 0), 0x01000193);
    for (; ; hash++) {
      const entry = this.slots[hash & (this.slots.length - 1)];
      if (!entry) return Infinity;
      const from = this.offsets[entry - 1] ?? 0;
      if (this.offsets[entry] !== from + end - start) continue;
      let at = start;
      while (at < end && text[at] === this.bytes[from + at - start]) at++;
      if (at === end) return entry - 1;
    }
  }
}
