import { createRequire } from 'node:module';
import { dirname, extname, join } from 'node:path';

// Apart from the parser, so that the installer can copy these files without loading it.

const PACKAGE = '@vscode/tree-sitter-wasm';
const GRAMMARS = {
  typescript: ['.ts', '.mts', '.cts'],
  tsx: ['.tsx'],
  javascript: ['.js', '.mjs', '.cjs', '.jsx'],
  python: ['.py', '.pyi'],
} as const;
export type Grammar = keyof typeof GRAMMARS;

export const TREE_SITTER = join('node_modules', PACKAGE);
/** All that we use of the package, which has a dozen other languages. */
export const TREE_SITTER_FILES = [
  'package.json',
  'wasm/tree-sitter.js',
  'wasm/tree-sitter.wasm',
  ...Object.keys(GRAMMARS).map((grammar) => `wasm/tree-sitter-${grammar}.wasm`),
];

export function grammarOf(path: string): Grammar | undefined {
  const extension = extname(path).toLowerCase();
  return (Object.keys(GRAMMARS) as Grammar[]).find((grammar) =>
    GRAMMARS[grammar].some((known) => known === extension),
  );
}

/** Undefined if the optional package is not installed. */
export function treeSitterFolder(): string | undefined {
  try {
    return dirname(createRequire(import.meta.url).resolve(`${PACKAGE}/package.json`));
  } catch {
    return undefined;
  }
}
