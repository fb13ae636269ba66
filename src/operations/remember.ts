import { randomUUID } from 'node:crypto';
import type { Checked, storeRequest } from '../api/requests.js';
import type { StoreResult } from '../api/results.js';
import { episodeIdAt } from '../archive/addresses.js';
import { appendEpisodes } from '../archive/append.js';
import { echoesOf, maskNote, wordsLost } from '../archive/masking/echoes.js';
import { episodesById } from '../archive/episodes.js';
import { GLOBAL_PROJECT_ID } from '../archive/projects.js';
import { hasUnclosedPrivate, REDACTED, redactFields } from '../archive/redact.js';
import { noteSite } from '../archive/sites.js';
import { createThread, markLearnt } from '../archive/threads.js';
import { quote, ThreadloreError } from '../errors.js';
import { findFact, type Fact } from '../graph/facts.js';
import { noteFiles } from '../graph/files.js';
import { announceProcessed } from '../learn/announce.js';
import { scheduleWhenQuiet } from '../learn/model/schedule.js';
import { learnFromNote, type NoteFields } from '../learn/note-facts.js';
import type { Note } from '../learn/stored.js';
import { enqueue } from '../store/jobs.js';
import type { Store } from '../store/store.js';
import { formatTime } from '../time.js';
import { checkoutOf, writeScope } from './scope.js';
import type { Session } from './session.js';

/** `memory_store`. The note enters the archive like any episode, as its fact's evidence. */
export async function remember(
  session: Session,
  request: Checked<typeof storeRequest>,
): Promise<StoreResult> {
  const { store } = session;
  const {
    project: asked,
    global: isGlobal,
    supersedes = [],
    causedBy = [],
    validAt: dated,
    ...written
  } = request;
  const note = redactNote(written);
  if (note.content.trim() === '' || hasUnclosedPrivate(written.content)) {
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      'content is marked <private> to its end, so it was not stored. Close the tag after the part that must not be kept.',
    );
  }

  const matching = session.hasModel() && (await import('../learn/model/matching.js'));
  const { threadId, ...result } = store.write(() => {
    // Under the lock, so that facts stored "now" by several processes are dated in their order.
    const validAt = dated ?? Date.now();
    const { project, site, notice } = writeScope(
      session,
      isGlobal && asked !== '*' ? 'global' : asked,
    );
    const [replaced, causes] = [
      supersedes.map((uuid) => requireFact(store, uuid)),
      causedBy.map((uuid) => requireFact(store, uuid)),
    ];
    const foreign = replaced.find(({ projectId }) => !isGlobal && projectId !== project.id);
    if (foreign) {
      const advice =
        foreign.projectId === GLOBAL_PROJECT_ID
          ? 'is global. Add global: true to replace it everywhere, or use its topic to override it here'
          : 'belongs to another project. Pass that project, or leave the fact out';
      throw new ThreadloreError(
        'INVALID_ARGUMENT',
        `The fact ${foreign.uuid} in supersedes ${advice}.`,
      );
    }

    const thread = createThread(store, {
      name: randomUUID(),
      projectId: project.id,
      kind: 'note',
      source: session.source,
    });
    noteSite(store, thread.id, site);
    const { content, ...fields } = note;
    const metadata = {
      note: {
        ...fields,
        validAt: formatTime(validAt),
        supersedes: replaced.map(({ uuid }) => uuid),
        causedBy: causes.map(({ uuid }) => uuid),
      } satisfies NoteFields,
    };
    appendEpisodes(store, thread, [
      {
        type: 'text',
        role: 'user',
        provenance: 'note',
        author: session.remoteUser,
        content,
        metadata,
      },
    ]);
    markLearnt(store, thread.id, 1);

    const [episode] = episodesById(store, [episodeIdAt(thread.id, 0)]);
    if (!episode) throw new Error('A note was not archived.');
    const { fact, superseded } = learnFromNote(store, episode, project);
    noteFiles(store, episode.id, [checkoutOf(session, project.id) ?? []].flat());
    announceProcessed(store, project, [episode]);
    enqueue(store, { kind: 'cluster', subject: project.id });
    if (matching) {
      matching.doubtFact(store, fact, project.id);
      scheduleWhenQuiet(store, project.id, 'resolve', 'summarise');
    }
    return {
      threadId: thread.id,
      uuid: fact.uuid,
      superseded: superseded.map(({ uuid }) => uuid),
      ...(notice && { notice }),
    };
  });
  session.worker.nudge();
  await session.vectors.fillNow([threadId]);
  return result;
}

/** A note's topic or predicate can be what marks its content or its object as a secret, and so can its content. */
function redactNote<Written extends Note>(written: Written): Written {
  const { topic, predicate, object = '', content } = written;
  const secrets = [
    [topic, content.trim()],
    [predicate, object],
  ].flatMap(([name, value]) =>
    name &&
    value &&
    !/\s/.test(value) &&
    Object.values(redactFields({ [name]: value }))[0] === REDACTED
      ? value
      : [],
  );
  const mask = (text: string): string =>
    secrets.reduce((rest, secret) => rest.replaceAll(secret, REDACTED), text);
  const masked = redactFields({
    ...written,
    content: mask(content),
    ...(object && { object: mask(object) }),
  });
  return maskNote(masked, echoesOf(wordsLost(content, masked.content)));
}

function requireFact(store: Store, uuid: string): Fact {
  const fact = findFact(store, uuid);
  if (fact) return fact;
  throw new ThreadloreError(
    'NOT_FOUND',
    `There is no fact ${quote(uuid)}, so nothing was stored. Take its uuid from the edges of memory_search.`,
  );
}
