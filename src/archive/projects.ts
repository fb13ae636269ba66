import { basename, dirname } from 'node:path';
import { ThreadloreError } from '../errors.js';
import { randomUuid } from '../store/ids.js';
import type { Store } from '../store/store.js';
import { redact } from './redact.js';
import type { Workplace } from './workplace.js';

export interface Project {
  readonly id: number;
  readonly uuid: string;
  readonly name: string;
}

/** Holds what is true everywhere. Every read covers it. */
export const GLOBAL_PROJECT_ID = 1;

/**
 * A `folder` is a project of its own whatever repository is made around it, and a `subfolder` one
 * inside a repository. `had` is for clones.ts, and `origin`, `parted` and `merged` are for lineage.ts.
 */
export const ALIAS_KINDS = [
  'remote',
  'path',
  'repository',
  'name',
  'clone',
  'had',
  'folder',
  'subfolder',
  'origin',
  'parted',
  'merged',
] as const;
type AliasKind = (typeof ALIAS_KINDS)[number];
export type Alias = readonly [AliasKind, string];

const SELECT = 'SELECT id, uuid, name FROM projects';

export function allProjects(store: Store): Project[] {
  return store.all<Project>(`${SELECT} ORDER BY name`).filter(({ id }) => store.reaches(id));
}

export function projectById(store: Store, id: number): Project | undefined {
  return store.get(`${SELECT} WHERE id = ?`, id);
}

/** By its name, its uuid, a remote that it has or had, or a name that it took over in a merge. */
export function projectNamed(store: Store, name: string): Project | undefined {
  const project =
    store.get<Project>(`${SELECT} WHERE name = @name OR uuid = @name`, { name }) ??
    projectByAlias(store, 'remote', name.toLowerCase()) ??
    projectByAlias(store, 'name', name.toLowerCase());
  return project && store.reaches(project.id) ? project : undefined;
}

export function aliasesOf(store: Store, project: Pick<Project, 'id'>, kind: AliasKind): string[] {
  return store.column(
    'SELECT alias FROM project_aliases WHERE project_id = ? AND kind = ?',
    project.id,
    kind,
  );
}

/** Those of every project, the newest project's first. */
export function allAliases(store: Store, kind: AliasKind): { alias: string; projectId: number }[] {
  return store.all(
    `SELECT alias, project_id AS projectId FROM project_aliases
     WHERE kind = ? ORDER BY project_id DESC`,
    kind,
  );
}

export function createdAt(store: Store, { id }: Project): number {
  return store.count('SELECT created_at FROM projects WHERE id = ?', id);
}

export function dropAlias(store: Store, project: Project, [kind, alias]: Alias): void {
  store.run('DELETE FROM project_aliases WHERE kind = ? AND alias = ? AND project_id = ?', [
    kind,
    alias,
    project.id,
  ]);
}

/** It stays one of the project's names. */
export function retireRemote(store: Store, project: Project, remote: string): void {
  dropAlias(store, project, ['remote', remote]);
  addAliases(store, project, [['name', remote.toLowerCase()]]);
}

export function retiredRemotesOf(store: Store, project: Project): string[] {
  return aliasesOf(store, project, 'name').filter((name) => name.includes('/'));
}

export function addAliases(store: Store, project: Project, aliases: readonly Alias[]): void {
  for (const [kind, alias] of aliases) {
    store.run(
      'INSERT OR REPLACE INTO project_aliases (kind, alias, project_id) VALUES (?, ?, ?)',
      kind,
      alias,
      project.id,
    );
  }
}

/** The repository's or folder's name; with its owner or parent in front if that is taken. */
export function freeNameFor(store: Store, place: Workplace): string {
  const path = place.remote ?? place.root;
  const name = redact(basename(path).replace(/\.git$/, '')) || 'root';
  const qualified = redact(`${basename(dirname(path)) || 'root'}-${name}`);
  let candidate = projectNamed(store, name) ? qualified : name;
  for (let number = 2; projectNamed(store, candidate); number++)
    candidate = `${qualified}-${number}`;
  return candidate;
}

export function createProject(
  store: Store,
  name: string,
  uuid = randomUuid(store),
  createdAt = Date.now(),
): Project {
  if (redact(name) !== name) {
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      "The project's name looks like a secret, and secrets are never stored. Choose another name.",
    );
  }
  const id = store.insert(
    'INSERT INTO projects (uuid, name, created_at) VALUES (?, ?, ?)',
    uuid,
    name,
    createdAt,
  );
  return { id, uuid, name };
}

/** Hands every way of naming `from` to `into`, and deletes it. Its contents must have moved. */
export function absorbProject(store: Store, from: Project, into: Project): void {
  store.run('UPDATE project_aliases SET project_id = ? WHERE project_id = ?', into.id, from.id);
  addAliases(store, into, [
    ['name', from.name.toLowerCase()],
    ['name', from.uuid],
  ]);
  store.run('DELETE FROM projects WHERE id = ?', from.id);
}

export function projectByAlias(store: Store, kind: AliasKind, alias: string): Project | undefined {
  return store.get(
    `${SELECT} WHERE id = (SELECT project_id FROM project_aliases WHERE kind = ? AND alias = ?)`,
    kind,
    kind === 'path' && process.platform === 'win32' ? asStored(store, alias) : alias,
  );
}

/** Windows ignores case, and can tell a folder's own spelling only while the folder exists. */
function asStored(store: Store, path: string): string {
  const stored = store.column<string>("SELECT alias FROM project_aliases WHERE kind = 'path'");
  return stored.includes(path)
    ? path
    : (stored.find((other) => other.toLowerCase() === path.toLowerCase()) ?? path);
}
