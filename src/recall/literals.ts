import { oneLine } from '../text/clip.js';

const QUOTED =
  /`([^`\n]{2,200})`|"([^"\n]{3,200})"|“([^”\n]{3,200})”|(?<!\w)'([^'\n]{3,200})'(?!\w)/g;
const WORD = /[\w$@-][\w$@./\\:#-]{2,200}/g;
/** snake_case, camelCase, a path or a dotted name, a flag, or letters and digits as in E1101. */
const LOOKS_LIKE_CODE = /\w_\w|[a-z][A-Z]|[a-z_]{2}(?:[./\\]|::)[a-z_]|^--\w|[A-Z]-?\d{3}/;
const ERROR_LINE = /(?:error|exception|fatal|panic|warning)[^\s:]{0,12}(?: \w+)?: \S/i;
const LINE = { leastWords: 3, mostCharacters: 200 } as const;
const MOST_LITERALS = 40;

/** Identifiers, paths, quotations and error lines, as `hasLiteral` wants them. A one-line query is one too. */
export function literalsIn(query: string): string[] {
  const lines = query.trim().split(/[\r\n]+/);
  const found = [
    ...lines.filter(
      (line) =>
        (lines.length === 1 || isErrorLine(line)) &&
        line.length <= LINE.mostCharacters &&
        !line.endsWith('?') &&
        line.trim().split(/\s+/).length >= LINE.leastWords,
    ),
    ...[...query.matchAll(QUOTED)].map((match) => match.slice(1).find(Boolean) ?? ''),
    ...(query.match(WORD) ?? []).filter((word) => LOOKS_LIKE_CODE.test(word)),
  ];
  const plain = found.map((literal) => comparable(literal).replace(/[.:/]{1,3}$/, ''));
  return [...new Set(plain)].filter((literal) => literal.length > 1).slice(0, MOST_LITERALS);
}

export function isErrorLine(line: string): boolean {
  return ERROR_LINE.test(line);
}

/** Case, line breaks and the direction of slashes make no difference. */
export function comparable(text: string): string {
  return oneLine(text).toLowerCase().replaceAll('\\', '/');
}

/** Whether a `comparable` text has it as a whole, and not as part of a longer name. */
export function hasLiteral(text: string, literal: string): boolean {
  const isJoint = (at: number): boolean => /\w\w/.test(text.slice(Math.max(0, at - 1), at + 1));
  for (let at = text.indexOf(literal); at >= 0; at = text.indexOf(literal, at + 1))
    if (!isJoint(at) && !isJoint(at + literal.length)) return true;
  return false;
}
