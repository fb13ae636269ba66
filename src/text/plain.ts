/** ASCII, and the typographer's dashes, quotes and ellipsis. None of those is a letter or a space. */
const NOT_PLAIN = /[^\t-\r -~\u2010-\u2027\u21b3]/;

/**
 * Picks between two patterns that agree on plain text. One with Unicode classes takes some ten
 * milliseconds to compile, which a hook cannot spare, so it is made only when text needs it.
 */
export function byScript(plain: RegExp, makeGeneral: () => RegExp): (text: string) => RegExp {
  let general: RegExp | undefined;
  return (text) => (NOT_PLAIN.test(text) ? (general ??= makeGeneral()) : plain);
}

const PLAIN_CLASSES: Readonly<Record<string, string>> = {
  L: 'A-Za-z',
  Lu: 'A-Z',
  Ll: 'a-z',
  N: '0-9',
};

/** `byScript` for one pattern. Its Unicode classes (L, Lu, Ll and N) must stand inside brackets. */
export function forAnyScript(source: string, flags = ''): (text: string) => RegExp {
  const plain = source.replace(/\\p\{(\w+)\}/g, (_, name: string) => PLAIN_CLASSES[name] ?? '');
  return byScript(new RegExp(plain, flags), () => new RegExp(source, `${flags}u`));
}

/** In a shorter text even the worst run of marks takes only milliseconds. */
const SHORTEST_RISKY = 2_000;
/** No script stacks more than a handful on one letter. */
const MOST_MARKS = 64;
let excessMarks: RegExp | undefined;

/** `normalize` sorts each run of combining marks in quadratic time, so an absurd run is cut short first. */
export function normalised(text: string, form: 'NFC' | 'NFKC'): string {
  if (text.length < SHORTEST_RISKY || !NOT_PLAIN.test(text)) return text.normalize(form);
  // The two half-width sound marks are letters that NFKC turns into marks.
  const mark = String.raw`[\p{M}\uff9e\uff9f]`;
  excessMarks ??= new RegExp(`${mark}(?<=${mark}{${MOST_MARKS + 1}})${mark}{0,1000}`, 'gu');
  return text.replace(excessMarks, '').normalize(form);
}
