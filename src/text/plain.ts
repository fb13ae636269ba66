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
