import { threadIdOf } from '../../archive/addresses.js';
import { amendEpisode } from '../../archive/amend.js';
import { redacted } from '../../archive/append.js';
import type { Episode } from '../../archive/episodes.js';
import { Copies } from '../../archive/injected.js';
import { dropContexts } from '../../archive/pieces.js';
import { redact, REDACTED } from '../../archive/redact.js';
import { dropCandidatesIn } from '../../graph/candidates.js';
import { deleteUnusedEntities, entitiesById } from '../../graph/entities.js';
import { factIdsStatedIn } from '../../graph/evidence.js';
import { factsById, rewordFact, type Fact } from '../../graph/facts.js';
import { dropFailures } from '../../graph/failures.js';
import { dropMentions, entitiesMentionedIn } from '../../graph/mentions.js';
import { deleteObservations } from '../../graph/observations.js';
import { patternsCiting } from '../../graph/patterns.js';
import { replaceStances, topicStance } from '../../graph/stances.js';
import { deleteSummariesOf } from '../../graph/summaries.js';
import { trimToEvidence } from '../../graph/trim.js';
import { requestScrub } from '../../store/scrub.js';
import type { Store } from '../../store/store.js';
import { wordsOf } from '../../text/terms.js';
import { unobserveThread } from '../observer.js';
import { remaskLooseTextOf } from './loose-text.js';

type Mask = (text: string) => string;

/** A shorter part of a secret is as likely to be an ordinary word or number. */
const SHORTEST_PART = 4;

/**
 * Masks what an earlier release left in clear in an episode, and in all that was derived from it.
 * Returns the episode as it is now. Call it inside `store.write`.
 */
export function remaskEpisode(store: Store, episode: Episode, observeThreshold: number): Episode {
  const { content, toolCall, metadata } = redacted(episode);
  const [was, is] = [episode, { content, toolCall, metadata }].map(allTextOf);
  if (was === is) return episode;
  const { id } = episode;
  const kept = new Set(wordsOf(is ?? ''));
  const secrets = wordsOf(was ?? '').filter((word) => !kept.has(word));
  const mask = maskOf(secrets);

  const amended = amendEpisode(store, episode, { content, toolCall, metadata });
  // These are made again by the jobs that follow an upgrade.
  dropCandidatesIn(store, id);
  dropFailures(store, id, id);
  dropContexts(store, threadIdOf(id));
  deleteObservations(store, patternsCiting(store, [id]));
  unobserveThread(store, threadIdOf(id), observeThreshold);

  const named = entitiesById(store, entitiesMentionedIn(store, [id]));
  const revealing = named.filter(({ name }) => mask(name) !== name).map((entity) => entity.id);
  dropMentions(store, id, revealing);
  for (const fact of factsById(store, factIdsStatedIn(store, [id]))) {
    remaskFact(store, fact, mask);
    if (revealing.length > 0)
      for (const now of factsById(store, [fact.id])) trimToEvidence(store, now);
  }
  if (revealing.length > 0) deleteUnusedEntities(store);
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
  replaceStances(store, fact.id, topic ? [topicStance(topic, fact.key)] : []);
  deleteSummariesOf(store, fact.id);
  requestScrub(store);
}

function allTextOf({ content, toolCall, metadata }: Partial<Episode>): string {
  const values = (item: unknown): unknown[] =>
    typeof item === 'object' && item !== null ? Object.values(item).flatMap(values) : [item];
  return values([content, toolCall, metadata]).join('\n');
}

/** What was derived may have a secret without the words that gave it away. */
function maskOf(secrets: readonly string[]): Mask {
  const parts = new Set(
    secrets.filter(({ length }) => length >= SHORTEST_PART).map((word) => word.toLowerCase()),
  );
  return (text) => {
    const masked = redact(text);
    return wordsOf(masked)
      .filter((word) => parts.has(word.toLowerCase()))
      .reduce((rest, word) => rest.replaceAll(word, REDACTED), masked);
  };
}
