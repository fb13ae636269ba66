import { decodeText, decodeUnicode } from '../text/decode.js';

// A setting is a few letters, too few to tell a code page by their statistics as for a document.
// So each word is either surely read, or marked.

export const UNREADABLE = '\ufffd';

export interface SettingsText {
  /** With `UNREADABLE` for what cannot be read. */
  readonly text: string;
  /** Whether it was taken for Windows-1252. Central European, Turkish and Baltic text looks the same. */
  readonly isGuess: boolean;
}

const ACCENTED = 'À-ÖØ-öø-ÿŠšŒœŽž';
/** Western words have an accent here and there. Other code pages give runs of them, and symbols. */
const WESTERN_WORD = new RegExp(
  `^(?=.*[A-Za-z])(?:[A-Za-z]|[${ACCENTED}][ß-öø-ÿ]?(?![^A-Za-z]))+$`,
);
/** Latin, Greek, Cyrillic, Armenian, Hebrew and Arabic. */
const ALPHABETS =
  /^(?:[\xc0-\u02af]*|[\u0384-\u03ff]*|[\u0400-\u052f]*|[\u0530-\u058f]*|[\u0590-\u05ff]*|[\u0600-\u07ff]*)$/;
const IN_ANY_ALPHABET = /[\u0300-\u036f]|[\xa0-\xbb¿×\u02bb\u02bc]/g;

export function decodeSettings(bytes: Uint8Array): SettingsText {
  const unicode = decodeUnicode(bytes);
  if (unicode === undefined) {
    const text = decodeText(bytes).replace(/[A-Za-z\x80-\uffff]+/g, (word) =>
      WESTERN_WORD.test(word) ? word : word.replace(/[\x80-\uffff]/g, UNREADABLE),
    );
    return { text, isGuess: true };
  }
  // A short word in GBK or CP949 can be valid UTF-8 by chance: 图片 is then "ͼƬ", of two alphabets.
  const mayBeChance = bytes.every((byte) => byte < 0x80 || (byte > 0xa0 && byte < 0xe0));
  const text = mayBeChance
    ? unicode.replace(/[\x80-\u07ff]{2,}/g, (run) =>
        ALPHABETS.test(run.replace(IN_ANY_ALPHABET, '')) ? run : UNREADABLE,
      )
    : unicode;
  return { text, isGuess: false };
}

/** A letter or two in a code page can be a good word in UTF-8 too. These are all that may have been meant. */
export function readingsOf(text: string): string[] {
  if (!/[^\0-\x7f]/.test(text)) return [text];
  const others = ['gbk', 'euc-kr', 'big5', 'shift_jis', 'windows-1251'].flatMap((codePage) => {
    try {
      return new TextDecoder(codePage, { fatal: true }).decode(Buffer.from(text));
    } catch {
      return [];
    }
  });
  return [text, ...others];
}
