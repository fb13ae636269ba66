import { positionOf } from '../archive/addresses.js';
import { documentOfThread } from '../archive/documents.js';
import { episodesById, episodeSizes, type Episode } from '../archive/episodes.js';
import { aliasesOf, projectById, type Project } from '../archive/projects.js';
import { PULLED } from '../archive/sightings.js';
import { markLearnt, threadById } from '../archive/threads.js';
import { forgottenAt } from '../archive/tombstones.js';
import { recordMention } from '../graph/mentions.js';
import { distinctEntities, entityKey, fileNamed } from '../graph/names.js';
import { enqueue } from '../store/jobs.js';
import type { Store } from '../store/store.js';
import { announceProcessed } from './announce.js';
import { learnFromPiece } from './document-facts.js';
import { extract } from './extract.js';
import { inProject, recordFinding } from './findings.js';
import { proseOf } from './own-words.js';
import { recordsIn } from './records.js';
import { repeatedCorrections } from './repeated-corrections.js';
import { takeTokens } from './slices.js';
import { namesIn } from './things.js';
import { learnFromCommand } from './work.js';

// One slice takes a few tens of milliseconds, so that it cannot hold up a tool call.
const SLICE_EPISODES = 200;
const SLICE_TOKENS = 30_000;

const NAMED_IN_FIRST_CHARACTERS = 4_000;

/** The `learn` job: takes entities and facts from the next slice of a thread. */
export function learnFromThread(store: Store, threadId: number): void {
  const thread = threadById(store, threadId);
  const project = thread && projectById(store, thread.projectId);
  if (!thread || !project) return;
  const slice = takeTokens(
    episodeSizes(store, threadId, thread.learntPosition, SLICE_EPISODES),
    SLICE_TOKENS,
  );
  const roots = aliasesOf(store, project, 'path');
  const document = thread.kind === 'data' ? documentOfThread(store, threadId) : undefined;
  let hasLearnt = false;
  const episodes = episodesById(
    store,
    slice.map(({ id }) => id),
  );
  for (const episode of episodes) {
    if (!episode.learn) continue;
    // A document is full of examples and of what was ruled out, so only its parser finds facts in it.
    if (document) {
      const names = document.type === 'code' ? 0 : recordNames(store, episode, project, roots);
      hasLearnt = names + learnFromPiece(store, episode, project, roots) > 0 || hasLearnt;
      continue;
    }
    const names = recordNames(store, episode, project, roots);
    const findings = [
      ...extract(episode).map((reading) => ({ reading, episode })),
      ...repeatedCorrections(store, episode),
      ...learnFromCommand(store, episode),
    ];
    // The replica that it came from sends its facts too.
    if (!(episode.seenBy & PULLED))
      for (const finding of findings) recordFinding(store, finding, project, roots);
    hasLearnt ||= names > 0 || findings.length > 0;
  }

  const last = slice.at(-1);
  const position = last ? positionOf(last.id) + 1 : thread.nextPosition;
  markLearnt(store, threadId, position);
  announceProcessed(store, project, episodes);
  if (position < thread.nextPosition) enqueue(store, { kind: 'learn', subject: threadId });
  if (hasLearnt) enqueue(store, { kind: 'cluster', subject: project.id });
}

/** Returns how many entities the episode names. */
function recordNames(
  store: Store,
  episode: Episode,
  project: Project,
  roots: readonly string[],
): number {
  const { type, provenance, content, toolCall } = episode;
  const records = type === 'json' ? recordsIn(content) : [];
  for (const { entity, attributes } of records) recordMention(store, entity, episode, attributes);

  // An assistant lists many things that the project has nothing to do with.
  const isOwn = type !== 'json' && (provenance === 'user' || provenance === 'data');
  const spoken = isOwn
    ? proseOf(content.slice(0, NAMED_IN_FIRST_CHARACTERS)).flatMap((sentence) =>
        namesIn(sentence, false),
      )
    : [];
  const files = [...(toolCall?.filesChanged ?? []), ...(toolCall?.filesRead ?? [])].map(fileNamed);
  // A forgotten entity comes back only when it is spoken of again.
  const names = distinctEntities(
    [...spoken, ...files].map((entity) => inProject(entity, roots)),
  ).filter(
    (entity) =>
      (forgottenAt(store, ['entity', project.uuid, entityKey(entity)]) ?? 0) < episode.ingestedAt,
  );
  for (const entity of names) recordMention(store, entity, episode);
  return records.length + names.length;
}
