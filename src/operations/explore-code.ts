import type { CodeNeighbour } from '../api/results.js';
import { documentsAt, type StoredDocument } from '../archive/documents.js';
import {
  DEFAULT_EXPORT,
  linksFrom,
  linksTo,
  linksToSymbol,
  PACKAGE,
  type FoundLink,
} from '../graph/code.js';
import type { Store } from '../store/store.js';
import { groupBy } from '../text/group.js';

export interface CodeAround {
  /** The file that is asked about, or that defines the name. */
  readonly file?: string;
  readonly dependents: CodeNeighbour[];
  readonly dependencies: CodeNeighbour[];
}

const NAMES_LISTED = 8;
/** Past this, "much of the project" is answer enough. */
const MOST_DEPENDENTS = 500;

/** What `import --code` recorded about a file. Its dependents come nearest first. */
export function codeAroundFile(
  store: Store,
  projectIds: readonly number[],
  file: string,
  document: StoredDocument | undefined,
): CodeAround | undefined {
  const source = document?.type === 'code' ? document : undefined;
  const dependents = new Map(
    neighboursAt(linksTo(store, projectIds, file), 'file').map((each) => [each.name, each]),
  );
  if (!source && dependents.size === 0) return undefined;
  for (const through of dependents.keys()) {
    if (dependents.size >= MOST_DEPENDENTS) break;
    for (const link of linksTo(store, projectIds, through))
      if (link.file !== file && !dependents.has(link.file))
        dependents.set(link.file, { name: link.file, through });
  }
  const own = source ? linksFrom(store, projectIds, source.threadId) : [];
  return {
    file,
    dependents: [...dependents.values()],
    dependencies: neighboursAt(
      own.filter(({ target }) => target !== file),
      'target',
    ),
  };
}

/** The same for a function, a class or a package. */
export function codeAroundName(
  store: Store,
  projectIds: readonly number[],
  name: string,
): CodeAround | undefined {
  if (name === '') return undefined;
  const links = [
    ...linksToSymbol(store, projectIds, name),
    ...linksTo(store, projectIds, PACKAGE + name.toLowerCase()),
  ];
  const [home, ...namesakes] = links.filter(({ kind }) => kind === 'defines');
  const [source] = home ? documentsAt(store, projectIds, home.file) : [];
  // Any other file that it is imported from only passes it on.
  const isThisOne = ({ kind, target }: FoundLink): boolean =>
    kind !== 'defines' &&
    !(home && target.startsWith(PACKAGE)) &&
    !namesakes.some(({ file }) => file === target);
  const renamed = (
    home?.symbol === DEFAULT_EXPORT ? linksTo(store, projectIds, home.file) : []
  ).filter(({ symbol, targetSymbol }) => symbol === DEFAULT_EXPORT && targetSymbol !== name);
  const own = (source ? linksFrom(store, projectIds, source.threadId) : []).filter(
    ({ symbol }) => symbol === name || symbol.startsWith(`${name}.`),
  );
  if (links.length === 0) return undefined;
  return {
    file: source?.path,
    dependents: neighboursAt([...links.filter(isThisOne), ...renamed], 'file'),
    dependencies: neighboursAt(own, 'target'),
  };
}

/** One for each file or package at that end of the links. */
function neighboursAt(links: readonly FoundLink[], end: 'file' | 'target'): CodeNeighbour[] {
  return [...groupBy(links, (link) => link[end])].map(([key, group]) => {
    const named = (
      kind: 'imports' | 'calls' | 'extends' | 'implements',
    ): Partial<CodeNeighbour> => {
      const names = group
        .filter((link) => link.kind === kind && link.targetSymbol !== '')
        .map(({ symbol, targetSymbol }) =>
          symbol && kind !== 'imports' ? `${symbol} → ${targetSymbol}` : targetSymbol,
        );
      return names.length > 0 ? { [kind]: names.slice(0, NAMES_LISTED) } : {};
    };
    return {
      ...(key.startsWith(PACKAGE)
        ? { name: key.slice(PACKAGE.length) || 'built in', external: true }
        : { name: key }),
      ...named('imports'),
      ...named('calls'),
      ...named('extends'),
      ...named('implements'),
    };
  });
}
