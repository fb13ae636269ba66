import { basename, join } from 'node:path';
import type { Client } from '../clients/client.js';
import { CLIENTS } from '../clients/clients.js';
import { textOfFile } from '../clients/files.js';
import { expandTilde } from '../config/tilde.js';
import { filesStating, type StatingFile } from '../graph/evidence.js';
import type { Fact } from '../graph/facts.js';
import type { Store } from '../store/store.js';
import { sentences } from '../text/sentences.js';
import { termsOf } from '../text/terms.js';

/** Who is told: a client, or undefined for a caller that we do not know. */
export type Reader = Client | undefined;

export const READERS: readonly Reader[] = [undefined, ...CLIENTS];

/** Most agents load one of these. */
const USUAL_INSTRUCTIONS = [
  'CLAUDE.md',
  'CLAUDE.local.md',
  '.claude/CLAUDE.md',
  'AGENTS.md',
  'AGENTS.override.md',
];
const LARGEST_READ_BYTES = 100_000;
const FEWEST_WORDS = 3;
const NEGATIONS = ['not', 'never', "don't"];

const listedBy = (reader: Reader): readonly string[] =>
  reader ? (reader.instructionFiles ?? []) : USUAL_INSTRUCTIONS;
const isSameName = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();
const allInstructions = (): string[] => [...new Set(READERS.flatMap(listedBy))];

/** Whether any client may put the whole of a document before its model. */
export function isLoadedByAny({ type, path }: StatingFile): boolean {
  return (
    allInstructions().some((name) => isSameName(name, path)) ||
    CLIENTS.some(({ memories }) => memories?.type === type && memories.index === basename(path))
  );
}

/** What each client puts before its model by itself, and so need not be told. Files are read only when asked about. */
export class Loaded {
  private readonly texts = new Map<string, string>();
  private readonly terms = new Map<string, string>();
  private readonly files = new Map<Reader, readonly string[]>();
  private root: { path: string | undefined } | undefined;

  /** `findRoot` gives the project's checkout, if that is here. */
  constructor(
    private readonly store: Store,
    private readonly findRoot: () => string | undefined,
  ) {}

  hasFile(reader: Reader, { type, path }: StatingFile): boolean {
    const own = reader?.memories;
    if (own && (type === null ? own.usualPath.test(path) : type === own.type))
      return own.loads(expandTilde(path));
    const isAmong = (names: readonly string[]): boolean =>
      names.some((name) => isSameName(name, path));
    return (
      type !== null &&
      (isAmong(listedBy(reader)) || (isAmong(allInstructions()) && isAmong(this.filesOf(reader))))
    );
  }

  /** Those of some readers that have a fact from a file that it came from. */
  bySource(readers: readonly Reader[], { id }: Fact): Reader[] {
    const files = filesStating(this.store, id);
    return readers.filter((reader) => files.some((file) => this.hasFile(reader, file)));
  }

  /** Those whose instructions say this. Word for word, since a sentence with the same words may say the opposite. */
  byWords(readers: readonly Reader[], text: string): Reader[] {
    const [first = ''] = sentences(text);
    const terms = termsOf(first);
    const says = (name: string, ...before: string[]): boolean =>
      this.termsIn(name).includes(` ${[...before, ...terms].join(' ')} `);
    const saying = allInstructions().filter(
      (name) =>
        terms.length >= FEWEST_WORDS &&
        says(name) &&
        !NEGATIONS.some((word) => says(name, ...termsOf(word))),
    );
    return readers.filter((reader) => saying.some((name) => this.filesOf(reader).includes(name)));
  }

  /** A CLAUDE.md is often only "@AGENTS.md", or a link to that file. */
  private filesOf(reader: Reader): readonly string[] {
    const own = listedBy(reader).map((name) => this.textOf(name));
    const files =
      this.files.get(reader) ??
      allInstructions().filter((name) =>
        own.some(
          (text) =>
            text !== '' &&
            (text === this.textOf(name) ||
              text.split(/\s+/).some((word) => word.replace(/^@(?:\.\.?\/)?/, '@') === `@${name}`)),
        ),
      );
    this.files.set(reader, files);
    return files;
  }

  private termsIn(name: string): string {
    const terms = this.terms.get(name) ?? ` ${termsOf(this.textOf(name)).join(' ')} `;
    this.terms.set(name, terms);
    return terms;
  }

  private textOf(name: string): string {
    const { path } = (this.root ??= { path: this.findRoot() });
    const text =
      this.texts.get(name) ??
      (path === undefined ? '' : textOfFile(join(path, name), LARGEST_READ_BYTES));
    this.texts.set(name, text);
    return text;
  }
}
