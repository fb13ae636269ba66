import { existsSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import { belongingOf, projectsAt, type Belonging } from '../archive/belonging.js';
import {
  aliasesOf,
  allProjects,
  createProject,
  freeNameFor,
  GLOBAL_PROJECT_ID,
  projectNamed,
  type Project,
} from '../archive/projects.js';
import { redact } from '../archive/redact.js';
import type { Site } from '../archive/sites.js';
import {
  branchAt,
  locateWorkplace,
  normaliseRemote,
  type Workplace,
} from '../archive/workplace.js';
import { expandTilde } from '../config/tilde.js';
import { quote, ThreadloreError } from '../errors.js';
import { FileChanges } from '../recall/file-changes.js';
import { nearest } from '../text/nearest.js';
import { claim } from './claim.js';
import type { Workspace } from './session.js';

/** What a read covers. A project that nothing was written to yet has a name and no id. */
export interface Scope {
  readonly name: string;
  readonly projectIds: readonly number[];
  /** If a folder picked it. */
  readonly belonging?: Belonging;
}

/** A project as it was asked for: by a folder or by a name. It may not exist yet. */
export type Target = { readonly place: Workplace } | { readonly name: string };

/** The project that was asked for, or the current one, with what is global. Writes nothing. */
export function readScope(workspace: Workspace, asked?: string): Scope {
  if (asked === '*')
    return { name: 'all projects', projectIds: allProjects(workspace.store).map(({ id }) => id) };
  const target = targetOf(workspace, asked);
  const isMissing = (): boolean =>
    projectsOf(workspace, target).length === 0 &&
    !('place' in target && existsSync(target.place.root));
  if (asked !== undefined && asked !== workspace.pinnedProject && isMissing())
    throw unknownProject(workspace, asked);
  return scopeOf(workspace, target);
}

export function scopeOf(workspace: Workspace, target: Target): Scope {
  const belonging = 'place' in target ? belongingOf(workspace.store, target.place) : undefined;
  const projects = belonging?.projects ?? projectsOf(workspace, target);
  const name =
    projects[0]?.name ??
    ('place' in target ? freeNameFor(workspace.store, target.place) : target.name);
  const ids = new Set([...projects.map(({ id }) => id), GLOBAL_PROJECT_ID]);
  return { name, projectIds: [...ids].filter((id) => workspace.store.reaches(id)), belonging };
}

/** The project to write to, made if need be, and the folder that picked it. Call it inside `store.write`. */
export function writeScope(
  workspace: Workspace,
  asked?: string,
): { project: Project; site?: Site; notice?: string } {
  if (asked === '*') {
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      'project "*" is for reading only. Name one project, or leave it out for the current one.',
    );
  }
  const target = targetOf(workspace, asked);
  const isNew = asked !== undefined && projectsOf(workspace, target).length === 0;
  if (isNew && 'place' in target && !existsSync(target.place.root))
    throw unknownProject(workspace, asked);
  const project = projectToWrite(workspace, target);
  if (!isNew || 'place' in target) return { project, site: siteOf(target) };
  return {
    project,
    notice: `Made a new free-standing project, ${quote(target.name)}. Pass that as project to read from it.`,
  };
}

export function projectToWrite({ store }: Workspace, target: Target): Project {
  return 'place' in target
    ? claim(store, target.place)
    : (projectNamed(store, target.name) ?? createProject(store, target.name));
}

export function siteOf(target: Target): Site | undefined {
  return 'place' in target ? target.place : undefined;
}

/** Whether it is a clone that has yet to take its threads out of the project that it shared. */
export function isLeaving({ store }: Workspace, target: Target): boolean {
  return 'place' in target && belongingOf(store, target.place).left !== undefined;
}

/** Where a project's files are: the checkout that we are in, or else one that is on record. */
export function checkoutOf(
  { store, folder, remoteUser }: Workspace,
  projectId: number,
): string | undefined {
  if (remoteUser !== undefined) return undefined;
  const here = locateWorkplace(folder);
  if (projectsAt(store, here).some(({ id }) => id === projectId)) return here.checkout;
  return aliasesOf(store, { id: projectId }, 'path').find((path) => existsSync(path));
}

