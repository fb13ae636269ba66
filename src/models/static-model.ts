import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, ThreadloreError } from '../errors.js';
import { decodeText } from '../text/decode.js';
import { normalise } from '../text/vector.js';
import type { Embedder } from './embedder.js';
import { NearestWords } from './nearest-words.js';
import { readTensor } from './safetensors.js';
import { Tokens } from './tokens.js';

/** What a token's id stands for: a row of the table, and optionally a factor. */
interface Table {
  readonly values: Float32Array;
  readonly dimensions: number;
  /** Where several tokens share a row. */
  readonly rows?: Float32Array;
  readonly weights?: Float32Array;
}

/** Reads a Model2Vec folder. A text's vector is the mean of its tokens', scaled to length 1. */
export function loadStaticModel(folder: string): Embedder {
  const hash = createHash('sha256');
  const read = <Result>(name: string, parse: (file: Buffer) => Result): Result => {
    const path = join(folder, name);
    try {
      const file = readFileSync(path);
      hash.update(file);
      return parse(file);
    } catch (error) {
      throw new ThreadloreError(
        'MODEL_ERROR',
        `Cannot use ${path}: ${messageOf(error).slice(0, 200)}. Fetch the model again.`,
      );
    }
  };
  const tokens = read('tokenizer.json', (file) => new Tokens(decodeText(file)));
  const table = read('model.safetensors', (file) => readTable(file, tokens.count));

  const vectorOf = (text: string, into?: Float32Array): Float32Array =>
    meanOf(table, tokens.idsOf(text), into);
  const spare = new Float32Array(table.dimensions);
  let nearestWords: NearestWords | undefined;
  return {
    tag: `sha256:${hash.digest('hex')}`,
    embed: (texts) => Promise.resolve(texts.map((text) => vectorOf(text))),
    words: {
      vectorOf,
      nearest: (word) =>
        (nearestWords ??= new NearestWords(tokens.words(), (id) => meanOf(table, [id], spare))).to(
          word,
          vectorOf,
        ),
    },
  };
}

function readTable(file: Buffer, tokenCount: number): Table {
  // The second name is that of a model saved by sentence-transformers.
  const embeddings = readTensor(file, 'embeddings') ?? readTensor(file, 'embedding.weight');
  const [rowCount = 0, dimensions = 0, ...more] = embeddings?.shape ?? [];
  if (!embeddings || dimensions === 0 || more.length > 0)
    throw new Error('it has no table named "embeddings", so it is not a Model2Vec model');
  const [rows, weights] = ['mapping', 'weights'].map((name) => readTensor(file, name)?.values);
  const known = Math.min(rows?.length ?? rowCount, weights?.length ?? Infinity);
  if (
    known < tokenCount ||
    rows?.some((row) => !(Number.isInteger(row) && row >= 0 && row < rowCount))
  )
    throw new Error(`it has vectors for ${known} tokens, and tokenizer.json has ${tokenCount}`);
  const { values } = embeddings;
  if (!areFinite(values) || (weights && !areFinite(weights)))
    throw new Error('some of its values are not numbers');
  return { values, dimensions, rows, weights };
}

function areFinite(values: Float32Array): boolean {
  let sum = 0;
  for (let at = 0; at < values.length; at++) sum += values[at] ?? 0;
  return Number.isFinite(sum);
}

function meanOf(
  { values, dimensions, rows, weights }: Table,
  ids: readonly number[],
  sum: Float32Array = new Float32Array(dimensions),
): Float32Array {
  sum.fill(0);
  for (const id of ids) {
    const start = ((rows?.[id] ?? id) * dimensions) | 0;
    const weight = weights?.[id] ?? 1;
    for (let at = 0; at < dimensions; at++)
      sum[at] = (sum[at] ?? 0) + weight * (values[start + at] ?? 0);
  }
  return normalise(sum);
}
