import { countTokens } from './tokens.js';

export function oneLine(text: string): string {
  return text.replace(/[\s\u0085]+/g, ' ').trim();
}

/** Moves a cut back by one if it would split a surrogate pair. */
export function safeCut(text: string, at: number): number {
  const unit = text.charCodeAt(at);
  return at > 0 && unit >= 0xdc00 && unit <= 0xdfff ? at - 1 : at;
}

/** At most `length` characters, ending on a whole word where one is near, and marked if cut. */
export function clip(text: string, length: number): string {
  if (text.length <= length) return text;
  if (length < 1) return '';
  const head = text.slice(0, safeCut(text, length - 1));
  const lastSpace = head.lastIndexOf(' ');
  return `${(lastSpace > length * 0.7 ? head.slice(0, lastSpace) : head).trimEnd()}…`;
}

/** No token of ordinary text is longer; it spares counting a megabyte to keep a line. */
const MOST_CHARACTERS_PER_TOKEN = 12;

export function clipTokens(text: string, tokens: number): string {
  let length = Math.min(text.length, Math.floor(tokens * MOST_CHARACTERS_PER_TOKEN));
  for (;;) {
    const clipped = clip(text, length);
    const count = countTokens(clipped);
    if (count <= tokens || clipped === '') return clipped;
    length = Math.min(length - 1, Math.floor((length * tokens) / count));
  }
}
