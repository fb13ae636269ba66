import { DEFAULTS } from '../api/limits.js';
import type { Checked, forgetEntityRequest, listEntitiesRequest } from '../api/requests.js';
import type { ForgetResult, Node } from '../api/results.js';
import { episodeUuids } from '../archive/episodes.js';
import { projectById } from '../archive/projects.js';
import { bury } from '../archive/tombstones.js';
import { quote, ThreadloreError } from '../errors.js';
import { aliasKeysOf } from '../graph/aliases.js';
import { factIdsNaming, factsById } from '../graph/facts.js';
import { dropMentions, episodesMentioning, mostMentioned, seenIn } from '../graph/mentions.js';
import { entityKey } from '../graph/names.js';
import { SOURCES_LISTED } from './erase.js';
import { fitLists } from './fit.js';
import { forget } from './forget.js';
import { requireEntity } from './prepare-search.js';
import { readScope } from './scope.js';
import { replyRoom, type Session } from './session.js';
import { asNode } from './wire.js';

/** The most mentioned first. */
export function listEntities(
  session: Session,
  { limit = DEFAULTS.listLength, project }: Checked<typeof listEntitiesRequest>,
): { nodes: Node[]; truncated?: true } {
  const { store } = session;
  const view = { projectIds: readScope(session, project).projectIds, at: Date.now() };
  const nodes = mostMentioned(store, view.projectIds, limit).map((entity) =>
    asNode(store, entity, view, 1),
  );
  return fitLists({ nodes }, replyRoom(session, limit, DEFAULTS.listLength));
}

/** Takes an entity out of one project, with the facts that name it. The messages that spoke of it stay. */
export async function forgetEntity(
  session: Session,
  { uuid, project }: Checked<typeof forgetEntityRequest>,
): Promise<ForgetResult> {
  const { store } = session;
  const entity = requireEntity(store, uuid);
  const projectIds = readScope(session, project).projectIds.slice(
    0,
    project === '*' ? undefined : 1,
  );
  if (seenIn(store, [entity], projectIds).length === 0)
    throw new ThreadloreError(
      'NOT_FOUND',
      `This project knows no ${quote(uuid)}. Pass the project that has it.`,
    );
  if (entity.type === 'Project')
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      'That is the project itself, which nearly every fact names. Forget its facts or threads instead.',
    );

  const facts = factsById(store, factIdsNaming(store, [entity.id])).filter(({ projectId }) =>
    projectIds.includes(projectId),
  );
  const episodeIds = episodesMentioning(store, [entity.id], projectIds);
  const result = await forget(session, { uuids: facts.map((fact) => fact.uuid) }, () => {
    for (const id of episodeIds) dropMentions(store, id, [entity.id]);
    for (const id of projectIds) {
      for (const key of [entityKey(entity), ...aliasKeysOf(store, entity.id, id)])
        bury(store, ['entity', projectById(store, id)?.uuid ?? '', key]);
    }
  });
  const sources = episodeUuids(store, episodeIds).slice(0, SOURCES_LISTED);
  return { ...result, ...(sources.length > 0 && { sources }) };
}
