import { extname } from 'node:path';

/** scripts/binaries.js copies each one into dist/tree-sitter. */
const GRAMMARS = {
  typescript: ['.ts', '.mts', '.cts'],
  tsx: ['.tsx'],
  javascript: ['.js', '.mjs', '.cjs', '.jsx'],
  python: ['.py', '.pyi'],
} as const;
export type Grammar = keyof typeof GRAMMARS;

export function grammarOf(path: string): Grammar | undefined {
  const extension = extname(path).toLowerCase();
  return (Object.keys(GRAMMARS) as Grammar[]).find((grammar) =>
    GRAMMARS[grammar].some((known) => known === extension),
  );
}
