import { existsSync } from 'node:fs';
import type { Store } from '../store/store.js';
import { checkoutsOf, hadAlias, hasOutgrown, leaves, projectOfClone } from './clones.js';
import { heirsOf } from './lineage.js';
import { aliasesOf, allAliases, projectByAlias, type Alias, type Project } from './projects.js';
import type { Site } from './sites.js';
import {
  foldersBelowTop,
  isInside,
  partOf,
  selfAndParents,
  subfolderAt,
  type Workplace,
} from './workplace.js';

// Which project a folder belongs to. Other checkouts are looked at only when a remote is news.

export interface Belonging {
  /** What the project is known by: the workplace, or a folder in it that is a project of its own. */
  readonly place: Workplace;
  /** The one to keep first. There are two when they have turned out to be one. */
  readonly projects: Project[];
  /** The project that the place was in until it got its present remote. */
  readonly left?: Project;
}

export function projectsAt(store: Store, place: Workplace): Project[] {
  return belongingOf(store, place).projects;
}

export function belongingOf(store: Store, given: Workplace): Belonging {
  const whole = belongingOfPlace(store, given);
  const folder = ownFolderIn(store, whole);
  return folder ? belongingOfPlace(store, folder) : whole;
}

function belongingOfPlace(store: Store, place: Workplace): Belonging {
  const { remote, subfolder } = place;
  const byIdentity = subfolder
    ? projectByAlias(store, 'subfolder', subfolder)
    : projectOfClone(store, place);
  const own = byIdentity ?? projectAtPath(store, place);
  const only = (project: Project | undefined): Belonging => ({
    place,
    projects: project ? [project] : [],
  });
  if (!remote) return only(own);
  const byRemote = projectOfRemote(store, place, remote, own);
  if (!own || own.id === byRemote?.id) return only(byRemote);

  const remotes = aliasesOf(store, own, 'remote');
  if (remotes.length === 0) return { place, projects: byRemote ? [byRemote, own] : [own] };
  // Another repository was cloned into the old folder.
  if (!byIdentity) return only(byRemote);
  const checkouts = checkoutsOf(store, own, place);
  if (!byRemote)
    return leaves(store, own, place, checkouts) ? { place, projects: [], left: own } : only(own);
  // It was a rename after all, which a later clone heard of first.
  if (checkouts[0]?.remote === remote && heirsOf(store, own).some(({ id }) => id === byRemote.id))
    return { place, projects: [own, byRemote] };
  return { ...only(byRemote), left: own };
}

/** Tells whether a thread of a project began in a place. */
export function beganIn(store: Store, project: Project, place: Workplace): (site: Site) => boolean {
  const isOurs = partOf(place);
  // A clone may have been moved out of the folder that another has now.
  const others = checkoutsOf(store, project).flatMap(({ root, repository }) =>
    isInside(place.root, root) ? [] : repository,
  );
  return ({ folder, repository }) =>
    repository === undefined
      ? isOurs(folder)
      : repository === place.repository || (!others.includes(repository) && isOurs(folder));
}

/** The aliases of a workplace that do not lead to the project yet. */
export function missingAliases(store: Store, project: Project, place: Workplace): Alias[] {
  const aliases = [
    ['remote', place.remote],
    ['repository', place.repository],
    ['clone', place.clone],
    ...hadAlias(place, place.remote),
    ['path', place.root],
    ['path', place.checkout === place.root ? undefined : place.checkout],
    ['subfolder', place.subfolder],
    // A folder that is gone may have been part of a repository.
    [
      'folder',
      place.isRepository || place.subfolder || !existsSync(place.root) ? undefined : place.root,
    ],
  ] as const;
  return aliases.flatMap(([kind, alias]) =>
    alias && projectByAlias(store, kind, alias)?.id !== project.id ? [[kind, alias]] : [],
  );
}

/** Whether nothing was written in a repository yet. */
export function isNewRepository(
  store: Store,
  { isRepository, repository, root }: Workplace,
): boolean {
  return (
    isRepository && !projectByAlias(store, repository ? 'repository' : 'path', repository ?? root)
  );
}

/** The nearest folder inside a repository that was split off, or had a memory before the repository was made. */
function ownFolderIn(store: Store, { place, projects: [whole] }: Belonging): Workplace | undefined {
  const below = foldersBelowTop(place);
  if (below.length === 0) return undefined;
  const subfolders = allAliases(store, 'subfolder').map(({ alias }) => alias);
  const isNew = isNewRepository(store, place);
  for (const path of below.filter(existsSync)) {
    const own = subfolderAt(place, path);
    if (subfolders.includes(own.subfolder ?? '') || projectByAlias(store, 'folder', path))
      return own;
    // Another clone's counts for as long as the two are one project.
    const subfolder = subfolders.find((alias) => {
      const [repository = ''] = alias.split(' ');
      return (
        whole &&
        projectByAlias(store, 'repository', repository)?.id === whole.id &&
        subfolderAt({ ...place, repository }, path).subfolder === alias
      );
    });
    if (subfolder) return { ...own, subfolder };
    // Store format 1 knew such folders only as paths.
    const earlier = isNew ? projectByAlias(store, 'path', path) : undefined;
    if (earlier && earlier.id !== whole?.id) return own;
  }
  return undefined;
}

function projectAtPath(store: Store, { root }: Workplace): Project | undefined {
  // A removed worktree has no git files left to read, but its path is on record.
  const paths = existsSync(root)
    ? [root]
    : selfAndParents(root).filter((path) => !existsSync(path));
  return paths.map((path) => projectByAlias(store, 'path', path)).find(Boolean);
}

function projectOfRemote(
  store: Store,
  { isRepository }: Workplace,
  remote: string,
  own: Project | undefined,
): Project | undefined {
  const project = projectByAlias(store, 'remote', remote) ?? projectByAlias(store, 'path', remote);
  // A client recorded this remote of a folder that is gone, and it may have been given up since.
  if (!isRepository) return project ?? projectByAlias(store, 'name', remote.toLowerCase());
  // A fresh clone of a starter is no part of what an earlier one has become.
  return project && project.id !== own?.id && hasOutgrown(store, project, remote)
    ? undefined
    : project;
}
