import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Fact } from '../graph/facts.js';
import { filesOfFact, pathsWorkedOn } from '../graph/files.js';
import type { Store } from '../store/store.js';
import { contentTerms } from '../text/stop-words.js';

const INSTRUCTION_FILES = ['CLAUDE.md', 'CLAUDE.local.md', '.claude/CLAUDE.md', 'AGENTS.md'];
const LARGEST_READ_BYTES = 100_000;
/** The share of a fact's words that one paragraph must have to say it. */
const SAYS_IT = 0.8;
const NEGATION = /\b(?:not|never|no|avoid)\b|n['’]t\b/i;

/** What a project's folder says of its facts. With no folder here, it says nothing. */
export class Checkout {
  private paragraphs: { terms: Set<string>; isNegative: boolean }[] | undefined;

  constructor(
    private readonly store: Store,
    private readonly root: string | undefined,
  ) {}

  /** Whether the client tells the model this by itself. */
  instructs(text: string): boolean {
    const terms = [...new Set(contentTerms(text))];
    this.paragraphs ??= INSTRUCTION_FILES.flatMap((name) =>
      this.read(name).split(/\n\s*\n|\n(?=\s*[-*#\d])/),
    ).map((paragraph) => ({
      terms: new Set(contentTerms(paragraph)),
      isNegative: NEGATION.test(paragraph),
    }));
    // "Never squash" is news where the file says "Always squash".
    return this.paragraphs.some(
      (paragraph) =>
        paragraph.isNegative === NEGATION.test(text) &&
        terms.length > 1 &&
        terms.filter((term) => paragraph.terms.has(term)).length >= SAYS_IT * terms.length,
    );
  }

  /** Whether all the files that a fact names were worked on once, and are gone. A rule may be why they are. */
  hasLostFilesOf({ id, kind, projectId, pinnedAt }: Fact): boolean {
    const { store, root } = this;
    if (root === undefined || kind === 'rule' || pinnedAt !== null) return false;
    const files = filesOfFact(store, id).map(({ path, digest }) =>
      digest === null ? pathsWorkedOn(store, projectId, path) : [path],
    );
    const isGone = (paths: readonly string[]): boolean =>
      paths.length > 0 && paths.every((path) => !existsSync(resolve(root, path)));
    // A folder with nothing checked out has lost nothing.
    return (
      files.length > 0 &&
      files.every(isGone) &&
      existsSync(root) &&
      readdirSync(root).some((name) => name !== '.git')
    );
  }

  private read(name: string): string {
    try {
      const path = join(this.root ?? '', name);
      const stat = this.root === undefined ? undefined : statSync(path, { throwIfNoEntry: false });
      return stat?.isFile() && stat.size <= LARGEST_READ_BYTES ? readFileSync(path, 'utf8') : '';
    } catch {
      return '';
    }
  }
}
