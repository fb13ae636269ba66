import { positionOf } from '../archive/addresses.js';
import { documentOfThread } from '../archive/documents.js';
import { episodesById, episodeSizes, type Episode } from '../archive/episodes.js';
import { aliasesOf, projectById } from '../archive/projects.js';
import { PULLED } from '../archive/sightings.js';
import { markLearnt, threadById } from '../archive/threads.js';
import { evidenceIn } from '../graph/evidence.js';
import { statementKey } from '../graph/wording.js';
import { enqueue } from '../store/jobs.js';
import type { Store } from '../store/store.js';
import { announceProcessed } from './announce.js';
import { learnFromPiece } from './document-facts.js';
import { extract } from './extract.js';
import { recordFinding, type Finding } from './findings.js';
import { lastingIn } from './lasting/candidates.js';
import { namedIn, recordNamed } from './named.js';
import { repeatedCorrections } from './repeated-corrections.js';
import { takeTokens } from './slices.js';
import { learnFromCommand } from './work.js';

// One slice takes a few tens of milliseconds, so that it cannot hold up a tool call.
const SLICE = { episodes: 200, tokens: 30_000 } as const;

/** The `learn` job: takes entities and facts from the next slice of a thread. */
export function learnFromThread(store: Store, threadId: number): void {
  const thread = threadById(store, threadId);
  const project = thread && projectById(store, thread.projectId);
  if (!thread || !project) return;
  const episodes = sliceFrom(store, threadId, thread.learntPosition);
  const roots = aliasesOf(store, project, 'path');
  const document = thread.kind === 'data' ? documentOfThread(store, threadId) : undefined;
  let hasLearnt = false;
  for (const episode of episodes) {
    if (!episode.learn) continue;
    const named = document?.type === 'code' ? [] : namedIn(episode, roots);
    hasLearnt = recordNamed(store, named, episode, project).length > 0 || hasLearnt;
    // A document is full of examples and of what was ruled out, so only its parser finds facts in it.
    if (document) {
      hasLearnt = learnFromPiece(store, episode, project, roots) > 0 || hasLearnt;
      continue;
    }
    for (const finding of findingsIn(store, episode)) {
      // A restore may have brought the fact before its episode was read here.
      if (evidenceIn(store, finding.episode.id, statementKey(finding.reading.text))) continue;
      recordFinding(store, finding, project, roots);
      hasLearnt = true;
    }
  }

  const last = episodes.at(-1);
  const position = last ? positionOf(last.id) + 1 : thread.nextPosition;
  markLearnt(store, threadId, position);
  announceProcessed(store, project, episodes);
  if (position < thread.nextPosition) enqueue(store, { kind: 'learn', subject: threadId });
  if (hasLearnt) enqueue(store, { kind: 'cluster', subject: project.id });
}

export function sliceFrom(store: Store, threadId: number, position: number): Episode[] {
  const slice = takeTokens(episodeSizes(store, threadId, position, SLICE.episodes), SLICE.tokens);
  return episodesById(
    store,
    slice.map(({ id }) => id),
  );
}

/** What the rules find in an episode. Corrections and failures are noted on the way. */
export function findingsIn(store: Store, episode: Episode): Finding[] {
  if (episode.provenance === 'withdrawn') return [];
  const stated = statedIn(store, episode);
  const findings = [...stated, ...learnFromCommand(store, episode)];
  // The replica that it came from sends its facts too.
  if (episode.seenBy & PULLED) return [];
  const readings = stated.map(({ reading }) => reading);
  return [...findings, ...lastingIn(store, episode, readings)];
}

/** What the readers find in an episode, which needs no weighing. */
export function statedIn(store: Store, episode: Episode): Finding[] {
  return [
    ...extract(episode).map((reading) => ({ reading, episode })),
    ...repeatedCorrections(store, episode),
  ];
}
