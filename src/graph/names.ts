import type { Project } from '../archive/projects.js';
import { forAnyScript } from '../text/plain.js';
import { inCatalog } from './catalog.js';

export interface EntityName {
  readonly name: string;
  /** One of `BUILT_IN_TYPES`, or a type of the user's. */
  readonly type: string;
}

export const THE_USER: EntityName = { name: 'User', type: 'User' };

const FILE_EXTENSIONS =
  'tsx?|[cm]?jsx?|[cm]ts|py|rb|go|rs|java|kt|swift|cs|cpp|hpp|cc|php|exs?|scala|dart|vue|svelte|sql|sh|ps1|mdx?|rst|txt|jsonc?|ya?ml|toml|ini|cfg|conf|xml|html|s?css|proto|tf|lock|csv|gradle';
const FILE = forAnyScript(
  String.raw`^(?:[A-Za-z]:)?[\p{L}\p{N}_@.~/\\[\]-]*(?:[\p{L}\p{N}_\]]\.(?:${FILE_EXTENSIONS})|[/\\][\w-]+\.[ch]|(?<![^/\\])(?:Dockerfile|Makefile|\.env(?:\.\w+)?|\.gitignore))$`,
);

export function isFilePath(text: string): boolean {
  return text.length < 300 && FILE(text).test(text) && !inCatalog(text) && !text.includes('//');
}

export function fileNamed(path: string): EntityName {
  return {
    name: path
      .trim()
      .replaceAll('\\', '/')
      .replace(/^(?:\.\/)+|^@(?=[^/]+$|src\/)/, ''),
    type: 'File',
  };
}

/** The entity that a name stands for. `type` is the guess for a name that is not known. */
export function entityNamed(text: string, type = 'Concept'): EntityName {
  const name =
    text
      .replace(/[`*"“”]/g, '')
      .replace(/\s+/g, ' ')
      .trim() || text.trim();
  if (/^(?:(?:the )?user|I|me)$/i.test(name)) return THE_USER;
  if (isFilePath(name)) return fileNamed(name);
  // Ruby and Cassandra can be people.
  const known =
    type === 'Person'
      ? undefined
      : (inCatalog(name) ?? inCatalog(name.replace(/ v?\d[\d.x]*$/, '')));
  return known
    ? { name: known.name, type: known.type }
    : { name: name.slice(0, 200).toWellFormed(), type };
}

/** The same for every spelling of one entity: "billing-service", "Billing Service", "BillingService". */
export function entityKey({ name, type }: EntityName): string {
  if (type === 'File') return `file:${name.normalize('NFC')}`;
  // A project may be named after a library.
  if (type === 'Project') return `project:${name}`;
  return (
    name
      .normalize('NFKC')
      .toLowerCase()
      .replace(/^the /, '')
      .replace(/[\s_-]+/g, '') || name
  );
}

export function spellingsOf({ name, type }: EntityName): readonly string[] {
  return (type === 'Person' ? undefined : inCatalog(name)?.spellings) ?? [name];
}

export function distinctEntities(entities: readonly EntityName[]): EntityName[] {
  const byKey = new Map<string, EntityName>();
  for (const entity of entities)
    if (!byKey.has(entityKey(entity))) byKey.set(entityKey(entity), entity);
  return [...byKey.values()];
}

export function projectEntity({ name }: Project): EntityName {
  return { name, type: 'Project' };
}

/** "works at" and "worksAt" are WORKS_AT. */
export function relationName(predicate: string): string {
  return predicate
    .trim()
    .replace(/(?<=[a-z])(?=[A-Z])|[\s-]+/g, '_')
    .toUpperCase();
}
