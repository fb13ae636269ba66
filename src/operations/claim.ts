import {
  beganIn,
  belongingOf,
  checkoutsOf,
  hasOutgrown,
  missingAliases,
} from '../archive/belonging.js';
import { noteParting } from '../archive/lineage.js';
import {
  addAliases,
  aliasesOf,
  createProject,
  freeNameFor,
  projectByAlias,
  retireRemote,
  type Project,
} from '../archive/projects.js';
import { sitesOfThreads } from '../archive/sites.js';
import { partOf, type Workplace } from '../archive/workplace.js';
import type { Store } from '../store/store.js';
import { isProjectShared } from '../sync/streams.js';
import { mergeInto } from './merge.js';
import { editsOf, partThreads } from './part.js';

/** The project of a workplace, made, joined or parted if need be. Call it inside `store.write`. */
export function claim(store: Store, given: Workplace): Project {
  const { place, projects, left } = belongingOf(store, given);
  const [known, twin] = projects;
  if (known && !twin && missingAliases(store, known, place).length === 0) return known;

  // Other clones may have changed their remotes too, with no session in them since.
  const holder = place.remote ? projectByAlias(store, 'remote', place.remote) : undefined;
  const related = [known, left, holder].filter((project) => project !== undefined);
  for (const other of related.flatMap((project) => checkoutsOf(store, project)))
    if (other.remote && other.root !== place.root && !projectByAlias(store, 'remote', other.remote))
      enter(store, other);
  const project = enter(store, given);
  for (const each of related) retireRemotes(store, each);
  return project;
}

/** A remote that a project has outgrown still names it, but brings no new clone to it. */
export function retireRemotes(store: Store, project: Project): void {
  const inUse = checkoutsOf(store, project).map(({ remote }) => remote);
  const remotes = aliasesOf(store, project, 'remote');
  if (!remotes.some((remote) => inUse.includes(remote))) return;
  for (const remote of remotes)
    if (!inUse.includes(remote) && hasOutgrown(store, project, remote))
      retireRemote(store, project, remote);
}

function enter(store: Store, given: Workplace): Project {
  const { place, projects, left } = belongingOf(store, given);
  const [known, twin] = projects;
  const project = known ?? createProject(store, freeNameFor(store, place));
  if (twin) mergeInto(store, twin, project);
  if (left && !known) noteParting(store, project, left);
  if (left) leave(store, left, project, place);
  addAliases(store, project, missingAliases(store, project, place));
  return project;
}

/** A clone takes its worktrees and its threads along. What a team shares stays where the team has it. */
function leave(store: Store, from: Project, into: Project, place: Workplace): void {
  const paths = aliasesOf(store, from, 'path').filter(partOf(place));
  const isOurs = beganIn(store, from, place);
  addAliases(
    store,
    into,
    paths.map((path) => ['path', path]),
  );
  if (isProjectShared(store, from.id) || isProjectShared(store, into.id)) return;
  const threadIds = [...sitesOfThreads(store, from.id)].flatMap(([id, site]) =>
    isOurs(site) ? id : [],
  );
  partThreads(store, from, into, [...threadIds, ...editsOf(store, from, threadIds)]);
}
