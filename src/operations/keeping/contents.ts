import type { Contents } from '../../api/keeping.js';
import { countEpisodes } from '../../archive/episodes.js';
import { allProjects } from '../../archive/projects.js';
import { countConversations, threadIdsIn } from '../../archive/threads.js';
import { countFacts } from '../../graph/facts.js';
import type { Store } from '../../store/store.js';

/** Of the whole store, or of some projects. */
export function contentsOf(store: Store, only?: readonly number[]): Contents {
  const projectIds = only ?? allProjects(store).map(({ id }) => id);
  return {
    threads: countConversations(store, projectIds),
    episodes: only
      ? threadIdsIn(store, only).reduce((sum, id) => sum + countEpisodes(store, id), 0)
      : countEpisodes(store),
    facts: countFacts(store, projectIds),
  };
}
