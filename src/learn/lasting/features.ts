import { MARKS } from './marks.js';
import type { Remark } from './remarks.js';

// What the scorer sees of a sentence. Names become their shapes, so that nothing of one project is learnt.

const SHAPES: readonly (readonly [RegExp, string])[] = [
  [/https?:\/\/\S+/g, 'LINK'],
  [/`[^`]*\s[^`]*`/g, 'COMMAND'],
  [/`?[\w./-]*\.\w{1,5}:\d+[\d-]*`?|\blines? \d+/g, 'LINE'],
  [/`?(?<![\w-])--?[a-z][\w-]*`?/g, 'FLAG'],
  [/`[^`]*`/g, 'CODE'],
  [/#\d+|\b[A-Z]{2,10}-\d+|\b(?=[a-f]*\d)[\da-f]{7,40}\b/g, 'HANDLE'],
  [/\bv?\d+(?:\.[\dx]+)+/g, 'VERSION'],
  [/[\w.-]*(?:\w[/_.]\w|[a-z][A-Z])[\w./-]*/g, 'NAME'],
  [/\d+/g, 'NUMBER'],
];
const TOKEN = /[A-Za-z]+(?:'[a-z]+)?|[\u3040-\u9fff]|[?!:;(—→"]/g;
const SHAPE = new Set(SHAPES.map(([, name]) => name));

export function featuresOf({
  text,
  source,
  before,
  heading,
  isItem,
  messageLength,
}: Remark): string[] {
  const tokens = tokensOf(text);
  const plain = text.replaceAll('’', "'");
  const marks = Object.entries(MARKS).flatMap(([name, pattern]) =>
    pattern.test(plain) ? name : [],
  );
  const step = (length: number): number => Math.round(2 * Math.log2(1 + length));
  return [
    ...new Set([
      'bias',
      ...marks.map((mark) => `mark:${mark}`),
      ...marks.flatMap((mark, at) => marks.slice(at + 1).map((other) => `marks:${mark} ${other}`)),
      ...tokens,
      ...tokens.slice(0, 3).map((token) => `early:${token}`),
      ...tokens.flatMap(
        (token) => /(?<=[a-z]{3})(?:ed|ing|ly|s)$/.exec(token)?.map((end) => `-${end}`) ?? [],
      ),
      `first:${tokens[0]}`,
      `first:-${/(?:ed|ing|s)$/.exec(tokens[0] ?? '')?.[0] ?? ''}`,
      `last:${tokens.at(-1)}`,
      `length:${step(tokens.length)}`,
      `names:${Math.min(5, tokens.filter((token) => SHAPE.has(token)).length)}`,
      `proper:${Math.min(3, text.match(/(?<=[a-z,] )[A-Z][A-Za-z]+/g)?.length ?? 0)}`,
      `message:${Math.round(Math.log2(1 + messageLength))}`,
      `source:${source}`,
      `place:${isItem ? 'item' : 'prose'} ${before ? 'later' : 'first'}`,
      ...tokensOf(heading)
        .slice(0, 6)
        .map((token) => `heading:${token}`),
    ]),
  ];
}

function tokensOf(text: string): string[] {
  const shaped = SHAPES.reduce(
    (rest, [pattern, name]) => rest.replace(pattern, ` ${name} `),
    text.replaceAll('’', "'"),
  );
  return (shaped.match(TOKEN) ?? []).map((token) =>
    SHAPE.has(token) ? token : token.toLowerCase(),
  );
}
