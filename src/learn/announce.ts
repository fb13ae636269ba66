import type { Episode } from '../archive/episodes.js';
import type { Project } from '../archive/projects.js';
import { factIdsStatedIn } from '../graph/evidence.js';
import { factsById } from '../graph/facts.js';
import { announce } from '../store/outbox.js';
import type { Store } from '../store/store.js';

/** Tells the webhooks that the rules have read some episodes. */
export function announceProcessed(
  store: Store,
  project: Project,
  episodes: readonly Episode[],
): void {
  announce(store, 'episode.processed', [project.id], () =>
    episodes.map(({ id, uuid, threadName }) => ({
      episodeId: id,
      data: {
        uuid,
        threadId: threadName,
        project: project.name,
        factUuids: factsById(store, factIdsStatedIn(store, [id])).map((fact) => fact.uuid),
      },
    })),
  );
}
