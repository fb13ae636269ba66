import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Fact } from '../graph/facts.js';
import { filesOfFact, pathsWorkedOn } from '../graph/files.js';
import type { Store } from '../store/store.js';
import { ROOT_INSTRUCTIONS } from '../text/instruction-files.js';
import { sentences } from '../text/sentences.js';
import { termsOf } from '../text/terms.js';

const LARGEST_READ_BYTES = 100_000;
const FEWEST_WORDS = 3;
const NEGATIONS = ['not', 'never', "don't"];

/** What a project's folder says of its facts. With no folder here, it says nothing. */
export class Checkout {
  private instructions: string | undefined;

  constructor(
    private readonly store: Store,
    private readonly root: string | undefined,
  ) {}

  /** Whether the client tells the model this by itself. */
  instructs(text: string): boolean {
    this.instructions ??= ` ${termsOf(ROOT_INSTRUCTIONS.map((name) => this.read(name)).join('\n')).join(' ')} `;
    // Word for word, since a sentence with the same words may say the opposite.
    const [first = ''] = sentences(text);
    const terms = termsOf(first);
    return (
      terms.length >= FEWEST_WORDS &&
      this.instructions.includes(` ${terms.join(' ')} `) &&
      !this.isNegated(terms)
    );
  }

  private isNegated(terms: readonly string[]): boolean {
    return NEGATIONS.some((word) =>
      this.instructions?.includes(` ${[...termsOf(word), ...terms].join(' ')} `),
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
