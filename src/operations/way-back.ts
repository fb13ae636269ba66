import { existsSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { checkoutsOf } from '../archive/clones.js';
import { heirsOf, partedFrom } from '../archive/lineage.js';
import {
  aliasesOf,
  allAliases,
  createdAt,
  projectByAlias,
  projectById,
  type Project,
} from '../archive/projects.js';
import { hasThreadsWithoutSite } from '../archive/sites.js';
import { recentThreads } from '../archive/threads.js';
import { dotfilesAround, isInside, type Workplace } from '../archive/workplace.js';
import { ourCommand } from '../config/command.js';
import { hasFacts } from '../graph/facts.js';
import type { Store } from '../store/store.js';
import { clip } from '../text/clip.js';
import { inert } from '../text/frame.js';
import { DAY } from '../time.js';
import type { Scope } from './scope.js';
import type { Workspace } from './session.js';

/** A project that has been as it is for longer is taken to be as the user wants it. */
const NEW_FOR_MS = 7 * DAY;

/** For a project that is new or has a new clone, a line of Layer 0 that says where its earlier memory may be. */
export function wayBack(
  { store, remoteUser }: Workspace,
  { belonging }: Scope,
): string | undefined {
  if (!belonging || remoteUser !== undefined) return undefined;
  const { place, projects, left } = belonging;
  const [own] = projects;
  const since = Date.now() - NEW_FOR_MS;
  const hasMemory = ({ id }: Project): boolean =>
    id !== own?.id && (hasFacts(store, id) || recentThreads(store, [id], 1).length > 0);
  const parent = [left ?? [], own ? partedFrom(store, own, since) : []].flat().find(hasMemory);
  if (parent) return mergeLine(store, parent, 'If its remote was only renamed');
  if (own && hasFacts(store, own.id)) return undefined;
  // Its only clone took all of it along.
  const heir =
    own && recentThreads(store, [own.id], 1).length === 0 && heirsOf(store, own).find(hasMemory);
  if (heir) return mergeLine(store, heir, 'If that is the same project');
  if (own && createdAt(store, own) < since) return undefined;

  const home = dotfilesAround(place);
  const claimant = home === undefined ? undefined : projectByAlias(store, 'path', home);
  if (claimant && hasThreadsWithoutSite(store, claimant.id))
    return `Earlier work here may be in the home folder's project. The user can see it with \`${ourCommand('projects split . --dry-run')}\`.`;
  const former = formerProjects(store, place).find(hasMemory);
  return former && mergeLine(store, former, 'If that is the same project');
}

function mergeLine(store: Store, project: Project, condition: string): string {
  // It goes into a command, so it must need no quoting.
  const word = /^\w[\w.-]{0,39}$/.test(project.name) ? project.name : project.uuid;
  // The first clone of a starter is still called after it.
  const path = checkoutsOf(store, project)[0]?.root;
  const where = path === undefined ? '' : ` (folder ${inert(clip(basename(path), 40))})`;
  return `Earlier memory may be in the project ${word}${where}. ${condition}, the user can join them with \`${ourCommand('projects merge .')} ${word}\`.`;
}

/** The projects that a place may have been, the likeliest first. */
function formerProjects(store: Store, { root, remote, isRepository }: Workplace): Project[] {
  const paths = allAliases(store, 'path');
  const at = (fits: (path: string) => boolean): Project[] =>
    paths.flatMap(({ alias, projectId }) => (fits(alias) && projectById(store, projectId)) || []);
  const isHomeless = (project: Project): boolean =>
    !aliasesOf(store, project, 'path').some((path) => existsSync(path));
  const names = [basename(root), basename(remote ?? root)];
  const byRemote = remote
    ? (projectByAlias(store, 'remote', remote) ??
      projectByAlias(store, 'name', remote.toLowerCase()))
    : undefined;
  return [
    ...at((path) => path === root),
    ...(byRemote ? [byRemote] : []),
    ...at((path) => isRepository && isInside(path, root) && !existsSync(`${path}/.git`)),
    ...at((path) => names.includes(basename(path))).filter(isHomeless),
    ...at((path) => dirname(path) === dirname(root) && !existsSync(path)).filter(isHomeless),
  ];
}
