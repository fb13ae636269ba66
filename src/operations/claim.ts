import { existsSync } from 'node:fs';
import { beganIn, belongingOf, isNewRepository, missingAliases } from '../archive/belonging.js';
import { checkoutsOf, hadAlias, hasOutgrown, remotesHad, straysOf } from '../archive/clones.js';
import { noteParting } from '../archive/lineage.js';
import {
  addAliases,
  aliasesOf,
  allAliases,
  createProject,
  dropAlias,
  freeNameFor,
  projectByAlias,
  retireRemote,
  type Project,
} from '../archive/projects.js';
import { sitesOfThreads } from '../archive/sites.js';
import { isInside, locateWorkplace, partOf, type Workplace } from '../archive/workplace.js';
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

/** From now on, the place, its worktrees and the folders in it lead to `into` where they led to `from`. */
export function handOver(store: Store, from: Project, into: Project, place: Workplace): void {
  const isOurs = partOf(place);
  for (const kind of ['path', 'folder'] as const)
    for (const path of aliasesOf(store, from, kind).filter(isOurs))
      addAliases(store, into, [[kind, path]]);
  for (const subfolder of aliasesOf(store, from, 'subfolder'))
    if (subfolder.startsWith(`${place.repository} `))
      addAliases(store, into, [['subfolder', subfolder]]);
  settle(store, into, place);
}

function enter(store: Store, given: Workplace): Project {
  const { place, projects, left } = belongingOf(store, given);
  const [known, twin] = projects;
  const project = known ?? createProject(store, freeNameFor(store, place));
  const isRenamed = known && place.remote && !projectByAlias(store, 'remote', place.remote);
  // What is only inferred of a clone from store format 1 cannot be once there is a second remote.
  if (isRenamed)
    for (const remote of remotesHad(store, project, place))
      addAliases(store, project, hadAlias(place, remote));
  if (twin) mergeInto(store, twin, project);
  if (left) leave(store, left, project, place);
  else settle(store, project, place);
  for (const stray of isRenamed ? straysOf(store, project, place) : []) {
    dropAlias(store, project, ['remote', stray.remote ?? '']);
    enter(store, stray);
  }
  return project;
}

/** Records that a place is a project's. The folders in a new repository keep the projects that they have. */
function settle(store: Store, project: Project, place: Workplace): void {
  for (const { alias: path } of isNewRepository(store, place) ? allAliases(store, 'path') : []) {
    if (!isInside(path, place.root) || !existsSync(path)) continue;
    const {
      place: inner,
      projects: [own],
    } = belongingOf(store, locateWorkplace(path));
    if (own && !inner.isRepository) addAliases(store, own, missingAliases(store, own, inner));
  }
  addAliases(store, project, missingAliases(store, project, place));
}

/** A clone takes its worktrees and its threads along. What a team shares stays where the team has it. */
function leave(store: Store, from: Project, into: Project, place: Workplace): void {
  const isOurs = beganIn(store, from, place);
  noteParting(store, into, from);
  handOver(store, from, into, place);
  if (isProjectShared(store, from.id) || isProjectShared(store, into.id)) return;
  const threadIds = [...sitesOfThreads(store, from.id)].flatMap(([id, site]) =>
    isOurs(site) ? id : [],
  );
  partThreads(store, from, into, [...threadIds, ...editsOf(store, from, threadIds)]);
}
