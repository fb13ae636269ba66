import { existsSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { ThreadloreError } from '../errors.js';
import { randomUuid } from '../store/ids.js';
import type { Store } from '../store/store.js';
import { redact } from './redact.js';
import { selfAndParents, type Workplace } from './workplace.js';

export interface Project {
  readonly id: number;
  readonly uuid: string;
  readonly name: string;
}

/** Holds what is true everywhere. Every read covers it. */
export const GLOBAL_PROJECT_ID = 1;

export type AliasKind = 'remote' | 'path' | 'repository' | 'name';

const SELECT = 'SELECT id, uuid, name FROM projects';

export function allProjects(store: Store): Project[] {
  return store.all<Project>(`${SELECT} ORDER BY name`).filter(({ id }) => store.reaches(id));
}

export function projectById(store: Store, id: number): Project | undefined {
  return store.get(`${SELECT} WHERE id = ?`, id);
}

/** By its name, its uuid, its remote or a name that it took over in a merge. */
export function projectNamed(store: Store, name: string): Project | undefined {
  const project =
    store.get<Project>(`${SELECT} WHERE name = @name OR uuid = @name`, { name }) ??
    projectByAlias(store, 'name', name.toLowerCase()) ??
    projectByAlias(store, 'remote', name.toLowerCase());
  return project && store.reaches(project.id) ? project : undefined;
}

export function aliasesOf(store: Store, project: Pick<Project, 'id'>, kind: AliasKind): string[] {
  return store.column(
    'SELECT alias FROM project_aliases WHERE project_id = ? AND kind = ?',
    project.id,
    kind,
  );
}

/**
 * The projects that a workplace answers to, the one to keep first. There are two when a folder
 * with a memory of its own has since been given the remote of another.
 */
export function projectsAt(store: Store, place: Workplace): Project[] {
  const byRemote = place.remote
    ? (projectByAlias(store, 'remote', place.remote) ?? projectByAlias(store, 'path', place.remote))
    : undefined;
  const byPath = projectAtPath(store, place);
  return [byRemote, byPath?.id === byRemote?.id ? undefined : byPath].filter(
    (project) => project !== undefined,
  );
}

function projectAtPath(store: Store, place: Workplace): Project | undefined {
  // A removed worktree has no git files left to read, but its path is on record.
  const paths = existsSync(place.root)
    ? [place.root]
    : selfAndParents(place.root).filter((path) => !existsSync(path));
  const project = paths.map((path) => projectByAlias(store, 'path', path)).find(Boolean);
  if (!project || !place.remote) return project;
  const remotes = aliasesOf(store, project, 'remote');
  if (remotes.length === 0 || remotes.includes(place.remote)) return project;
  // The remote differs: the same repository renamed, or another one cloned into the old folder.
  const isRenamed =
    place.repository &&
    projectByAlias(store, 'repository', place.repository)?.id === project.id &&
    !projectByAlias(store, 'remote', place.remote);
  return isRenamed ? project : undefined;
}

/** The aliases of a workplace that do not lead to the project yet. */
export function missingAliases(
  store: Store,
  project: Project,
  place: Workplace,
): [AliasKind, string][] {
  const aliases: [AliasKind, string | undefined][] = [
    ['remote', place.remote],
    ['repository', place.repository],
    ['path', place.root],
    ['path', place.checkout === place.root ? undefined : place.checkout],
  ];
  return aliases.flatMap(([kind, alias]) =>
    alias && projectByAlias(store, kind, alias)?.id !== project.id ? [[kind, alias]] : [],
  );
}

export function addAliases(
  store: Store,
  project: Project,
  aliases: readonly [AliasKind, string][],
): void {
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
    alias,
  );
}
