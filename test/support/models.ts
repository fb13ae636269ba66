import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { scratchFolder } from './scratch.js';

/** The words of one group mean nearly the same, and have nothing in common with any other group. */
export const GROUPS = [
  ['car', 'automobile', 'vehicle'],
  ['physician', 'doctor', 'medic'],
  ['slow', 'sluggish', 'laggy'],
  ['invoice', 'bill', 'receipt'],
  ['dog', 'puppy', 'hound'],
  ['crash', 'segfault', 'panic'],
];

export function vectorOfWord(word, dimensions = 16, groups = GROUPS) {
  const vector = new Array(dimensions).fill(0);
  const group = groups.findIndex((words) => words.includes(word));
  if (group < 0) return vector;
  vector[group] = 1;
  vector[groups.length + groups[group].indexOf(word)] = 0.25;
  return vector;
}

const WRITERS = {
  F32: (values) => Buffer.from(Float32Array.from(values).buffer),
  // Exact for the few values that a toy model has.
  F16: (values) =>
    Buffer.from(
      Uint16Array.from(values, (value) =>
        value ? ((Math.log2(Math.abs(value)) + 15) << 10) | (value < 0 ? 0x8000 : 0) : 0,
      ).buffer,
    ),
  I8: (values) => Buffer.from(Int8Array.from(values, (value) => value * 100).buffer),
  I64: (values) => Buffer.from(BigInt64Array.from(values, BigInt).buffer),
};

export function safetensors(tensors) {
  const header = { __metadata__: { format: 'np' } };
  let size = 0;
  const data = Object.entries(tensors).map(([name, { dtype, shape, values }]) => {
    const bytes = WRITERS[dtype](values);
    header[name] = { dtype, shape, data_offsets: [size, (size += bytes.length)] };
    return bytes;
  });
  const json = Buffer.from(JSON.stringify(header));
  const length = Buffer.alloc(8);
  length.writeBigUInt64LE(BigInt(json.length));
  return Buffer.concat([length, json, ...data]);
}

/** A real Model2Vec folder, with a vocabulary of a few words. Its special tokens have vectors that must not count. */
export function toyModel({
  dtype = 'F32',
  dimensions = 16,
  groups = GROUPS,
  folder = scratchFolder('model'),
} = {}) {
  const special = ['[PAD]', '[UNK]', '[CLS]', '[SEP]'];
  const tokens = [...special, ...groups.flat(), '##s'];
  const tokenizer = {
    added_tokens: special.map((content, id) => ({ id, content, special: true })),
    normalizer: {
      type: 'BertNormalizer',
      clean_text: true,
      handle_chinese_chars: true,
      lowercase: true,
    },
    pre_tokenizer: { type: 'BertPreTokenizer' },
    model: {
      type: 'WordPiece',
      unk_token: '[UNK]',
      continuing_subword_prefix: '##',
      vocab: Object.fromEntries(tokens.map((token, id) => [token, id])),
    },
  };
  const values = tokens.flatMap((token) =>
    special.includes(token)
      ? new Array(dimensions).fill(-1)
      : vectorOfWord(token, dimensions, groups),
  );
  writeFileSync(join(folder, 'tokenizer.json'), JSON.stringify(tokenizer));
  writeFileSync(
    join(folder, 'model.safetensors'),
    safetensors({ embeddings: { dtype, shape: [tokens.length, dimensions], values } }),
  );
  return folder;
}

/** A server on loopback. `answer` returns JSON, or else writes the response itself. */
export async function loopback(answer) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const text = Buffer.concat(await request.toArray()).toString();
    const seen = { url: request.url, headers: request.headers, body: text && JSON.parse(text) };
    requests.push(seen);
    const json = await answer(seen, response);
    if (json !== undefined)
      response.setHeader('content-type', 'application/json').end(JSON.stringify(json));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, requests, server };
}

/** What an OpenAI-compatible endpoint would answer, with the toy model's meanings and in no order. */
export function embeddingsFor({ input }, dimensions = 16) {
  const embed = (text) =>
    (text.toLowerCase().match(/\w+/g) ?? []).reduce(
      (sum, word) => vectorOfWord(word, dimensions).map((value, at) => value + sum[at]),
      new Array(dimensions).fill(0),
    );
  return { data: input.map((text, index) => ({ index, embedding: embed(text) })).reverse() };
}
