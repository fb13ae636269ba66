import fc from 'fast-check';
import { expect, test } from 'vitest';
import { clipTokens } from '../../src/text/clip.js';
import { countTokens } from '../../src/text/tokens.js';
import { parseTime } from '../../src/time.js';
import { tokens } from '../support/memory.js';
import { seeded } from '../support/random.js';

const pieces = [
  'the',
  ' ',
  '\n',
  '\r\n',
  '    ',
  "don't",
  'retryWithBackoff',
  '数据库迁移',
  '🙂',
  '12345',
  '=>{',
  '//',
  '<|endoftext|>',
  'Ünï',
  '\t',
];
const text = fc.oneof(
  fc.array(fc.constantFrom(...pieces), { maxLength: 60 }).map((parts) => parts.join('')),
  fc.string({ unit: 'grapheme', maxLength: 100 }),
  fc.string({ maxLength: 200 }),
  fc.lorem({ maxCount: 50 }),
);

test('token counts equal those of the reference o200k tokenizer', () => {
  fc.assert(
    fc.property(text, (sample) => countTokens(sample) === tokens(sample)),
    seeded(1, 3000),
  );
});

test('an unbroken run too long to merge is never undercounted', () => {
  for (const run of ['a'.repeat(5000), '数'.repeat(2000), '='.repeat(3000)])
    expect(countTokens(run)).toBeGreaterThanOrEqual(tokens(run));
});

test('clipped text fits its tokens and splits no character', () => {
  fc.assert(
    fc.property(text, fc.integer({ min: 1, max: 40 }), (sample, most) => {
      const clipped = clipTokens(sample, most);
      return tokens(clipped) <= most && clipped.isWellFormed();
    }),
    seeded(2, 1000),
  );
});

test.each([
  ['2026-03-14', '2026-03-14T00:00:00.000Z'],
  ['2026-03-14T09:30', '2026-03-14T09:30:00.000Z'],
  ['2026-03-14 09:30:05.123456', '2026-03-14T09:30:05.123Z'],
  ['2026-03-14T09:30:00+0530', '2026-03-14T04:00:00.000Z'],
  ['2026-03-14t09:30:00-08', '2026-03-14T17:30:00.000Z'],
])('the time %s is read as %s', (given, expected) => {
  expect(new Date(parseTime(given)).toISOString()).toBe(expected);
});

test.each([
  '2026-02-30',
  '2026-13-01',
  '14/03/2026',
  'yesterday',
  '2026-03-14T25:00',
  '1700000000',
])('%s is not a time', (given) => {
  expect(parseTime(given)).toBeUndefined();
});
