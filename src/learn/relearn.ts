import { positionOf } from '../archive/addresses.js';
import { documentOfThread } from '../archive/documents.js';
import type { Episode } from '../archive/episodes.js';
import { aliasesOf, projectById, type Project } from '../archive/projects.js';
import { PULLED } from '../archive/sightings.js';
import { studyStates } from '../archive/studies.js';
import { threadById } from '../archive/threads.js';
import { isForgotten } from '../archive/tombstones.js';
import { evidenceIn, factIdsStatedIn } from '../graph/evidence.js';
import { factById } from '../graph/facts.js';
import { dropFailures } from '../graph/failures.js';
import { dropMentions, entitiesMentionedIn } from '../graph/mentions.js';
import { statementKey } from '../graph/wording.js';
import { stableUuid } from '../store/ids.js';
import type { Store } from '../store/store.js';
import { learnFromPiece } from './document-facts.js';
import { recordFinding, statementOf } from './findings.js';
import { findingsIn, sliceFrom } from './learn.js';
import { namedIn, recordNamed } from './named.js';
import { learnFromNote, statementIn } from './note-facts.js';
import type { Revision } from './revision.js';

/**
 * Reads a slice of a thread again, as far as it was read before. Facts that are missing are added,
 * and `revision` hears of all that were found. Returns where to go on, if anywhere.
 */
export function relearnSlice(
  store: Store,
  revision: Revision,
  threadId: number,
  position: number,
): number | undefined {
  const thread = threadById(store, threadId);
  const project = thread && projectById(store, thread.projectId);
  if (!thread || !project) return undefined;
  const episodes = sliceFrom(store, threadId, position).filter(
    ({ id }) => positionOf(id) < thread.learntPosition,
  );
  const [first, last] = [episodes[0], episodes.at(-1)];
  if (!first || !last) return undefined;

  const document = documentOfThread(store, threadId);
  const roots = aliasesOf(store, project, 'path');
  dropFailures(store, first.id, last.id);
  for (const episode of episodes.filter(({ learn }) => learn)) {
    const isOpen = !isForgotten(store, ['retracted', episode.uuid]);
    if (episode.provenance === 'note') relearnNote(store, revision, episode, project);
    else if (!document) relearnMessage(store, revision, episode, project, roots, isOpen);
    else if (isOpen) {
      if (document.type !== 'code') recordNamed(store, namedIn(episode, roots), episode, project);
      // With no roots: how its files stand now says nothing of how they stood then.
      learnFromPiece(store, episode, project, []);
    }
  }
  return positionOf(last.id) + 1;
}

function relearnNote(store: Store, revision: Revision, note: Episode, project: Project): void {
  // It only stands in for another replica's message.
  if (note.seenBy & PULLED) return;
  const [factId] = factIdsStatedIn(store, [note.id]);
  if (factId === undefined) learnFromNote(store, note, project);
  else revision.noted(factId, statementIn(store, note, project));
}

function relearnMessage(
  store: Store,
  revision: Revision,
  episode: Episode,
  project: Project,
  roots: readonly string[],
  isOpen: boolean,
): void {
  // Nothing says which of a studied episode's names and facts the model found too.
  const isRulesAlone = !(episode.seenBy & PULLED) && studyStates(store, [episode.id]).size === 0;
  if (isRulesAlone) revision.doubt(store, episode.id);
  if (isOpen) {
    const named = recordNamed(store, namedIn(episode, roots), episode, project);
    const unnamed = entitiesMentionedIn(store, [episode.id]).filter((id) => !named.includes(id));
    if (isRulesAlone && unnamed.length > 0) dropMentions(store, episode.id, unnamed);
  }

  for (const finding of findingsIn(store, episode)) {
    const [{ id, uuid }, key] = [finding.episode, statementKey(finding.reading.text)];
    if (!evidenceIn(store, id, key) && !isForgotten(store, ['retracted', uuid]))
      recordFinding(store, finding, project, roots);
    const evidence = evidenceIn(store, id, key);
    const fact = evidence && factById(store, evidence.factId);
    if (!evidence || !fact) continue;
    const home = projectById(store, fact.projectId) ?? project;
    revision.found(evidence, statementOf(finding.reading, home, roots), {
      isFirst: fact.uuid === stableUuid('fact', uuid, key),
    });
  }
}
