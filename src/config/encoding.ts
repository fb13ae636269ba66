import { decodeUnicode, decodeWestern } from '../text/decode.js';

// A setting is a few letters, too few to tell a code page by their statistics as for a document.
// So each word is either surely read, or marked.

export const UNREADABLE = '\ufffd';

const [UPPER, LOWER] = ['À-ÖØ-ÞŠŒŽ', 'ß-öø-ÿšœž'];
const MARKS = '‘’‚“”„«»‹›–—…¡¿°ºª';
/** Western text has an accent or a sign here and there. Other code pages give runs of them. */
const WESTERN_RUN = new RegExp(
  `^(?:${[
    `[${UPPER}${LOWER}${MARKS}€£¥¢§©®™·•×±µ²³¼½¾´]`,
    `[${UPPER}]{2}|[${UPPER}${LOWER}][${LOWER}]ð?`,
    `[${MARKS}][${UPPER}${LOWER}]|[${LOWER}][${MARKS}]`,
  ].join('|')})$`,
);
/** What may stand with no ASCII letter beside it: a sign, or a word such as "à" or "è". */
const WESTERN_ALONE = new RegExp(`^(?:[^${UPPER}${LOWER}]|[àáåèéêíóôöøúÀÁÅÈÉÍÓÖØ]|öö)$`);
/** The second byte of a letter in Shift JIS, GBK or Big5 can be a backslash, which JSON would swallow. */
const BEFORE_ESCAPE = /[\x80-\uffff](?=\\(?:\\\\)*(?!\\))/g;
/** Latin, Greek, Cyrillic, Armenian, Hebrew and Arabic. */
const ALPHABETS =
  /^(?:[\xc0-\u02af]*|[\u0384-\u03ff]*|[\u0400-\u052f]*|[\u0530-\u058f]*|[\u0590-\u05ff]*|[\u0600-\u07ff]*)$/;
const IN_ANY_ALPHABET = /[\u0300-\u036f]|[\xa0-\xbb¿×\u02bb\u02bc]/g;

/** Code pages in which a letter or two can pass for UTF-8, and for Windows-1252. */
const LIKE_UTF8 = ['gbk', 'euc-kr', 'big5', 'shift_jis', 'windows-1251'];
const LIKE_WESTERN = [
  ...LIKE_UTF8,
  ...[874, 1250, 1253, 1254, 1255, 1256, 1257, 1258].map((page) => `windows-${page}`),
  ...['iso-8859-2', 'iso-8859-15', 'koi8-u', 'ibm866'],
];

/** With `UNREADABLE` for what cannot be read. */
export function decodeSettings(bytes: Uint8Array): string {
  const unicode = decodeUnicode(bytes);
  if (unicode === undefined)
    return decodeWestern(bytes)
      .replace(/[A-Za-z\x80-\uffff]+/g, (word) =>
        isWestern(word) ? word : word.replace(/[\x80-\uffff]/g, UNREADABLE),
      )
      .replace(BEFORE_ESCAPE, UNREADABLE);
  // A short word in GBK or CP949 can be valid UTF-8 by chance: 图片 is then "ͼƬ", of two alphabets.
  const mayBeChance = bytes.every((byte) => byte < 0x80 || (byte > 0xa0 && byte < 0xe0));
  return mayBeChance
    ? unicode.replace(/[\x80-\u07ff]{2,}/g, (run) =>
        ALPHABETS.test(run.replace(IN_ANY_ALPHABET, '')) ? run : UNREADABLE,
      )
    : unicode;
}

function isWestern(word: string): boolean {
  return /[A-Za-z]/.test(word)
    ? word.split(/[A-Za-z]+/).every((run) => run === '' || WESTERN_RUN.test(run))
    : WESTERN_RUN.test(word) && WESTERN_ALONE.test(word);
}

/**
 * All that may have been meant by a text that was read as UTF-8 or as Windows-1252: "Clientä" may
 * be "Clientд". They come from the text alone, so they outlast the file's being saved as UTF-8.
 */
export function readingsOf(text: string): string[] {
  if (!/[^\0-\x7f]/.test(text)) return [text];
  const western = decodeWestern(Uint8Array.from({ length: 256 }, (_, byte) => byte));
  const codes = text.split('').map((letter) => western.indexOf(letter));
  return [
    text,
    ...readIn(LIKE_UTF8, Buffer.from(text)),
    ...(codes.includes(-1) ? [] : readIn(LIKE_WESTERN, Buffer.from(codes))),
  ];
}

function readIn(codePages: readonly string[], bytes: Uint8Array): string[] {
  return codePages.flatMap((codePage) => {
    try {
      return new TextDecoder(codePage, { fatal: true }).decode(bytes);
    } catch {
      return [];
    }
  });
}
