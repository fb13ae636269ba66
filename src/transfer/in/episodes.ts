import { episodeIdAt, threadIdOf } from '../../archive/addresses.js';
import { appendEpisodes } from '../../archive/append.js';
import { episodeUuids } from '../../archive/episodes.js';
import { redactClaims } from '../../archive/pieces.js';
import type { Project } from '../../archive/projects.js';
import { redact, redactFields } from '../../archive/redact.js';
import { CHANNELS, idKnownAs, Unpaired, type Channel } from '../../archive/sightings.js';
import { markDistilled, markLearnt, threadById } from '../../archive/threads.js';
import { anyForgotten, messageTombstone } from '../../archive/tombstones.js';
import { markFixed, recordFailedRun } from '../../graph/failures.js';
import { entityKey } from '../../graph/names.js';
import { secretsLeftIn } from '../../learn/upgrade/remask.js';
import type { RecordOf } from '../records.js';
import type { Restoring, ThreadState } from './state.js';
import { describeThread, forgottenAt, isOutdated, openThread } from './threads.js';

type Given = RecordOf<'episode'>;

/** An episode, with its place among those of its thread in the file. */
type Placed = Given & { readonly place: number };

/** Takes in episodes of one thread, through the same door as any others. */
export function restoreEpisodes(state: Restoring, run: readonly Given[]): void {
  const { store } = state;
  const thread = state.threads.get(run[0]?.thread ?? '');
  const project = thread && state.project(thread.record.project);
  if (!thread || !project) return;
  const idOf = ({ uuid, otherUuids }: Given): number | undefined =>
    [uuid, ...otherUuids].map((each) => idKnownAs(store, each)).find(Boolean);

  const missing: Placed[] = [];
  for (const given of run) {
    const [id, place] = [idOf(given), thread.read++];
    if (id === undefined) missing.push({ ...given, place });
    else thread.name ??= threadById(store, threadIdOf(id))?.name;
  }
  if (!isOutdated(state, thread, project)) {
    const buriedAt = forgottenAt(state, thread, project);
    const isBarred = (given: Given): boolean =>
      (buriedAt > 0 && given.saidAt <= buriedAt) ||
      state.barredAt(
        ...[given.uuid, ...given.otherUuids].map((each) => ['uuid', each] as const),
        messageTombstone(thread.name ?? given.thread, given),
      ) > 0;
    const kept = missing.filter((given) => !isBarred(given));
    append(state, thread, project, kept);
    const lost = missing.length - kept.length;
    state.skipped.episodes += lost;
    thread.hasLoss ||= lost > 0;
  }
  for (const given of run) {
    const id = idOf(given);
    if (id === undefined) continue;
    attach(state, thread, id, given);
    const secrets = secretsLeftIn(given);
    if (secrets) state.secrets.set(id, secrets);
  }
  if (thread.name !== undefined) state.threadNames.add(thread.name);
  if (thread.read >= thread.record.episodes) thread.unpaired = undefined;
}

function append(
  state: Restoring,
  thread: ThreadState,
  project: Project,
  episodes: readonly Placed[],
): void {
  const { store } = state;
  for (const some of byChannel(episodes)) {
    const here = openThread(state, thread, project);
    const channel = channelOf(some[0]) ?? 'tool';
    // In a thread that was here, a turn may have come by another channel. In the file, they are paired already.
    const unpaired = thread.isNew
      ? undefined
      : ((thread.unpaired ??= {})[channel] ??= new Unpaired(store, here.id, channel));
    const appended = appendEpisodes(store, here, some, channel, { unpaired });
    const stored = some.filter((_, at) => appended[at]?.outcome === 'stored');
    state.restored.episodes += stored.length;
    stored.forEach(({ piece }, at) => {
      if (piece) savePiece(state, episodeIdAt(here.id, here.nextPosition + at), piece);
    });

    // What was learnt from them is in the file too.
    const past = (count: number): number =>
      here.nextPosition + stored.filter(({ place }) => place < count).length;
    if (here.learntPosition === here.nextPosition)
      markLearnt(store, here.id, past(thread.record.learnt));
    if (here.distilledPosition === here.nextPosition)
      markDistilled(store, here.id, past(thread.record.distilled));
    describeThread(state, here, thread);
  }
}

