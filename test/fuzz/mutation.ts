import fc from 'fast-check';
import { seeded } from '../support/random.js';

// Valid inputs with a few things wrong reach far deeper into a parser than random bytes do.

export function fuzz(runs, arbitrary, holds) {
  return fc.assert(
    fc.asyncProperty(arbitrary, async (input) => void (await holds(input))),
    seeded(1, runs),
  );
}

export const oneOf = (values) => fc.constantFrom(...values);

/** Evenly spread: fast-check's own numbers favour the ends, and so would mutate only there. */
const place = fc.noBias(fc.nat(1e6));
const some = (edit) => fc.array(edit, { minLength: 1, maxLength: 5 });

const AWKWARD = [
  ...'\n\r\t\0 "\'`\\/|<>[](){}#*-_.,:;!?$%&@=~',
  ...['\r\n', '\n\n', '\ud83d', '\ude00', '😀', '数', 'İ', 'ß', '\u0301', '\u2028', '\ufeff', '’'],
  ...['constructor', '__proto__', 'toString', '$&', '0', '-1', '99999999999999999999', '1e999'],
  ...['<private>', '</private>', '<threadlore>', '</threadlore>', '<!--', '-->', '```'],
];

/** One of some texts with parts added, cut, repeated, or taken from another. `words` mean something to the parser. */
export function mutatedText(samples, words = []) {
  const edit = fc.record({
    does: oneOf(['insert', 'insert', 'replace', 'replace', 'cut', 'repeat', 'cross', 'end']),
    at: place,
    length: fc.integer({ min: 1, max: 30 }),
    word: fc.oneof(oneOf(AWKWARD), oneOf([...words, ' '])),
    other: oneOf(samples),
  });
  const apply = (text, { does, at, length, word, other }) => {
    const parts = text.match(/\w+|[^]/g) ?? [];
    const from = at % (parts.length + 1);
    const repeated = parts.slice(from, from + 1 + (length % 4)).join('');
    const [removed, added] = {
      insert: [0, word],
      replace: [1, word],
      cut: [length, ''],
      repeat: [0, repeated.slice(0, 40).repeat(length * 4)],
      cross: [0, other.slice(at % (other.length + 1)).slice(0, length * 4)],
      end: [Infinity, ''],
    }[does];
    return parts.toSpliced(from, removed, added).join('');
  };
  return fc.tuple(oneOf(samples), some(edit)).map(([text, edits]) => edits.reduce(apply, text));
}

/** Stands for a list that is nested too deeply for `JSON.stringify` to write. */
const DEEP = 'deep-list';
const ODD_VALUES = [
  ...[undefined, null, true, 0, -1, 0.5, 2 ** 53, 1e300, '', ' ', '{', '{}', 'constructor', DEEP],
  ...[
    [],
    [null],
    [[]],
    {},
    { toString: 1 },
    [{ toString: 1 }],
    '9999-99-99',
    '0000-01-01T00:00+23',
  ],
];

export const toJson = (value) =>
  (JSON.stringify(value) ?? '').replaceAll(`"${DEEP}"`, '['.repeat(30_000) + ']'.repeat(30_000));

function slotsIn(holder) {
  return Object.entries(holder).flatMap(([key, value]) => [
    [holder, key],
    ...(typeof value === 'object' && value !== null ? slotsIn(value) : []),
  ]);
}

/** One of some JSON values with fields dropped, of a wrong type, swapped or garbled. `toJson` writes it. */
export function mutatedJson(samples) {
  const edit = fc.record({
    does: oneOf(['odd', 'odd', 'swap', 'garble']),
    at: place,
    from: place,
    odd: fc.noBias(oneOf(ODD_VALUES)),
    word: oneOf(AWKWARD),
  });
  return fc.tuple(oneOf(samples), some(edit)).map(([sample, edits]) => {
    const copy = structuredClone(sample);
    for (const { does, at, from, odd, word } of edits) {
      const slots = slotsIn(copy);
      const [[holder, key], [source, name]] = [at, from].map((n) => slots[n % slots.length]);
      const value = holder[key];
      if (does === 'garble' && typeof value === 'string')
        holder[key] = [...value].toSpliced(from % (value.length + 1), 0, word).join('');
      else holder[key] = structuredClone(does === 'swap' ? source[name] : odd);
    }
    return copy;
  });
}

/** One of some files with bytes changed, lost or cut off, in its head as often as elsewhere. */
export function mutatedBytes(samples) {
  const edit = fc.record({
    does: oneOf(['change', 'change', 'change', 'drop', 'end']),
    at: fc.oneof(fc.nat(24), place),
    byte: fc.nat(255),
  });
  const apply = (bytes, { does, at, byte }) => {
    const from = at % (bytes.length + 1);
    return Buffer.concat([
      bytes.subarray(0, from),
      Buffer.from(does === 'change' ? [byte] : []),
      bytes.subarray(does === 'end' ? bytes.length : from + 1),
    ]);
  };
  return fc.tuple(oneOf(samples), some(edit)).map(([bytes, edits]) => edits.reduce(apply, bytes));
}

/** What a failure says when it is ours and not the input's. */
export const A_FAULT =
  /Unexpected failure|call stack|Cannot (?:read|convert)|is not (?:a function|iterable)|Invalid (?:time|array|typed|string)|out of (?:range|bounds)|constraint|SQLite3 can only/i;
