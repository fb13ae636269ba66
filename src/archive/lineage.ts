import { isUuid } from '../store/ids.js';
import type { Store } from '../store/store.js';
import {
  addAliases,
  aliasesOf,
  allAliases,
  projectById,
  projectNamed,
  type Project,
} from './projects.js';

// What a project was merged with or parted from. It is kept in aliases, so that an export carries it.

/** Its own uuid, and those of the projects that were merged or restored into it. */
export function uuidsOf(store: Store, project: Project): string[] {
  return [project.uuid, ...aliasesOf(store, project, 'name').filter(isUuid)];
}

/** The user has said that its folders are one project. */
export function noteMerge(store: Store, project: Project): void {
  addAliases(store, project, [['merged', project.uuid]]);
}

export function wasMerged(store: Store, project: Project): boolean {
  return aliasesOf(store, project, 'merged').length > 0;
}

/** The projects that some of its threads were in, and until when. */
export function originsOf(store: Store, project: Project): { uuid: string; until: number }[] {
  return aliasesOf(store, project, 'origin').map((alias) => {
    const [uuid = '', until] = alias.split(' ');
    return { uuid, until: Number(until) };
  });
}

export function noteOrigin(store: Store, project: Project, from: Project): void {
  const own = uuidsOf(store, from).map((uuid) => ({ uuid, until: Date.now() }));
  addAliases(
    store,
    project,
    [...own, ...originsOf(store, from)].map(({ uuid, until }) => [
      'origin',
      `${uuid} ${until} ${project.uuid}`,
    ]),
  );
}

/** For a parting that nobody asked for, which may yet prove to be a rename. */
export function noteParting(store: Store, project: Project, from: Project): void {
  addAliases(store, project, [['parted', `${from.uuid} ${Date.now()} ${project.uuid}`]]);
}

/** The user has said that the two are apart. */
export function confirmParting(store: Store, project: Project, from: Project): void {
  store.run(
    "DELETE FROM project_aliases WHERE kind = 'parted' AND project_id = ? AND alias LIKE ?",
    project.id,
    `${from.uuid} %`,
  );
}

/** The projects that its clones have left, at `since` or later. */
export function partedFrom(store: Store, project: Project, since = 0): Project[] {
  return aliasesOf(store, project, 'parted')
    .map((alias) => alias.split(' '))
    .flatMap(([uuid = '', at]) => (Number(at) >= since && projectNamed(store, uuid)) || [])
    .filter(({ id }) => id !== project.id);
}

/** The projects that clones have left this one for. */
export function heirsOf(store: Store, project: Project): Project[] {
  const uuids = uuidsOf(store, project);
  return allAliases(store, 'parted')
    .filter(({ alias }) => uuids.some((uuid) => alias.startsWith(uuid)))
    .flatMap(({ projectId }) => (projectId !== project.id && projectById(store, projectId)) || []);
}
