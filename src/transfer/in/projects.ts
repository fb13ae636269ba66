import {
  aliasesOf,
  createProject,
  GLOBAL_PROJECT_ID,
  projectByAlias,
  projectNamed,
  type Project,
} from '../../archive/projects.js';
import { redact, redactFields } from '../../archive/redact.js';
import { ourCommand } from '../../config/command.js';
import { quote } from '../../errors.js';
import { addToOntology } from '../../graph/ontology.js';
import { lastPatternSearch, markPatternSearch } from '../../graph/patterns.js';
import type { Store } from '../../store/store.js';
import type { RecordOf } from '../records.js';
import type { Restoring } from './state.js';

type Given = RecordOf<'project'>;

/** With `into`, all but what is global goes to that project. */
export function restoreProject(state: Restoring, given: Given, into?: Project): void {
  const { store } = state;
  const same = sameProject(store, given);
  const project =
    (same?.id === GLOBAL_PROJECT_ID ? same : (into ?? same)) ?? newProject(state, given);
  state.projectUuids.set(given.uuid, project.uuid);

  // With its uuid come the tombstones that name it. An alias that is taken stays as it is.
  const ownUuid = project.uuid === given.uuid ? [] : [{ kind: 'name', alias: given.uuid }];
  for (const { kind, alias } of [...given.aliases, ...ownUuid])
    store.run('INSERT OR IGNORE INTO project_aliases VALUES (?, ?, ?)', kind, alias, project.id);
  if (given.ontology) addToOntology(store, project.id, redactFields(given.ontology));
  if (given.patternsSoughtAt !== undefined && lastPatternSearch(store, project.id) === 0)
    markPatternSearch(store, project.id, given.patternsSoughtAt);
}

/** By its uuid, its remote or its folder. A name alone is enough only if one of the two has no place. */
function sameProject(store: Store, { uuid, name, aliases }: Given): Project | undefined {
  const given = (wanted: string): string[] =>
    aliases.flatMap(({ kind, alias }) => (kind === wanted ? alias : []));
  const remotes = given('remote');
  const isPlaced = (project: Project): boolean =>
    aliasesOf(store, project, 'remote').length + aliasesOf(store, project, 'path').length > 0;
  return [
    projectNamed(store, uuid),
    ...remotes.map((remote) => projectByAlias(store, 'remote', remote)),
    // Another repository may have been cloned into the same folder.
    ...given('path')
      .map((path) => projectByAlias(store, 'path', path))
      .filter(
        (project) =>
          project && (remotes.length === 0 || aliasesOf(store, project, 'remote').length === 0),
      ),
    ...[projectNamed(store, name)].filter(
      (project) => project && (remotes.length + given('path').length === 0 || !isPlaced(project)),
    ),
  ].find(Boolean);
}

function newProject({ store, notices }: Restoring, { uuid, name, createdAt }: Given): Project {
  const wanted = redact(name);
  let free = wanted;
  for (let number = 2; projectNamed(store, free); number++) free = `${wanted}-${number}`;
  if (free !== wanted)
    notices.push(
      `Another project is called ${quote(wanted)}, so this one is now ${quote(free)}. If they are the same, join them with "${ourCommand('projects merge')}".`,
    );
  return createProject(store, free, uuid, createdAt);
}
