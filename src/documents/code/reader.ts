import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type * as TreeSitter from '@vscode/tree-sitter-wasm';
import type { ParsedDocument } from '../../api/documents.js';
import { redactFields } from '../../archive/redact.js';
import { PACKAGE, type CodeLink } from '../../graph/code.js';
import { packageFolder } from '../../package.js';
import { oneLine } from '../../text/clip.js';
import type { Grammar } from './grammars.js';
import { readJavaScript } from './javascript.js';
import { linksOf, type Trace } from './links.js';
import type { Modules } from './modules.js';
import { readPython } from './python.js';
import { lineOf, present, withoutAbsurdNames, type Syntax } from './syntax.js';

export interface SourceFile {
  readonly absolute: string;
  readonly grammar: Grammar;
  readonly text: string;
  readonly modules: Modules;
  /** Gives the name under which a file is kept. */
  readonly nameOf: (absolute: string) => string;
}

/** Anything larger was written by a program, and its syntax tree would fill the parser's memory. */
const LARGEST_SOURCE = 2 ** 21;
const LONGEST_MEAN_LINE = 500;
/** A keyword that is newer than the grammar. */
const LONGEST_HARMLESS_ERROR = 10;

/** Microseconds of processor time, many times what sound code takes. Recovering from errors can be quadratic. */
const PATIENCE = { atLeast: 500_000, perCharacter: 20 } as const;

let loading: Promise<typeof TreeSitter> | undefined;
const parsers = new Map<Grammar, Promise<TreeSitter.Parser>>();

export function looksGenerated(text: string): boolean {
  return (
    text.length > LARGEST_SOURCE ||
    (text.length > 5_000 && text.length / text.split('\n').length > LONGEST_MEAN_LINE)
  );
}

/** In code the tags count only in comments. One that is never closed hides the rest of the outline. */
export function withoutPrivateCode(text: string): string {
  const end = /^[^]*<\/private>/i.exec(text)?.[0].length ?? 0;
  return (
    text.slice(0, end).replace(/(?<=(?:\/\/|#|\*) {0,4})<private>[^]*?<\/private>/gi, '') +
    text.slice(end)
  );
}

/** A source file as an outline to search, and its links to other files. The bodies of functions are not kept. */
export async function readSource(
  file: SourceFile,
): Promise<{ parsed: ParsedDocument; links: CodeLink[] }> {
  const tree = parseInTime(await parserFor(file.grammar), file.text);
  try {
    const { rootNode } = tree;
    const syntax = withoutAbsurdNames(
      file.grammar === 'python' ? readPython(rootNode) : readJavaScript(rootNode),
    );
    const fault = present(rootNode.hasError ? rootNode.descendantsOfType('ERROR') : []).find(
      ({ startIndex, endIndex }) => endIndex - startIndex > LONGEST_HARMLESS_ERROR,
    );
    const path = file.nameOf(file.absolute);
    return {
      parsed: {
        title: path,
        sections: [{ text: outlineOf(syntax) }],
        warnings: fault
          ? [`Line ${lineOf(fault)} could not be parsed, so some links may be missing.`]
          : [],
      },
      links: redactFields(linksOf(path, syntax, tracing(file))),
    };
  } finally {
    tree.delete();
  }
}

function parseInTime(parser: TreeSitter.Parser, text: string): TreeSitter.Tree {
  const started = process.cpuUsage();
  const allowed = PATIENCE.atLeast + PATIENCE.perCharacter * text.length;
  const tree = parser.parse(text, null, {
    progressCallback: () => process.cpuUsage(started).user > allowed,
  });
  if (tree) return tree;
  // Or else the next file would be taken for the rest of this one.
  parser.reset();
  throw new Error('It has too many syntax errors to be parsed');
}

function outlineOf({ about, definitions, imports }: Syntax): string {
  const described = definitions.map(({ name, signature, comment }) => {
    const owner = name.includes('.') ? `${name.split('.')[0]}: ` : '';
    return [owner + signature.replace(/ ?(?:=>?|:)$/, ''), oneLine(comment)]
      .filter(Boolean)
      .join(' — ');
  });
  const modules = [...new Set(imports.map(({ module }) => module))];
  return (
    [oneLine(about), described.join('\n')].filter(Boolean).join('\n\n') ||
    (modules.length > 0 ? `Imports ${modules.join(', ')}.` : 'Defines nothing.')
  );
}

function tracing({ absolute, grammar, modules, nameOf }: SourceFile): Trace {
  return ({ module, name }) => {
    if (grammar !== 'python') {
      const file = modules.ofJavaScript(absolute, module);
      const owner = /^(?:@[^/]+\/)?[^./][^/]*/.exec(module)?.[0] ?? module;
      return { target: file ? nameOf(file) : PACKAGE + owner, targetSymbol: name };
    }
    // In "from shop import orders", orders may be a module.
    const inner = name && modules.ofPython(absolute, module.replace(/(?<!\.)$/, '.') + name);
    const file = inner || modules.ofPython(absolute, module);
    return {
      target: file ? nameOf(file) : PACKAGE + (module.split('.')[0] || module),
      targetSymbol: inner ? '' : name,
    };
  };
}

function parserFor(grammar: Grammar): Promise<TreeSitter.Parser> {
  const folder = join(packageFolder(), 'dist', 'tree-sitter');
  const library = (loading ??= (async () => {
    const loaded = createRequire(import.meta.url)(
      join(folder, 'tree-sitter.cjs'),
    ) as typeof TreeSitter;
    await loaded.Parser.init({ locateFile: (name) => join(folder, name) });
    return loaded;
  })());
  const parser =
    parsers.get(grammar) ??
    library.then(async ({ Language, Parser }) =>
      new Parser().setLanguage(
        await Language.load(readFileSync(join(folder, `tree-sitter-${grammar}.wasm`))),
      ),
    );
  parsers.set(grammar, parser);
  return parser;
}
