import { homedir } from 'node:os';
import { partedFrom } from '../archive/lineage.js';
import { projectByAlias, projectNamed, type Project } from '../archive/projects.js';
import { dotfilesAround, locateWorkplace, type Workplace } from '../archive/workplace.js';
import type { Store } from '../store/store.js';
import { scopeOf, type Target } from './scope.js';
import type { Workspace } from './session.js';

// The user excludes a project by the name that they know. A folder that is given a project of its
// own, without their asking, must not slip out from under that name.

/** The names and remotes by which `exclude` may mean a target. */
export function namesToExclude(workspace: Workspace, target: Target): string[] {
  if ('name' in target) return [scopeOf(workspace, target).name];
  const { store } = workspace;
  const places = [target.place, repositoryAround(target.place) ?? []].flat();
  const names = new Set(
    places.flatMap((place) =>
      [scopeOf(workspace, { place }).name, recordedProject(store, place)?.name ?? []].flat(),
    ),
  );
  // A set goes on to what is added to it, so this finds the projects that those left in turn.
  for (const name of names) {
    const project = projectNamed(store, name);
    for (const left of project ? partedFrom(store, project) : []) names.add(left.name);
  }
  return [...names, ...places.flatMap(({ remote }) => remote ?? [])];
}

/** The whole of the nearest repository, even if that is one of dotfiles in the home folder. */
export function repositoryAround(place: Workplace): Workplace | undefined {
  if (place.isRepository) return { ...place, folder: place.checkout };
  return dotfilesAround(place) === undefined ? undefined : locateWorkplace(homedir());
}

/** The project that a remote, or else a repository, is on record for. */
function recordedProject(store: Store, { remote, repository }: Workplace): Project | undefined {
  return (
    (remote ? (projectNamed(store, remote) ?? projectByAlias(store, 'path', remote)) : undefined) ??
    (repository ? projectByAlias(store, 'repository', repository) : undefined)
  );
}
