import type { FactKind } from './vocabulary.js';

/** A file as a parser gets it: decoded, with `\n` line ends and without its `<private>` parts. */
export interface DocumentFile {
  /** From the top of its checkout, with forward slashes. Absolute if it lies outside. */
  readonly path: string;
  readonly text: string;
}

export interface DocumentEntity {
  readonly name: string;
  /** Such as `Service`. Default: `Concept`. */
  readonly type?: string;
  readonly attributes?: Readonly<Record<string, string | number | boolean>>;
}

/** Something that a document states. It cannot be a rule: only the user's own words make those. */
export interface DocumentFact {
  /** One statement that makes sense alone. */
  readonly content: string;
  readonly kind?: Exclude<FactKind, 'rule'>;
  /** Default: the project. */
  readonly subject?: DocumentEntity;
  readonly predicate?: string;
  readonly object?: DocumentEntity;
  /** Paths of the files that it is about. */
  readonly files?: readonly string[];
  /** From 0 to 1. Below 0.5 it is found by search, but stays out of the index. */
  readonly importance?: number;
  readonly attributes?: Readonly<Record<string, string | number | boolean>>;
  /** Whether it says what the project uses, and so ends a fact that says otherwise. */
  readonly isChoice?: boolean;
  /** Whether the document says that it no longer holds. */
  readonly hasEnded?: boolean;
  /** A name by which other documents refer to it in `replaces` and `replacedBy`. */
  readonly key?: string;
  readonly replaces?: readonly string[];
  readonly replacedBy?: readonly string[];
}

export interface DocumentSection {
  /** The headings above it, outermost first, without the title. */
  readonly headings?: readonly string[];
  /** Of any length. A long one is split. */
  readonly text: string;
  readonly facts?: readonly DocumentFact[];
  readonly entities?: readonly DocumentEntity[];
}

export interface ParsedDocument {
  /** Default: the file's name. */
  readonly title?: string;
  /** ISO 8601. Its facts hold from then. Default: when the file was last changed. */
  readonly date?: string;
  readonly sections: readonly DocumentSection[];
  /** What the user should know, such as a date that could not be read. */
  readonly warnings?: readonly string[];
}

export interface DocumentParser {
  /** Its name, as `type` takes it. */
  readonly type: string;
  /** In lower case, with the dot. A folder is searched for these. */
  readonly extensions: readonly string[];
  /** Whether a file with one of those extensions is for this parser. Default: each is. */
  recognises?(file: DocumentFile): boolean;
  /** What it throws is reported as that file's problem. */
  parse(file: DocumentFile): ParsedDocument | Promise<ParsedDocument>;
}
