import { posix } from 'node:path';
import type { DocumentFile, DocumentParser } from '../api/documents.js';
import { quote, ThreadloreError } from '../errors.js';
import { decisionRecords } from './parsers/decision-record.js';
import { featureSpecs } from './parsers/feature-spec.js';
import { memoryServerFiles } from './parsers/memory-server.js';
import { overviews } from './parsers/overview.js';
import { wholeDocuments } from './parsers/whole.js';

/** The first that recognises a file has it. */
const BUILT_IN = [decisionRecords, overviews, featureSpecs, memoryServerFiles, wholeDocuments];

/** The parsers of one import: the caller's own before ours, or else the one that was asked for. */
export class Parsers {
  private readonly all: readonly DocumentParser[];
  private readonly forced: DocumentParser | undefined;

  constructor(registered: readonly DocumentParser[], type: string | undefined) {
    this.all = [...registered, ...BUILT_IN];
    const spelling = (name: string): string =>
      name
        .toLowerCase()
        .replaceAll('_', '-')
        .replace(/^project-doc$/, overviews.type);
    this.forced = this.all.find((parser) => spelling(parser.type) === spelling(type ?? ''));
    if (type !== undefined && !this.forced)
      throw new ThreadloreError(
        'INVALID_ARGUMENT',
        `There is no document type ${quote(type)}. Use one of ${this.all.map((parser) => parser.type).join(', ')}.`,
      );
  }

  /** Whether a file that was found in a folder is worth opening. */
  wants(path: string): boolean {
    return (this.forced ? [this.forced] : this.all).some((parser) => hasExtension(parser, path));
  }

  for(file: DocumentFile): DocumentParser {
    return (
      this.forced ??
      this.all.find(
        (parser) => hasExtension(parser, file.path) && (parser.recognises?.(file) ?? true),
      ) ??
      wholeDocuments
    );
  }
}

function hasExtension({ extensions }: DocumentParser, path: string): boolean {
  return extensions.includes(posix.extname(path).toLowerCase());
}
