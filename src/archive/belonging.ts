import { existsSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import type { Store } from '../store/store.js';
import { hasPartedFrom, wasMerged } from './lineage.js';
import { aliasesOf, projectByAlias, type Alias, type Project } from './projects.js';
import type { Site } from './sites.js';
import {
  isInside,
  locateWorkplace,
  partOf,
  plainFolder,
  selfAndParents,
  type Workplace,
} from './workplace.js';

// Which project a folder belongs to. Other checkouts are looked at only when a remote is news.

export interface Belonging {
  /** What the project is known by: the workplace, or a folder in it that is a project of its own. */
  readonly place: Workplace;
  /** The one to keep first. There are two when they have turned out to be one. */
  readonly projects: Project[];
  /** The project that the place shared with other clones until it got its present remote. */
  readonly left?: Project;
}

export function projectsAt(store: Store, place: Workplace): Project[] {
  return belongingOf(store, place).projects;
}

export function belongingOf(store: Store, given: Workplace): Belonging {
  const place = ownFolderIn(store, given) ?? given;
  const { remote, repository } = place;
  const byRepository = repository ? projectByAlias(store, 'repository', repository) : undefined;
  const own = byRepository ?? projectAtPath(store, place);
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
  if (!byRepository) return only(byRemote);
  const checkouts = checkoutsOf(store, own, place);
  if (!byRemote)
    return leaves(store, own, place, checkouts) ? { place, projects: [], left: own } : only(own);
  // It was a rename after all, which a later clone heard of first.
  if (checkouts[0]?.remote === remote && hasPartedFrom(store, byRemote, own))
    return { place, projects: [own, byRemote] };
  return { ...only(byRemote), left: checkouts.length > 1 ? own : undefined };
}

/** The repositories of a project that are still on disk, the oldest first. `place` counts even if it has moved. */
export function checkoutsOf(store: Store, project: Project, place?: Workplace): Workplace[] {
  const found = aliasesOf(store, project, 'path')
    .filter((path) => existsSync(path))
    .map((path) => locateWorkplace(path))
    .filter(
      ({ repository }) =>
        repository && projectByAlias(store, 'repository', repository)?.id === project.id,
    );
  const byRoot = new Map([...found, ...(place ? [place] : [])].map((each) => [each.root, each]));
  // By the folder, since a starter's history is often thrown away with its .git.
  const bornAt = ({ root }: Workplace): number =>
    statSync(root, { throwIfNoEntry: false })?.birthtimeMs ?? Infinity;
  return [...byRoot.values()].sort((a, b) => bornAt(a) - bornAt(b));
}

/** Whether a project's oldest checkout has become something else than what this remote holds. */
export function hasOutgrown(store: Store, project: Project, remote: string): boolean {
  if (wasMerged(store, project) || projectByAlias(store, 'path', remote)) return false;
  const present = checkoutsOf(store, project)[0]?.remote;
  return present !== undefined && !isNamesake(present, remote);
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
    ['path', place.root],
    ['path', place.checkout === place.root ? undefined : place.checkout],
    // A folder that is gone may have been part of a repository.
    ['folder', place.isRepository || !existsSync(place.root) ? undefined : place.root],
  ] as const;
  return aliases.flatMap(([kind, alias]) =>
    alias && projectByAlias(store, kind, alias)?.id !== project.id ? [[kind, alias]] : [],
  );
}

/** A folder with a memory of its own keeps it when a repository is made around it. */
function ownFolderIn(store: Store, { folder, checkout, root }: Workplace): Workplace | undefined {
  const below = selfAndParents(folder).filter((path) => path.length > checkout.length);
  const own =
    below.find((path) => projectByAlias(store, 'folder', path)) ??
    // Store format 1 knew such folders only as paths.
    below.find(
      (path) => projectByAlias(store, 'path', path) && !projectByAlias(store, 'path', root),
    );
  return own !== undefined && existsSync(own) ? { ...plainFolder(own), folder } : undefined;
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

/** Whether a new remote makes one of a project's clones a project of its own. Otherwise it is a rename. */
function leaves(
  store: Store,
  project: Project,
  { remote = '', otherRemotes = [] }: Workplace,
  checkouts: readonly Workplace[],
): boolean {
  if (wasMerged(store, project)) return false;
  const known = aliasesOf(store, project, 'remote');
  const namesakes = known.filter((each) => isNamesake(each, remote));
  if (namesakes.length === 0) return checkouts[0]?.remote !== remote;
  // A fork or a change of owner, unless another clone has gone to yet another owner.
  return (
    !namesakes.some((each) => otherRemotes.includes(each)) &&
    checkouts.some(
      (other) =>
        other.remote !== undefined &&
        other.remote !== remote &&
        (namesakes.length > 1 || !known.includes(other.remote)),
    )
  );
}

function isNamesake(one: string, other: string): boolean {
  return basename(one).toLowerCase() === basename(other).toLowerCase();
}
