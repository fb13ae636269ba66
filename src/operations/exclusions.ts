import { isAbsolute, resolve } from 'node:path';
import picomatch from 'picomatch/posix.js';
import { selfAndParents } from '../archive/workplace.js';
import { readingsOf } from '../config/encoding.js';
import { expandTilde } from '../config/tilde.js';
import { normalised } from '../text/plain.js';

/** macOS may spell an accent apart from its letter, where a person types one character. */
const composed = (text: string): string => normalised(text, 'NFC');
const forward = (path: string): string => path.replaceAll('\\', '/');

/** The `exclude` setting: names of projects, and folders, files or globs. */
export class Exclusions {
  private readonly patterns: readonly string[];
  private readonly matchers: ((path: string) => boolean)[];

  constructor(patterns: readonly string[]) {
    this.patterns = patterns.flatMap(readingsOf).map(composed);
    this.matchers = this.patterns.flatMap((given) => {
      const expanded = composed(expandTilde(given));
      const pattern = (
        isAbsolute(expanded) && process.platform === 'win32' ? forward(resolve(expanded)) : expanded
      ).replace(/^\.\/|(?<=.)\/+$/g, '');
      // As in .gitignore, a pattern that is not anchored matches at any depth.
      const glob = picomatch(isAbsolute(expanded) ? pattern : `**/${pattern}`, { dot: true });
      return (path: string) =>
        path === pattern || glob(path) || glob(path.replace(/^(?:\.{0,2}\/)+/, ''));
    });
  }

  get isEmpty(): boolean {
    return this.patterns.length === 0;
  }

  coversProject(names: readonly (string | undefined)[]): boolean {
    return this.patterns.some((pattern) =>
      names.some((name) => composed(name ?? '').toLowerCase() === pattern.toLowerCase()),
    );
  }

  /** Whether a path could be excluded, of which only the ASCII letters and digits are known. */
  mayCoverSlug(slug: string): boolean {
    return this.patterns.some((pattern) => {
      const name = forward(expandTilde(pattern))
        .split('/')
        .findLast((part) => /[^*]/.test(part));
      const words = name?.toLowerCase().match(/[a-z\d]+/g);
      return !words || words.some((word) => slug.toLowerCase().includes(word));
    });
  }

  /** Whether a path, or a folder that holds it, is excluded. */
  coversPath(path: string): boolean {
    return this.matchers.some((matches) => selfAndParents(composed(forward(path))).some(matches));
  }
}
