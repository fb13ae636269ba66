import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readTensor } from '../../src/models/safetensors.js';
import { loadStaticModel } from '../../src/models/static-model.js';
import { safetensors, toyModel, vectorOfWord } from '../support/models.js';

const rounded = (vector) => [...vector].map((value) => Math.round(value * 1000) / 1000 + 0);
const unit = (vector) => rounded(vector.map((value) => value / Math.hypot(...vector)));

test.each(['F32', 'F16', 'I8'])(
  '%s: a text is the mean of its tokens, without special or unknown ones',
  async (dtype) => {
    const [vector, nothing] = await loadStaticModel(toyModel({ dtype })).embed([
      'The CARS, [SEP] and\na Dóg!',
      '未知 zzz',
    ]);
    const [car, dog] = [vectorOfWord('car'), vectorOfWord('dog')];
    expect(rounded(vector)).toEqual(unit(car.map((value, at) => value + dog[at])));
    expect(rounded(nothing)).toEqual(new Array(16).fill(0));
  },
);

test('half floats are read with their sign, fraction and subnormal range', () => {
  const file = safetensors({ x: { dtype: 'F16', shape: [4], values: [0, 0, 0, 0] } });
  [0x3c00, 0xc100, 0x0001, 0x7bff].forEach((bits, at) =>
    file.writeUInt16LE(bits, file.length - 8 + 2 * at),
  );
  expect([...readTensor(file, 'x').values]).toEqual([1, -2.5, 2 ** -24, 65_504]);
});

test('tokens that share rows, with weights of their own, are read as such', async () => {
  const folder = toyModel({ groups: [['car', 'dog']] });
  const model = safetensors({
    embeddings: { dtype: 'F32', shape: [2, 2], values: [1, 0, 0, 1] },
    mapping: { dtype: 'I64', shape: [7], values: [0, 0, 0, 0, 1, 0, 0] },
    weights: { dtype: 'F32', shape: [7], values: [1, 1, 1, 1, 4, 3, 1] },
  });
  writeFileSync(join(folder, 'model.safetensors'), model);
  expect(rounded((await loadStaticModel(folder).embed(['car dog']))[0])).toEqual([0.6, 0.8]);
});

test("a word's nearest words are those of its meaning", () => {
  const nearest = loadStaticModel(toyModel()).words.nearest('sluggish');
  expect(
    nearest
      .slice(0, 3)
      .map(({ word }) => word)
      .sort(),
  ).toEqual(['laggy', 'slow', 'sluggish']);
});

test('a model is known by its bytes, not by its folder or its size', () => {
  const tagOf = (options) => loadStaticModel(toyModel(options)).tag;
  expect(tagOf()).toBe(tagOf());
  expect(tagOf({ groups: [['car', 'dog']] })).not.toBe(tagOf({ groups: [['dog', 'car']] }));
});

const table = (
  shape,
  values = new Array(shape.reduce((a, b) => a * b)).fill(1),
  name = 'embeddings',
) => safetensors({ [name]: { dtype: 'F32', shape, values } });

test.each([
  ['model.safetensors', () => '', 'not a safetensors file'],
  [
    'model.safetensors',
    () => 'version https://git-lfs.github.com/spec/v1\n',
    'not a safetensors file',
  ],
  ['model.safetensors', (bytes) => bytes.subarray(0, -5), 'cut short'],
  ['model.safetensors', () => table([23, 4], undefined, 'encoder.weight'), 'not a Model2Vec model'],
  ['model.safetensors', () => table([5, 4]), 'vectors for 5 tokens, and tokenizer.json has 19'],
  ['model.safetensors', () => table([23, 4], [1, 2]), 'does not fill its shape'],
  ['model.safetensors', () => table([23, 1], new Array(23).fill(NaN)), 'not numbers'],
  ['tokenizer.json', () => '{}', 'describes no tokenizer'],
  ['tokenizer.json', (bytes) => bytes.subarray(0, 50), 'JSON'],
])('a damaged %s is named, with what is wrong: %#', (name, damage, cause) => {
  const path = join(toyModel(), name);
  writeFileSync(path, damage(readFileSync(path)));
  expect(() => loadStaticModel(join(path, '..'))).toThrow(
    new RegExp(`${name}: .*${cause}.*Fetch the model again`),
  );
});