function channelOf(episode: Given | undefined): Channel | undefined {
  return (Object.keys(CHANNELS) as Channel[]).find(
    (name) => (episode?.seenBy ?? 0) & CHANNELS[name],
  );
}

function byChannel(episodes: readonly Placed[]): Placed[][] {
  const runs: Placed[][] = [];
  for (const episode of episodes) {
    const last = runs.at(-1);
    if (last && channelOf(last[0]) === channelOf(episode)) last.push(episode);
    else runs.push([episode]);
  }
  return runs;
}

function savePiece(
  { store }: Restoring,
  id: number,
  { claims, context }: NonNullable<Given['piece']>,
): void {
  store.run('INSERT INTO pieces (id, claims, context) VALUES (?, ?, ?)', [
    id,
    claims ? JSON.stringify(redactClaims(claims)) : null,
    context === undefined ? null : redact(context),
  ]);
}

/** Adds what the file knows of an episode to what this store does. */
function attach(state: Restoring, thread: ThreadState, id: number, given: Given): void {
  const { store } = state;
  if (!thread.isNew) state.knownEpisodeIds.add(id);
  for (const uuid of thread.isNew ? given.otherUuids : [given.uuid, ...given.otherUuids])
    if (idKnownAs(store, uuid) === undefined)
      store.run('INSERT INTO sightings VALUES (?, ?)', uuid, id);
  if (given.study)
    store.run('INSERT OR IGNORE INTO studies VALUES (@id, @state, @nextPiece)', {
      ...given.study,
      id,
    });
  if (given.failure) recordFailedRun(store, { ...given.failure, episodeId: id });
  for (const failedId of state.episodeIds(given.fixes) ?? [])
    if (threadIdOf(failedId) === threadIdOf(id) && failedId < id) markFixed(store, failedId, id);
  for (const digest of given.corrections)
    store.run('INSERT OR IGNORE INTO corrections VALUES (?, ?)', digest, id);

  const isTainted =
    anyForgotten(store) && state.barredAt(['retracted', episodeUuids(store, [id])[0] ?? '']) > 0;
  if (!isTainted) return attachMentions(state, id, given);
  state.taintedEpisodeIds.add(id);
  thread.hasLoss = true;
}

function attachMentions(
  state: Restoring,
  id: number,
  { mentions, aliases, ingestedAt }: Given,
): void {
  const { store } = state;
  const thread = mentions.length > 0 ? threadById(store, threadIdOf(id)) : undefined;
  const mentioned = new Map<string, number>();
  for (const { entity: uuid, project: other, attributes, fileDigest = null } of mentions) {
    const entity = state.entities.get(uuid);
    const project = other === undefined ? thread && state.projectOf(thread) : state.project(other);
    if (
      !entity ||
      !project ||
      state.barredIn(project, 'entity', entityKey(entity)) >= Math.max(1, ingestedAt)
    )
      continue;
    const entityId = state.entityId(uuid) ?? 0;
    mentioned.set(uuid, entityId);
    store.run(
      `INSERT INTO mentions VALUES (?, ?, ?, ?, ?)
       ON CONFLICT DO UPDATE SET attributes = coalesce(attributes, excluded.attributes),
                                 file_digest = coalesce(file_digest, excluded.file_digest)`,
      [
        entityId,
        id,
        project.id,
        attributes ? JSON.stringify(redactFields(attributes)) : null,
        fileDigest,
      ],
    );
  }
  for (const { key, name, entity, project } of aliases) {
    const [entityId, projectId] = [mentioned.get(entity), state.project(project)?.id];
    if (entityId && projectId && redact(name) === name)
      store.run('INSERT OR IGNORE INTO entity_aliases VALUES (?, ?, ?, ?, ?)', [
        key,
        projectId,
        name,
        entityId,
        id,
      ]);
  }
}
