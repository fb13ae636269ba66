import fc from 'fast-check';
import { expect, test } from 'vitest';
import { leastOfTop, placesOfTop } from '../../src/text/top.js';

test('the top of a list is what sorting it gives', () => {
  fc.assert(
    fc.property(
      fc.array(fc.integer({ min: -5, max: 20 }), { maxLength: 200 }),
      fc.integer({ min: 1, max: 30 }),
      (list, count) => {
        const values = Float32Array.from(list);
        const sorted = [...list.keys()].sort((a, b) => list[b] - list[a] || b - a);
        expect(placesOfTop(values, count)).toEqual(sorted.slice(0, count));
        expect(leastOfTop(values, count)).toBe(
          list.length > count ? list[sorted[count - 1]] : -Infinity,
        );
      },
    ),
  );
});
