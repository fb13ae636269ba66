/** Letters that people swap for others, by keyboard or by taste. */
const SAME_LETTERS = new Map(
  'ßss ıi łl øo đd æae œoe ςσ ךכ םמ ןנ ףפ ץצ ىي یي ةه کك ٱا'
    .split(' ')
    .map((pair) => [pair.charAt(0), pair.slice(1)]),
);
/** Accents on Latin and Greek letters, stress and the dots of ё in Cyrillic, and the vowel marks of Hebrew and Arabic. */
const OPTIONAL_MARKS =
  /(?<=[a-zıłøæα-ω])[\u0300-\u036f]+|(?<=[а-я])\u0301|(?<=е)\u0308|[\u0591-\u05c7]|[\u064b-\u065f]|\u0640|\u0670|\u093c/g;

/** One spelling for a word, in small letters, however its accents and variant letters were typed. */
export function folded(word: string): string {
  return word
    .toLowerCase()
    .normalize('NFD')
    .replace(OPTIONAL_MARKS, '')
    .normalize('NFC')
    .replace(/[^ -~]/g, (letter) => SAME_LETTERS.get(letter) ?? letter);
}
