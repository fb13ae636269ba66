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