/** The branch that is checked out where the caller works. A project that is asked for by name has none. */
export function branchOf(workspace: Workspace, asked?: string): string | undefined {
  if (workspace.remoteUser !== undefined || asked === '*') return undefined;
  const target = targetOf(workspace, asked);
  if ('place' in target) return branchAt(target.place);
  return asked === undefined ? branchAt(locateWorkplace(workspace.folder)) : undefined;
}

export function fileChangesFor(workspace: Workspace): FileChanges {
  return new FileChanges(workspace.store, (projectId) => checkoutOf(workspace, projectId));
}

export function requireProject(workspace: Workspace, asked: string): Project {
  const [project] = projectsOf(workspace, targetOf(workspace, asked));
  if (project) return project;
  throw unknownProject(workspace, asked);
}

/** Makes the project of a folder that nothing was written in yet. Call it inside `store.write`. */
export function claimIfFolder(workspace: Workspace, asked: string): void {
  const target = targetOf(workspace, asked);
  if ('place' in target && existsSync(target.place.root)) projectToWrite(workspace, target);
}

/** Where a client's session belongs: where it was told to go, or else where it ran. */
export function targetOfSession(
  workspace: Workspace,
  { cwd, remote }: { cwd?: string; remote?: string },
  asked?: string,
): Target {
  return cwd === undefined || (asked ?? workspace.pinnedProject) !== undefined
    ? targetOf(workspace, asked)
    : recordedTarget(cwd, remote);
}

/** A folder as a client recorded it. If it is gone, the recorded remote still says whose it was. */
export function recordedTarget(cwd: string, remote: string | undefined): Target {
  // A relative path, or another system's, leads nowhere here. Only its last part can name it.
  if (!isAbsolute(cwd))
    return {
      name: redact(cwd.split(/[\\/]/).findLast((part) => !/^\.{0,2}$/.test(part)) ?? 'unknown'),
    };
  const place = locateWorkplace(cwd);
  return {
    place:
      remote === undefined || existsSync(place.root)
        ? place
        : { ...place, remote: normaliseRemote(remote) },
  };
}

/** For what only the store's owner may do, at its own machine. */
export function refuseRemote({ remoteUser }: Workspace, what: string): void {
  if (remoteUser === undefined) return;
  throw new ThreadloreError(
    'FORBIDDEN',
    `${what} is not open over HTTP. Use the threadlore command on the server's machine.`,
  );
}

function targetOf(workspace: Workspace, asked: string | undefined): Target {
  const given = (asked ?? workspace.pinnedProject)?.trim();
  if (given === undefined) return { place: locateWorkplace(workspace.folder) };
  if (projectNamed(workspace.store, given)) return { name: given };
  if (workspace.store.reach) {
    const granted = allProjects(workspace.store).map(({ name }) => name);
    throw new ThreadloreError(
      'FORBIDDEN',
      `This caller does not reach the project ${quote(given)}. Use one of its own (${granted.join(', ')}), or ask the owner for access.`,
    );
  }
  const path = resolve(workspace.folder, expandTilde(given));
  const isRemote = asked !== undefined && workspace.remoteUser !== undefined;
  const isPath =
    isAbsolute(given) ||
    /^(?:~|\.\.?)(?:$|[\\/])/.test(given) ||
    (/[\\/]/.test(given) && (isRemote || existsSync(path)));
  if (isPath && isRemote)
    throw new ThreadloreError(
      'FORBIDDEN',
      "Over HTTP, project is never a path. Give the project's name.",
    );
  if (isPath) return { place: locateWorkplace(path) };
  // The current project answers to its name even before its first write.
  const here =
    asked === undefined || workspace.pinnedProject ? undefined : locateWorkplace(workspace.folder);
  const isHere =
    here &&
    projectsAt(workspace.store, here).length === 0 &&
    freeNameFor(workspace.store, here).toLowerCase() === given.toLowerCase();
  return isHere ? { place: here } : { name: given };
}

function projectsOf({ store }: Workspace, target: Target): Project[] {
  return 'place' in target
    ? projectsAt(store, target.place)
    : [projectNamed(store, target.name) ?? []].flat();
}

function unknownProject({ store }: Workspace, asked: string): ThreadloreError {
  const near = nearest(
    asked,
    allProjects(store).map(({ name }) => name),
  );
  return new ThreadloreError(
    'NOT_FOUND',
    `There is no project ${quote(asked)}. The nearest are: ${near.join(', ')}. Use one of those, an existing folder, or "*" to read from all.`,
    { near },
  );
}
