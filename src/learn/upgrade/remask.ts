import { threadIdOf } from '../../archive/addresses.js';
import { amendEpisode } from '../../archive/amend.js';
import { redacted } from '../../archive/append.js';
import type { Episode } from '../../archive/episodes.js';
import { Copies } from '../../archive/injected.js';
import { echoesOf, maskNote, wordsLost, type Mask } from '../../archive/masking/echoes.js';
import { projectById } from '../../archive/projects.js';
import { dropContexts } from '../../archive/pieces.js';
import { redact, REDACTED, redactFields } from '../../archive/redact.js';
import { dropCandidatesIn } from '../../graph/candidates.js';
import { deleteUnusedEntities, entitiesById } from '../../graph/entities.js';
import { factIdsStatedIn } from '../../graph/evidence.js';
import { factsById, factsWithKey, rekeyFact, rewordFact, type Fact } from '../../graph/facts.js';
import { dropFailures } from '../../graph/failures.js';
import { dropMentions, entitiesMentionedIn } from '../../graph/mentions.js';
import { deleteObservations } from '../../graph/observations.js';
import { patternsCiting } from '../../graph/patterns.js';
import { projectEntity } from '../../graph/names.js';
import { removeEntities } from '../../graph/record.js';
import { replaceStances, topicStance } from '../../graph/stances.js';
import { deleteSummariesOf } from '../../graph/summaries.js';
import { statementKey } from '../../graph/wording.js';
import { requestScrub } from '../../store/scrub.js';
import type { Store } from '../../store/store.js';
import { isProjectShared } from '../../sync/streams.js';
import { unobserveThread } from '../observer.js';
import { remaskLooseTextOf } from './loose-text.js';

type Worded = Pick<Episode, 'content' | 'toolCall' | 'metadata'>;

/**
 * Masks what an earlier release left in clear in an episode, and in all that was derived from it.
 * Returns the episode as it is now. Call it inside `store.write`.
 */
export function remaskEpisode(store: Store, episode: Episode, observeThreshold: number): Episode {
  const secrets = secretsLeftIn(episode);
  return secrets ? removeSecrets(store, episode, secrets, observeThreshold) : episode;
}

/** The words that masking would take out of it. Undefined if that would change nothing. */
export function secretsLeftIn({ content, toolCall, metadata }: Worded): string[] | undefined {
  const pairs = [content, toolCall, metadata].map(
    (field) => [allTextOf(field), allTextOf(redactFields(field))] as const,
  );
  return pairs.some(([was, is]) => was !== is)
    ? pairs.flatMap(([was, is]) => wordsLost(was, is))
    : undefined;
}

/** `secrets` may also stand where nothing gives them away: as an entity's name, or in an observation. */
export function removeSecrets(
  store: Store,
  episode: Episode,
  secrets: readonly string[],
  observeThreshold: number,
): Episode {
  const { id, projectId } = episode;
  const echoes = echoesOf(secrets);
  const mask: Mask = (text) => echoes(redact(text));
  const { content, toolCall, metadata } = redacted(episode);
  const amended = amendEpisode(store, episode, {
    content,
    toolCall,
    metadata: metadata?.note ? { ...metadata, note: maskNote(metadata.note, echoes) } : metadata,
  });
  // These are made again by the jobs that follow an upgrade.
  dropCandidatesIn(store, id);
  dropFailures(store, id, id);
  dropContexts(store, threadIdOf(id));
  deleteObservations(store, patternsCiting(store, [id]));
  unobserveThread(store, threadIdOf(id), observeThreshold);

  const project = projectById(store, projectId);
  const revealing = entitiesById(store, entitiesMentionedIn(store, [id])).flatMap((entity) =>
    mask(entity.name) === entity.name ? [] : entity.id,
  );
  for (const fact of factsById(store, factIdsStatedIn(store, [id]))) {
    // A restore has masked the text already, but not what was worked out from it.
    if (hasSecrets(fact, mask) || fact.text.includes(REDACTED)) remaskFact(store, fact, mask);
    if (project) removeEntities(store, fact, revealing, projectEntity(project));
  }
  dropMentions(store, id, revealing);
  deleteUnusedEntities(store, revealing);
  remaskLooseTextOf(store, id, mask);

  const copies = new Copies(store);
  copies.of(secrets.join(' '));
  copies.remove();
  requestScrub(store);
  return amended;
}

export function hasSecrets({ text, topic }: Fact, mask: Mask = redact): boolean {
  return [text, topic ?? ''].some((each) => mask(each) !== each);
}

/** In place, so that it keeps its history and its pin, and no replica takes it for forgotten. */
export function remaskFact(store: Store, fact: Fact, mask: Mask = redact): void {
  const [text, topic] = [mask(fact.text), fact.topic && mask(fact.topic)];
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
