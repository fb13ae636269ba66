import { existsSync, realpathSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import picomatch from 'picomatch/posix.js';
import { selfAndParents } from '../archive/workplace.js';
import { readingsOf } from '../config/encoding.js';
import { expandTilde } from '../config/tilde.js';
import { normalised } from '../text/plain.js';

/** macOS may spell an accent apart from its letter, where a person types one character. */
const composed = (text: string): string => normalised(text, 'NFC');
const forward = (path: string): string => path.replaceAll('\\', '/');

interface PathPattern {
  readonly text: string;
  readonly matches: (path: string) => boolean;
}

/** The `exclude` setting: names of projects, and folders, files or globs. */
export class Exclusions {
  private readonly patterns: readonly string[];
  /** The folders and globs, each also as it reads with its symbolic links followed. */
  private readonly paths: readonly PathPattern[];

  constructor(patterns: readonly string[]) {
    const readings = [...new Set(patterns.flatMap(readingsOf))];
    this.patterns = readings.map(composed);
    this.paths = readings.flatMap((given) => {
      const expanded = expandTilde(given);
      const pattern = (
        isAbsolute(expanded) && process.platform === 'win32' ? forward(resolve(expanded)) : expanded
      ).replace(/^\.\/|(?<=.)\/+$/g, '');
      // As in .gitignore, a pattern that is not anchored matches at any depth.
      if (!isAbsolute(expanded)) return pathPattern(pattern, `**/${pattern}`);
      const { real, rest } = followLinks(pattern);
      const written = pathPattern(pattern, pattern);
      // A link may lead to a name such as "Dropbox (Work)", which is no glob.
      return real + rest === pattern
        ? written
        : [written, pathPattern(real + rest, real.replace(/[^\w/\x80-\uffff]/g, '\\$&') + rest)];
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
    return this.paths.some(({ text }) => {
      const name = forward(text)
        .split('/')
        .findLast((part) => /[^*]/.test(part));
      const words = name?.toLowerCase().match(/[a-z\d]+/g);
      return !words || words.some((word) => slug.toLowerCase().includes(word));
    });
  }

  /** Whether a path, what it links to, or a folder that holds either, is excluded. */
  coversPath(given: string): boolean {
    if (this.isEmpty) return false;
    const path = forward(expandTilde(given));
    const { real, rest } = followLinks(path);
    return [...new Set([path, real + rest])]
      .flatMap((each) => selfAndParents(composed(each)))
      .some((each) => this.paths.some(({ matches }) => matches(each)));
  }
}

function pathPattern(literal: string, glob: string): PathPattern {
  const nocase = process.platform === 'win32';
  const [text, fits] = [composed(literal), picomatch(composed(glob), { dot: true, nocase })];
  return {
    text,
    matches: (path) =>
      (nocase ? path.toLowerCase() === text.toLowerCase() : path === text) ||
      fits(path) ||
      fits(path.replace(/^(?:\.{0,2}\/)+/, '')),
  };
}

/** Where the part of a path that exists really is, and the rest, which may be gone or a glob. */
function followLinks(path: string): { real: string; rest: string } {
  // To look at a network path is to wait for its host.
  const isLocal = isAbsolute(path) && !path.startsWith('//');
  const existing = isLocal ? selfAndParents(path).slice(0, -1).find(existsSync) : undefined;
  try {
    if (existing !== undefined)
      return { real: forward(realpathSync.native(existing)), rest: path.slice(existing.length) };
  } catch {
    // Some drives cannot tell, so it counts as it is written.
  }
  return { real: '', rest: path };
}
