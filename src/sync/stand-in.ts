import { randomUUID } from 'node:crypto';
import { episodeIdAt, threadIdOf } from '../archive/addresses.js';
import { appendEpisodes } from '../archive/append.js';
import { episodesById, findEpisode } from '../archive/episodes.js';
import { removeEpisode } from '../archive/erase.js';
import { knownAs, PULLED } from '../archive/sightings.js';
import { createThread, deleteThread, markLearnt } from '../archive/threads.js';
import { isForgotten } from '../archive/tombstones.js';
import { citeInstead, deleteEvidence, evidenceById } from '../graph/evidence.js';
import { settleAfterLoss } from '../graph/record.js';
import { stableUuid } from '../store/ids.js';
import type { Store } from '../store/store.js';
import { formatTime } from '../time.js';
import type { StatementBody } from './records.js';
import type { Stream } from './streams.js';

// A fact needs an episode as its evidence. Where the message did not travel, a note stands in for it.

/** Returns nothing if that episode was forgotten here. */
export function episodeFor(
  store: Store,
  { projectId, key }: Stream,
  id: string,
  body: StatementBody,
): number | undefined {
  const original = findEpisode(store, knownAs(store, body.episode) ?? body.episode);
  if (original?.projectId === projectId) return original.id;
  const { author, provenance, kind, topic, rating, validAt } = body;
  const uuid = provenance === 'note' && !original ? body.episode : stableUuid('stand-in', key, id);
  if (isForgotten(store, ['uuid', uuid])) return undefined;
  const thread = createThread(store, {
    name: randomUUID(),
    projectId,
    kind: 'note',
    source: 'direct',
  });
  const note = { kind, topic, importance: rating, validAt: formatTime(validAt) };
  appendEpisodes(store, thread, [
    {
      uuid: knownAs(store, uuid) ? undefined : uuid,
      type: 'text',
      role: 'user',
      provenance: 'note',
      author,
      seenBy: PULLED,
      saidAt: validAt,
      content: body.text,
      metadata: { note: { ...note, learntFrom: provenance } },
    },
  ]);
  markLearnt(store, thread.id, 1);
  return episodeIdAt(thread.id, 0);
}

/** For when the message itself has come after all, and the fact was learnt from it once more. */
export function dismissStandIn(store: Store, pulledId: number, learntId: number): void {
  const [pulled, learnt] = [evidenceById(store, pulledId), evidenceById(store, learntId)];
  const [note] = episodesById(store, [pulled?.episodeId ?? 0]);
  if (!pulled || !learnt || note?.provenance !== 'note' || !(note.seenBy & PULLED)) return;
  deleteEvidence(store, learnt.factId, learnt.episodeId);
  citeInstead(store, pulled.id, learnt.episodeId);
  removeEpisode(store, note);
  deleteThread(store, threadIdOf(note.id));
  settleAfterLoss(store, [learnt.factId]);
}
