import { existsSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import type { Store } from '../store/store.js';
import { heirsOf, wasMerged } from './lineage.js';
import {
  aliasesOf,
  projectByAlias,
  retiredRemotesOf,
  type Alias,
  type Project,
} from './projects.js';
import { birthOf, locateWorkplace, repositoriesIn, type Workplace } from './workplace.js';

// The clones of a project, and which of them it keeps when their remotes change.

/** The project that this very clone was last seen in, wherever it was and whatever its remote. */
export function projectOfClone(
  store: Store,
  { repository, clone, root }: Workplace,
): Project | undefined {
  if (!repository || !clone) return undefined;
  const known =
    projectByAlias(store, 'repository', repository) ?? projectByAlias(store, 'clone', clone);
  if (known) return known;
  // Store format 1 knew only the .git. A folder that is older than that has not been replaced.
  const project = projectByAlias(store, 'path', root);
  if (!project) return undefined;
  const repositories = aliasesOf(store, project, 'repository');
  return aliasesOf(store, project, 'clone').length < repositories.length &&
    repositories.some((each) => birthOf(each) >= birthOf(clone))
    ? project
    : undefined;
}

/** The clones of a project that are found on disk, the oldest first. `place` counts wherever it has moved. */
export function checkoutsOf(store: Store, project: Project, place?: Workplace): Workplace[] {
  const paths = aliasesOf(store, project, 'path');
  const clonesAt = (folders: string[]): Workplace[] =>
    folders.map(locateWorkplace).filter((each) => projectOfClone(store, each)?.id === project.id);
  const found = [...clonesAt(paths.filter(existsSync)), ...(place ? [place] : [])];
  const isMissing = (repository: string): boolean =>
    !found.some((each) => each.repository === repository);
  // One that was renamed is still beside its old path.
  const beside = aliasesOf(store, project, 'repository').some(isMissing)
    ? clonesAt([...new Set(paths.map(dirname))].flatMap(repositoriesIn))
    : [];
  const byRoot = new Map([...beside, ...found].map((each) => [each.root, each]));
  return [...byRoot.values()].sort((a, b) => birthOf(a.clone) - birthOf(b.clone));
}

/** The remotes that a clone has been seen with in a project. */
export function remotesHad(store: Store, project: Project, { clone }: Workplace): string[] {
  const prefix = `${clone} `;
  const seen = aliasesOf(store, project, 'had').flatMap((alias) =>
    alias.startsWith(prefix) ? alias.slice(prefix.length) : [],
  );
  // Store format 1 did not record whose a remote was, which leaves no doubt if there was only one.
  const ever = [...aliasesOf(store, project, 'remote'), ...retiredRemotesOf(store, project)];
  return seen.length === 0 && ever.length === 1 ? ever : seen;
}

export function hadAlias({ clone }: Workplace, remote: string | undefined): Alias[] {
  return clone && remote ? [['had', `${clone} ${remote}`]] : [];
}

/** Whether its new remote makes a clone a project of its own. Otherwise it is a rename or a fork. */
export function leaves(
  store: Store,
  project: Project,
  place: Workplace,
  checkouts: readonly Workplace[],
): boolean {
  const { remote = '', otherRemotes = [] } = place;
  const [oldest] = checkouts;
  if (wasMerged(store, project) || oldest?.remote === remote) return false;
  const isForkOf = (other: string): boolean => other !== remote && isNamesake(other, remote);
  const known = aliasesOf(store, project, 'remote');
  if (otherRemotes.some((other) => isForkOf(other) && known.includes(other))) return false;
  const had = [remote, ...remotesHad(store, project, place)];
  // Clones that each go to an owner of their own are no forks, but copies of a starter.
  const isRival = (other: Workplace): boolean =>
    !had.includes(other.remote ?? remote) &&
    (other === oldest || hasChangedRemote(store, project, other));
  return !had.some(isForkOf) || checkouts.some(isRival);
}

/** The clones that kept the project through a new remote, and would not have, had the oldest one's been known. */
export function straysOf(store: Store, project: Project, place: Workplace): Workplace[] {
  const checkouts = checkoutsOf(store, project, place);
  if (checkouts[0]?.root !== place.root) return [];
  const had = remotesHad(store, project, place);
  return checkouts.filter(
    (other) =>
      other.remote !== undefined &&
      !had.includes(other.remote) &&
      hasChangedRemote(store, project, other) &&
      leaves(store, project, other, checkouts),
  );
}

/** Whether a project's oldest clone has become something else than what this remote holds. */
export function hasOutgrown(store: Store, project: Project, remote: string): boolean {
  if (wasMerged(store, project) || projectByAlias(store, 'path', remote)) return false;
  const [oldest] = checkoutsOf(store, project);
  if (oldest?.remote === undefined || isNamesake(oldest.remote, remote)) return false;
  // A fork of another name still lists it. So may a starter's clone, but then others part from it.
  return !oldest.otherRemotes?.includes(remote) || heirsOf(store, project).length > 0;
}

function hasChangedRemote(store: Store, project: Project, place: Workplace): boolean {
  return remotesHad(store, project, place).some((remote) => remote !== place.remote);
}

function isNamesake(one: string, other: string): boolean {
  return basename(one).toLowerCase() === basename(other).toLowerCase();
}
