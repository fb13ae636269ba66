import { positionOf, threadIdOf } from '../archive/addresses.js';
import type { Episode } from '../archive/episodes.js';
import { aliasesOf, projectById } from '../archive/projects.js';
import { threadById } from '../archive/threads.js';
import { isForgotten } from '../archive/tombstones.js';
import { dropCandidatesIn } from '../graph/candidates.js';
import { dropCorrectionsIn } from '../graph/corrections.js';
import { deleteEvidence, evidenceIn, factIdsStatedIn, isKeptByHand } from '../graph/evidence.js';
import { factById, factsById } from '../graph/facts.js';
import { dropFailures, reopenFailuresFixedBy } from '../graph/failures.js';
import { dropMentions, entitiesMentionedIn } from '../graph/mentions.js';
import { deleteObservations, observationsWithUuid } from '../graph/observations.js';
import { settleAfterLoss } from '../graph/record.js';
import { statementKey } from '../graph/wording.js';
import type { Store } from '../store/store.js';
import { patternUuidOf, recordFinding } from './findings.js';
import { findingsIn } from './learn.js';
import { namedIn, recordNamed } from './named.js';

/**
 * Learns afresh from an episode that turned out to be someone else's, or to say something else.
 * A fact that a person has pinned or edited stays. Returns whether the episode still states any.
 */
export function relearnEpisode(store: Store, episode: Episode): boolean {
  const { id, uuid, provenance, learn } = episode;
  const thread = threadById(store, threadIdOf(id));
  const project = projectById(store, episode.projectId);
  if (!thread || !project) return false;
  dropFailures(store, id, id);
  reopenFailuresFixedBy(store, id);
  dropCorrectionsIn(store, id);
  dropCandidatesIn(store, id);

  const isRead =
    learn && positionOf(id) < thread.learntPosition && !isForgotten(store, ['retracted', uuid]);
  const findings = isRead ? findingsIn(store, episode) : [];
  const keys = new Set(findings.map(({ reading }) => statementKey(reading.text)));
  // What a model found in the user's own words holds, though the rules do not find it.
  const lost = factsById(store, provenance === 'user' ? [] : factIdsStatedIn(store, [id])).filter(
    (fact) => !keys.has(fact.key) && !isKeptByHand(store, fact),
  );
  for (const fact of lost) deleteEvidence(store, fact.id, id);
  settleAfterLoss(
    store,
    lost.map((fact) => fact.id),
  );
  for (const fact of lost)
    if (!factById(store, fact.id))
      deleteObservations(store, observationsWithUuid(store, patternUuidOf(fact)));
  dropMentions(store, id, entitiesMentionedIn(store, [id]));

  const roots = aliasesOf(store, project, 'path');
  if (isRead) recordNamed(store, namedIn(episode, roots), episode, project);
  for (const finding of findings)
    if (!evidenceIn(store, finding.episode.id, statementKey(finding.reading.text)))
      recordFinding(store, finding, project, roots);
  return factIdsStatedIn(store, [id]).length > 0;
}
