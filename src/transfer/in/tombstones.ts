import { episodesById, episodeSizes, headingOf, type Episode } from '../../archive/episodes.js';
import { allProjects, type Project } from '../../archive/projects.js';
import { otherUuidsOf } from '../../archive/sightings.js';
import { threadById, threadIdsIn } from '../../archive/threads.js';
import {
  forgottenAt,
  messageTombstone,
  tombstonesIn,
  type Tombstone,
} from '../../archive/tombstones.js';
import { entitiesById } from '../../graph/entities.js';
import { evidenceIn, factIdsStatedIn } from '../../graph/evidence.js';
import { factsById } from '../../graph/facts.js';
import { entitiesMentionedIn } from '../../graph/mentions.js';
import { entityKey } from '../../graph/names.js';
import { observationsOf, observationTombstones } from '../../graph/observations.js';
import { isUuid } from '../../store/ids.js';
import type { RecordOf } from '../records.js';
import type { Restoring } from './state.js';

/** What this store holds and the file has as forgotten. It names nothing by an id that can be given out again. */
export interface Outlived {
  readonly threadNames: string[];
  readonly episodeUuids: string[];
  readonly evidenceIds: number[];
  readonly observationUuids: string[];
  readonly mentions: { episodeUuid: string; entityIds: number[] }[];
}

/** Only reads, since it goes through every thread that was here before. */
export function findOutlived(state: Restoring): Outlived {
  const { store } = state;
  const outlived: Outlived = {
    threadNames: [],
    episodeUuids: [],
    evidenceIds: [],
    observationUuids: [],
    mentions: [],
  };
  const hasNews = [...state.tombstones.values()].some(
    ({ digest, forgottenAt: at }) =>
      store.count('SELECT forgotten_at FROM tombstones WHERE digest = ?', digest) < at,
  );
  if (!hasNews) return outlived;
  const made = new Set(
    [...state.threads.values()].flatMap(({ name, isNew }) => (isNew ? (name ?? []) : [])),
  );
  for (const project of allProjects(store)) {
    for (const id of threadIdsIn(store, [project.id]))
      store.read(() => {
        const name = threadById(store, id)?.name;
        if (name !== undefined && !made.has(name)) searchThread(state, project, id, name, outlived);
      });
  }
  return outlived;
}

/**
 * It bars from the start, in case the restore is stopped. Until `saveTombstones` it is dated at the dawn
 * of time, and so is still news to this store.
 */
export function noteTombstone(
  { store, tombstones }: Restoring,
  given: RecordOf<'tombstone'>,
): void {
  tombstones.set(given.digest, given);
  store.run('INSERT OR IGNORE INTO tombstones VALUES (?, ?, 1)', given.digest, given.kind);
}

export function saveTombstones({ store, tombstones }: Restoring): void {
  for (const tombstone of tombstones.values())
    store.run(
      `INSERT INTO tombstones VALUES (@digest, @kind, @forgottenAt)
       ON CONFLICT DO UPDATE SET forgotten_at = max(forgotten_at, @forgottenAt)`,
      tombstone,
    );
}

/** When the file has one of these as forgotten, if this store does not know of that; or else 0. */
function newsOf(state: Restoring, tombstones: readonly Tombstone[]): number {
  const times = tombstones.map((tombstone) => {
    const at = state.inFileAt(tombstone);
    return at > 0 && at > (forgottenAt(state.store, tombstone) ?? 0) ? at : 0;
  });
  return Math.max(0, ...times);
}

function searchThread(
  state: Restoring,
  project: Project,
  threadId: number,
  name: string,
  outlived: Outlived,
): void {
  const { store } = state;
  // Any name but a client's session id may be a coincidence, so there each message must match by itself.
  const buriedAt = isUuid(name) ? newsOf(state, [['thread', name]]) : 0;
  const ids = episodeSizes(store, threadId).map(({ id }) => id);
  const before = outlived.episodeUuids.length;
  for (const episode of eachEpisode(state, ids)) {
    const isForgotten = (): boolean =>
      (buriedAt > 0 && episode.saidAt <= buriedAt) ||
      newsOf(state, [
        ...[episode.uuid, ...otherUuidsOf(store, episode.id)].map(
          (uuid) => ['uuid', uuid] as const,
        ),
        messageTombstone(name, episode),
      ]) > 0;
    if (!state.knownEpisodeIds.has(episode.id) && isForgotten())
      outlived.episodeUuids.push(episode.uuid);
    else searchEpisode(state, project, episode, outlived);
  }
  const isEmptied = outlived.episodeUuids.length - before === ids.length;
  if (isEmptied && (ids.length > 0 || buriedAt > 0) && newsOf(state, [['thread', name]]) > 0)
    outlived.threadNames.push(name);
  for (const observation of observationsOf(store, threadId))
    if (newsOf(state, observationTombstones(store, observation)) > 0)
      outlived.observationUuids.push(observation.uuid);
}

/** One at a time: a thread can be larger than memory. */
function* eachEpisode({ store }: Restoring, ids: readonly number[]): Generator<Episode> {
  for (const id of ids) yield* episodesById(store, [id]);
}

function searchEpisode(
  state: Restoring,
  project: Project,
  episode: Episode,
  outlived: Outlived,
): void {
  const { store } = state;
  const uuids = [episode.uuid, ...otherUuidsOf(store, episode.id)];
  const isRecurring = episode.provenance === 'tool' || headingOf(episode) !== undefined;
  for (const { key } of factsById(store, factIdsStatedIn(store, [episode.id]))) {
    const tombstones: Tombstone[] = [
      ...uuids.map((uuid) => ['fact', uuid, key] as const),
      ...(isRecurring ? tombstonesIn(store, project, 'fact', key) : []),
    ];
    const evidence = newsOf(state, tombstones) > 0 ? evidenceIn(store, episode.id, key) : undefined;
    if (evidence) outlived.evidenceIds.push(evidence.id);
  }
  const entityIds = entitiesById(store, entitiesMentionedIn(store, [episode.id]))
    .filter(
      (entity) =>
        newsOf(state, tombstonesIn(store, project, 'entity', entityKey(entity))) >
        Math.max(0, episode.saidAt),
    )
    .map(({ id }) => id);
  if (entityIds.length > 0) outlived.mentions.push({ episodeUuid: episode.uuid, entityIds });
}
