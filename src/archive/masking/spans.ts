export const REDACTED = '[REDACTED]';

/** Where a secret stands in a text. */
export interface Span {
  readonly start: number;
  readonly end: number;
  /** What takes its place, if not the bare mark. */
  readonly mask?: string;
}

/** A value as it was written, without its quotation marks. */
export interface Value extends Span {
  readonly text: string;
  readonly quote: string;
}

export function masked(text: string, spans: Iterable<Span>): string {
  let result = '';
  let from = 0;
  for (const { start, end, mask = REDACTED } of [...spans].sort((a, b) => a.start - b.start)) {
    if (start >= from) result += text.slice(from, start) + mask;
    from = Math.max(from, end);
  }
  return result + text.slice(from);
}

/** A quoted string, also one inside a JSON string. */
export const QUOTED = String.raw`\\"[^"\n]{1,2000}?\\"|"(?:[^"\\\n]|\\.){1,2000}"|'[^'\n]{1,2000}'|\x60[^\x60\n]{1,2000}\x60`;

export function unquoted(written: string, at: number): Value {
  const quote = /^(?:\\"|["'`“‘„«「『])/.exec(written)?.[0] ?? '';
  const text = written.slice(quote.length, written.length - quote.length);
  return { text, quote, start: at + quote.length, end: at + quote.length + text.length };
}

/** The value without what matches at its end. */
export function trimmed(value: Value, ending: RegExp): Value {
  const text = value.text.replace(ending, '');
  return { ...value, text, end: value.start + text.length };
}
