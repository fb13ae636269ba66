import { isUuid } from '../store/ids.js';
import type { Store } from '../store/store.js';
import { addAliases, aliasesOf, projectNamed, type Project } from './projects.js';

// What a project was merged with or parted from. It is kept in aliases, so that an export carries it.

/** Its own uuid, and those of the projects that were merged or restored into it. */
export function uuidsOf(store: Store, project: Project): string[] {
  return [project.uuid, ...aliasesOf(store, project, 'name').filter(isUuid)];
}

export function wasMerged(store: Store, project: Project): boolean {
  return uuidsOf(store, project).length > 1;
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
  addAliases(store, project, [['parted', `${from.uuid} ${project.uuid}`]]);
}

/** The user has said that the two are apart. */
export function confirmParting(store: Store, project: Project, from: Project): void {
  store.run(
    "DELETE FROM project_aliases WHERE kind = 'parted' AND alias = ?",
    `${from.uuid} ${project.uuid}`,
  );
}

export function partedFrom(store: Store, project: Project): Project[] {
  return aliasesOf(store, project, 'parted')
    .flatMap((alias) => projectNamed(store, alias.split(' ')[0] ?? '') ?? [])
    .filter(({ id }) => id !== project.id);
}

export function hasPartedFrom(store: Store, project: Project, from: Project): boolean {
  return partedFrom(store, project).some(({ id }) => id === from.id);
}
