import { threadIdOf } from '../../archive/addresses.js';
import { episodesById } from '../../archive/episodes.js';
import { redact } from '../../archive/redact.js';
import { factIdsStatedIn } from '../../graph/evidence.js';
import { factsById } from '../../graph/facts.js';
import { deleteObservations, observationsOf, type Observation } from '../../graph/observations.js';
import { patternsCiting } from '../../graph/patterns.js';
import { enqueue } from '../../store/jobs.js';
import { requestScrub } from '../../store/scrub.js';
import type { Store } from '../../store/store.js';
import { unobserveThread } from '../observer.js';
import { takeTokens } from '../slices.js';
import { remaskLooseText } from './loose-text.js';
import { hasSecrets, remaskEpisode, remaskFact } from './remask.js';

const SLICE = { episodes: 300, tokens: 60_000 } as const;

/**
 * The `remask` job: after an upgrade, masks the secrets that the earlier release missed. Its subject is
 * the last episode that it has read. Returns whether it has ended.
 */
export function remask(store: Store, after: number, observeThreshold: number): boolean {
  const next = store.all<{ id: number; tokens: number }>(
    `SELECT id, tokens FROM episodes WHERE id > ? ORDER BY id LIMIT ${SLICE.episodes}`,
    after,
  );
  const ids = takeTokens(next, SLICE.tokens).map(({ id }) => id);
  const last = ids.at(-1);
  if (last === undefined) {
    if (remaskLooseText(store)) requestScrub(store);
    return true;
  }
  for (const episode of episodesById(store, ids)) remaskEpisode(store, episode, observeThreshold);

  // A language model's wording can give away a secret that the message did not.
  for (const fact of factsById(store, factIdsStatedIn(store, ids)))
    if (hasSecrets(fact)) remaskFact(store, fact);
  const patterns = patternsCiting(store, ids).filter(hasASecret);
  deleteObservations(store, patterns);
  const threadIds = [...new Set(ids.map(threadIdOf))].filter(
    (id) => id !== threadIdOf(after) && observationsOf(store, id).some(hasASecret),
  );
  for (const id of threadIds) unobserveThread(store, id, observeThreshold);
  if (patterns.length + threadIds.length > 0) requestScrub(store);

  // Before the other jobs of an upgrade, which would copy the secrets.
  enqueue(store, { kind: 'remask', subject: last }, 0);
  return false;
}

function hasASecret({ summary }: Observation): boolean {
  return redact(summary) !== summary;
}
