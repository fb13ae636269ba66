import { readdirSync, readFileSync, realpathSync, type Dirent } from 'node:fs';
import { join, relative, sep } from 'node:path';
import ignore, { type Ignore } from 'ignore';
import { isInside, locateWorkplace, selfAndParents } from '../archive/workplace.js';
import type { Problem } from '../clients/history.js';
import { messageOf } from '../errors.js';
import { decodeText } from '../text/decode.js';

/** What tools write, and nobody reads. Hidden folders hold settings and credentials. */
const NEVER_WANTED =
  /^(?:\.(?!github$).*|node_modules|__pycache__|site-packages|(?:package-lock|npm-shrinkwrap)\.json|.*\.min\.js)$/;

interface Rules {
  readonly folder: string;
  readonly patterns: Ignore;
}

export function forwardSlashes(path: string): string {
  return path.split(sep).join('/');
}

/** The files under a folder that no .gitignore covers, in the order of their names. A link could lead anywhere, and is not followed. */
export function filesUnder(given: string, problems: Problem[]): string[] {
  const top = realpathSync.native(given);
  const { checkout } = locateWorkplace(top);
  const files: string[] = [];

  const visit = (folder: string, inherited: readonly Rules[]): void => {
    const rules = [...inherited, ...rulesIn(folder, '.gitignore')];
    for (const entry of entriesOf(folder, problems)) {
      const path = join(folder, entry.name);
      if (NEVER_WANTED.test(entry.name) || isIgnored(path, entry.isDirectory(), rules)) continue;
      if (entry.isDirectory()) visit(path, rules);
      else if (entry.isFile()) files.push(path);
    }
  };
  const above = selfAndParents(top)
    .slice(1)
    .filter((folder) => isInside(folder, checkout))
    .reverse();
  visit(top, [
    ...rulesIn(checkout, join('.git', 'info', 'exclude')),
    ...above.flatMap((folder) => rulesIn(folder, '.gitignore')),
  ]);
  return files;
}

/** Whether a path is a folder, or lies under it. */
function entriesOf(folder: string, problems: Problem[]): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  } catch (error) {
    problems.push({ path: folder, problem: messageOf(error) });
    return [];
  }
}

function rulesIn(folder: string, name: string): Rules[] {
  try {
    const patterns = ignore({ ignorecase: false }).add(
      decodeText(readFileSync(join(folder, name))),
    );
    return [{ folder, patterns }];
  } catch {
    return [];
  }
}

/** As in git, the deepest file that has a word on it decides. */
function isIgnored(path: string, isFolder: boolean, rules: readonly Rules[]): boolean {
  for (const { folder, patterns } of rules.toReversed()) {
    const name = forwardSlashes(relative(folder, path)) + (isFolder ? '/' : '');
    const { ignored, unignored } = patterns.checkIgnore(name);
    if (ignored || unignored) return ignored;
  }
  return false;
}
