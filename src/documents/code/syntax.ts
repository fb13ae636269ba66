import type { Node } from '@vscode/tree-sitter-wasm';
import { redact } from '../../archive/redact.js';
import { clip, oneLine } from '../../text/clip.js';
import type { Span } from '../../text/sentences.js';

/** What one source file says, before any name is traced to another file. */
export interface Syntax {
  /** The comments that belong to no definition. */
  readonly about: string;
  /** In the order of the file. A method is `Class.method`. */
  readonly definitions: readonly Definition[];
  readonly imports: readonly Import[];
  readonly uses: readonly Use[];
}

export interface Definition {
  readonly name: string;
  readonly signature: string;
  readonly comment: string;
  readonly line: number;
  readonly span: Span;
}

export interface Import {
  /** As it is written. */
  readonly module: string;
  /** What is taken from it. Empty for the module as a whole. */
  readonly name: string;
  /** What this file calls that, if anything. */
  readonly local?: string;
  readonly line: number;
}

export interface Use {
  readonly kind: 'calls' | 'extends' | 'implements';
  /** With dots, as in `fs.readFile`. */
  readonly name: string;
  readonly line: number;
  readonly offset: number;
}

const LONGEST_SIGNATURE = 300;
const LONGEST_NAME = 300;

/** A name is repeated in each link to it, so one huge name could make a file's links a million times its size. */
export function withoutAbsurdNames(syntax: Syntax): Syntax {
  const fits = (name = ''): boolean => name.length <= LONGEST_NAME;
  return {
    ...syntax,
    definitions: syntax.definitions.filter(({ name }) => fits(name)),
    imports: syntax.imports.filter(({ module, name, local }) => [module, name, local].every(fits)),
  };
}

export function present(nodes: readonly (Node | null)[]): Node[] {
  return nodes.filter((node) => node !== null);
}

export function lineOf(node: Node): number {
  return node.startPosition.row + 1;
}

/** `node` is all of it; `body` is where its signature ends. */
export function definitionOf(
  name: string,
  node: Node,
  body: Node | null | undefined,
  comment: string,
): Definition {
  const head = node.text.slice(0, (body?.startIndex ?? node.endIndex) - node.startIndex);
  return {
    name,
    // Masked first: half a secret can no longer be recognised.
    signature: clip(oneLine(redact(head.slice(0, 8 * LONGEST_SIGNATURE))), LONGEST_SIGNATURE),
    comment,
    line: lineOf(node),
    span: { start: node.startIndex, end: node.endIndex },
  };
}

/** A use of something that is named outright, and not computed. */
export function useOf(kind: Use['kind'], node: Node | null | undefined): Use[] {
  if (!node || node.endIndex - node.startIndex > 200) return [];
  const name = /^[\p{L}\p{N}_$#.]+(?=$|[<[])/u.exec(node.text.replace(/\s+|[?!](?=\.)/g, ''))?.[0];
  return name ? [{ kind, name, line: lineOf(node), offset: node.startIndex }] : [];
}
