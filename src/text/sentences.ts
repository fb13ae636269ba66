export interface Span {
  readonly start: number;
  readonly end: number;
}

const BOUNDARY = /[.!?]["'”’)\]*]{0,3}[ \t]+|[。！？]|\n/g;
const NOT_AN_ENDING = /(?:^|[\s(])(?:e\.g|i\.e|vs|cf|approx|mrs?|ms|dr|st)$|(?:^|\n)\s*\d{1,2}$/iu;

/** Cuts text after each sentence and each line. The spans touch, and together cover the text. */
export function sentenceSpans(text: string): Span[] {
  return [...eachSentence(text)];
}

/** The same, one at a time: the spans of a huge text can take many times its memory. */
export function* eachSentence(text: string): Generator<Span> {
  let start = 0;
  for (const { index, 0: mark } of text.matchAll(BOUNDARY)) {
    if (mark.startsWith('.') && NOT_AN_ENDING.test(text.slice(Math.max(start, index - 8), index)))
      continue;
    yield { start, end: index + mark.length };
    start = index + mark.length;
  }
  if (start < text.length) yield { start, end: text.length };
}

export function sentences(text: string): string[] {
  return sentenceSpans(text)
    .map(({ start, end }) => text.slice(start, end).trim())
    .filter(Boolean);
}
