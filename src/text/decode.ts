import { isUtf8 } from 'node:buffer';

/** A text file's content as editors and shells save it: UTF-8 or UTF-16, with or without a mark, or else Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  return decodeUnicode(bytes) ?? decodeWestern(bytes);
}

export function decodeWestern(bytes: Uint8Array): string {
  // Without `stream`, some versions of Node read this as Latin-1, and lose the dashes and quotes.
  return new TextDecoder('windows-1252').decode(bytes, { stream: true });
}

/** Undefined if it is in a code page, which a file does not name. A stray byte becomes U+FFFD. */
export function decodeUnicode(bytes: Uint8Array): string | undefined {
  const [first, second, third] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0))
    return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second))
    return new TextDecoder('utf-16be').decode(bytes);
  const text = new TextDecoder().decode(bytes);
  if (isUtf8(bytes) || (first === 0xef && second === 0xbb && third === 0xbf)) return text;
  // One stray byte must not turn every other accent into two wrong letters.
  const [whole, broken] = [countMatches(text, /[^\0-\x7f\ufffd]/g), countMatches(text, /\ufffd/g)];
  return whole > (broken === 1 ? 0 : 2 * broken) ? text : undefined;
}

export function countMatches(text: string, pattern: RegExp): number {
  let found = 0;
  while (pattern.test(text)) found++;
  return found;
}
