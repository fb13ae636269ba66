import { existsSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import {
  addAliases,
  allProjects,
  createProject,
  freeNameFor,
  GLOBAL_PROJECT_ID,
  missingAliases,
  projectNamed,
  projectsAt,
  type Project,
} from '../archive/projects.js';
import { locateWorkplace, type Workplace } from '../archive/workplace.js';
import { expandTilde } from '../config/settings.js';
import { quote, ThreadloreError } from '../errors.js';
import { nearest } from '../text/nearest.js';
import { mergeInto } from './merge.js';
import type { Session } from './session.js';

/** What a read covers. A project that nothing was written to yet has a name and no id. */
export interface Scope {
  readonly name: string;
  readonly projectIds: readonly number[];
}

type Target = { readonly place: Workplace } | { readonly name: string };

/** The project that was asked for, or the current one, with what is global. Writes nothing. */
export function readScope(session: Session, asked?: string): Scope {
  const { store } = session;
  if (asked === '*')
    return { name: 'all projects', projectIds: allProjects(store).map(({ id }) => id) };
  const target = targetOf(session, asked);
  const projects = projectsOf(session, target);
  const name =
    projects[0]?.name ?? ('place' in target ? freeNameFor(store, target.place) : target.name);
  const isMissing =
    projects.length === 0 && ('place' in target ? !existsSync(target.place.root) : true);
  if (asked !== undefined && isMissing && asked !== session.pinnedProject)
    throw unknownProject(session, asked);
  return { name, projectIds: [...new Set([...projects.map(({ id }) => id), GLOBAL_PROJECT_ID])] };
}

/** The project to write to, made if need be. Call it inside `store.write`. */
export function writeScope(
  session: Session,
  asked?: string,
): { project: Project; notice?: string } {
  const { store } = session;
  if (asked === '*') {
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      'project "*" is for reading only. Name one project, or leave it out for the current one.',
    );
  }
  const target = targetOf(session, asked);
  const [known, twin] = projectsOf(session, target);
  if ('name' in target) {
    if (known) return { project: known };
    const notice = `Made a new free-standing project, ${quote(target.name)}. Pass that as project to read from it.`;
    return {
      project: createProject(store, target.name),
      notice: asked === undefined ? undefined : notice,
    };
  }
  if (!known && asked !== undefined && !existsSync(target.place.root))
    throw unknownProject(session, asked);
  const project = known ?? createProject(store, freeNameFor(store, target.place));
  if (twin) mergeInto(store, twin, project);
  addAliases(store, project, missingAliases(store, project, target.place));
  return { project };
}

export function requireProject(session: Session, asked: string): Project {
  const [project] = projectsOf(session, targetOf(session, asked));
  if (project) return project;
  throw unknownProject(session, asked);
}

function targetOf(session: Session, asked: string | undefined): Target {
  const given = (asked ?? session.pinnedProject)?.trim();
  if (given === undefined) return { place: locateWorkplace(session.folder) };
  if (projectNamed(session.store, given)) return { name: given };
  const path = resolve(session.folder, expandTilde(given));
  const isPath =
    isAbsolute(given) ||
    /^(?:~|\.\.?)(?:$|[\\/])/.test(given) ||
    (/[\\/]/.test(given) && existsSync(path));
  if (isPath) return { place: locateWorkplace(path) };
  // The current project answers to its name even before its first write.
  const here =
    asked === undefined || session.pinnedProject ? undefined : locateWorkplace(session.folder);
  const isHere =
    here &&
    projectsAt(session.store, here).length === 0 &&
    freeNameFor(session.store, here).toLowerCase() === given.toLowerCase();
  return isHere ? { place: here } : { name: given };
}

function projectsOf({ store }: Session, target: Target): Project[] {
  return 'place' in target
    ? projectsAt(store, target.place)
    : [projectNamed(store, target.name) ?? []].flat();
}

function unknownProject({ store }: Session, asked: string): ThreadloreError {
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
