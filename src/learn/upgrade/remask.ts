import { threadIdOf } from '../../archive/addresses.js';
import { amendEpisode } from '../../archive/amend.js';
import { redacted } from '../../archive/append.js';
import type { Episode } from '../../archive/episodes.js';
import { Copies } from '../../archive/injected.js';
import { echoesOf, maskNote, wordsLost, type Mask } from '../../archive/masking/echoes.js';
import { projectById } from '../../archive/projects.js';
import { dropContexts } from '../../archive/pieces.js';
import { redact } from '../../archive/redact.js';
import { dropCandidatesIn } from '../../graph/candidates.js';
import { deleteUnusedEntities, entitiesById, type Entity } from '../../graph/entities.js';
import { factIdsStatedIn } from '../../graph/evidence.js';
import {
  entityIdsOf,
  factsById,
  factsWithKey,
  rekeyFact,
  rewordFact,
  type Fact,
} from '../../graph/facts.js';
import { dropFailures } from '../../graph/failures.js';
import { dropMentions, entitiesMentionedIn } from '../../graph/mentions.js';
import { deleteObservations } from '../../graph/observations.js';
import { patternsCiting } from '../../graph/patterns.js';
import { projectEntity, type EntityName } from '../../graph/names.js';
import { replaceEntities } from '../../graph/record.js';
import { replaceStances, topicStance } from '../../graph/stances.js';
import { deleteSummariesOf } from '../../graph/summaries.js';
import { statementKey } from '../../graph/wording.js';
import { requestScrub } from '../../store/scrub.js';
import type { Store } from '../../store/store.js';
import { isProjectShared } from '../../sync/streams.js';
import { unobserveThread } from '../observer.js';
import { remaskLooseTextOf } from './loose-text.js';

/**
 * Masks what an earlier release left in clear in an episode, and in all that was derived from it.
 * Returns the episode as it is now. Call it inside `store.write`.
 */
export function remaskEpisode(store: Store, episode: Episode, observeThreshold: number): Episode {
  const { id, projectId } = episode;
  const masked = redacted(episode);
  const pairs = (['content', 'toolCall', 'metadata'] as const).map(
    (field) => [allTextOf(episode[field]), allTextOf(masked[field])] as const,
  );
  if (pairs.every(([was, is]) => was === is)) return episode;
  const secrets = pairs.flatMap(([was, is]) => wordsLost(was, is));
  const echoes = echoesOf(secrets);
  const mask: Mask = (text) => echoes(redact(text));

  const { content, toolCall, metadata: { note, ...others } = {} } = masked;
  const metadata = masked.metadata && {
    ...others,
    ...(note ? { note: maskNote(note, echoes) } : {}),
  };
  const amended = amendEpisode(store, episode, { content, toolCall, metadata });
  // These are made again by the jobs that follow an upgrade.
  dropCandidatesIn(store, id);
  dropFailures(store, id, id);
  dropContexts(store, threadIdOf(id));
  deleteObservations(store, patternsCiting(store, [id]));
  unobserveThread(store, threadIdOf(id), observeThreshold);

  const project = projectById(store, projectId);
  const isRevealing = ({ name }: Entity): boolean => mask(name) !== name;
  const revealing = entitiesById(store, entitiesMentionedIn(store, [id])).filter(isRevealing);
  for (const fact of factsById(store, factIdsStatedIn(store, [id]))) {
    remaskFact(store, fact, mask);
    const named = entitiesById(store, entityIdsOf(store, fact.id));
    if (!project || !named.some(isRevealing)) continue;
    const mentions = named.filter((entity) => !isRevealing(entity));
    const endOf = (end: number): EntityName =>
      mentions.find((each) => each.id === end) ?? projectEntity(project);
    const ends = { source: endOf(fact.sourceId), target: endOf(fact.targetId) };
    replaceEntities(
      store,
      fact,
      { ...ends, relation: fact.relation, mentions },
      { ...episode, projectId: fact.projectId },
    );
  }
  const entityIds = revealing.map((entity) => entity.id);
  dropMentions(store, id, entityIds);
  deleteUnusedEntities(store, entityIds);
  remaskLooseTextOf(store, id, mask);

  const copies = new Copies(store);
  copies.of(secrets.join(' '));
  copies.remove();
  requestScrub(store);
  return amended;
}

/** In place, so that it keeps its history and its pin, and no replica takes it for forgotten. */
export function remaskFact(store: Store, fact: Fact, mask: Mask = redact): void {
  const [text, topic] = [mask(fact.text), fact.topic && mask(fact.topic)];
  if (text === fact.text && topic === fact.topic) return;
  rewordFact(store, fact, { text, topic });
  // Other replicas know it by its key. And two passwords, once masked, must not make one fact of two.
  const keepsKey =
    isProjectShared(store, fact.projectId) ||
    factsWithKey(store, fact.projectId, statementKey(text)).length > 0;
  const key = keepsKey ? fact.key : statementKey(text);
  rekeyFact(store, fact, key);
  replaceStances(store, fact.id, topic ? [topicStance(topic, key)] : []);
  deleteSummariesOf(store, fact.id);
  requestScrub(store);
}

function allTextOf(item: unknown): string {
  return typeof item === 'object' && item !== null
    ? Object.values(item).map(allTextOf).join('\n')
    : String(item);
}
