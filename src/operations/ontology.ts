import type { SetOntologyResult } from '../api/model-results.js';
import type { Checked, setOntologyRequest } from '../api/requests.js';
import { redactFields } from '../archive/redact.js';
import { quote, ThreadloreError } from '../errors.js';
import { relationName } from '../graph/names.js';
import { ontologyOf, saveOntology } from '../graph/ontology.js';
import { leavesOf } from '../learn/model/fields.js';
import { configuredTypes } from '../learn/model/typing.js';
import { howToTurnOn } from './model-status.js';
import { writeScope } from './scope.js';
import type { Session } from './session.js';

export async function setOntology(
  session: Session,
  { project: asked, ...ontology }: Checked<typeof setOntologyRequest>,
): Promise<SetOntologyResult> {
  const { store } = session;
  for (const { attributes = [] } of [
    ...(ontology.entityTypes ?? []),
    ...(ontology.edgeTypes ?? []),
  ])
    await leavesOf(attributes);
  return store.write(() => {
    const { project, notice } = writeScope(session, asked);
    saveOntology(store, project.id, redactFields(ontology));
    const { entities, edges } = configuredTypes(
      session.model.settings(),
      ontologyOf(store, project.id),
    );
    const entityTypes = entities.map(({ name }) => name);
    const unknown = (ontology.edgeTypes ?? [])
      .flatMap(({ sourceTargets = [] }) =>
        sourceTargets.flatMap(({ source, target }) => [source, target]),
      )
      .find(
        (end) =>
          end !== undefined &&
          ![...entityTypes, 'Entity'].some((name) => name.toLowerCase() === end.toLowerCase()),
      );
    if (unknown !== undefined)
      throw new ThreadloreError(
        'INVALID_ARGUMENT',
        `sourceTargets names ${quote(unknown)}, which is not an entity type here. Use one of ${entityTypes.join(', ')}.`,
      );
    const notices = [
      notice,
      !session.hasModel() &&
        `Only a language model sorts things into these types. ${howToTurnOn()}`,
    ].filter(Boolean);
    return {
      entityTypes,
      edgeTypes: edges.map(({ name }) => relationName(name)),
      ...(notices.length > 0 && { notice: notices.join(' ') }),
    };
  });
}
