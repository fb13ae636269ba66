import type { OnProgress, RebuildResult } from '../../api/keeping.js';
import { allProjects } from '../../archive/projects.js';
import { recountArchive } from '../../archive/recount.js';
import { dropStrayPassages, recutPassages, reindexPassages } from '../../archive/reindex.js';
import { threadById, threadIdsIn } from '../../archive/threads.js';
import { dropSomeCandidates } from '../../graph/candidates.js';
import { dropCorrections } from '../../graph/corrections.js';
import { factIdsIn } from '../../graph/facts.js';
import { recountMentions, reindexGraph } from '../../graph/reindex.js';
import { reobserveThread } from '../../learn/observer.js';
import { relearnSlice } from '../../learn/relearn.js';
import { Revision } from '../../learn/revision.js';
import { dropIndex } from '../../routing/cache.js';
import { enqueue } from '../../store/jobs.js';
import { requireProject } from '../scope.js';
import type { Workspace } from '../session.js';
import { contentsOf } from './contents.js';
import { Turns } from './turns.js';

/** Derives again what can be derived. It can be stopped anywhere, and leaves the observer's work queued. */
export async function rebuild(
  workspace: Workspace,
  { project }: { project?: string },
  onProgress?: OnProgress,
): Promise<RebuildResult> {
  const { store, observeThreshold } = workspace;
  const all = allProjects(store).map(({ id }) => id);
  const projectIds =
    project === undefined || project === '*' ? all : [requireProject(workspace, project).id];
  const before = new Set(factIdsIn(store, all));

  const turns = new Turns(store);
  await turns.take(reindexPassages(store, (done, total) => onProgress?.('Indexing', done, total)));
  await turns.take(reindexGraph(store));
  for (const findRepairs of [dropStrayPassages, recountArchive, recutPassages, recountMentions])
    await turns.take(findRepairs(store));

  const revision = new Revision();
  const threadIds = threadIdsIn(store, projectIds);
  function* steps(): Generator<() => void> {
    for (const id of projectIds) {
      yield () => dropCorrections(store, id);
      for (let hasMore = true; hasMore;) yield () => (hasMore = dropSomeCandidates(store, id));
    }
    for (const [done, id] of threadIds.entries()) {
      onProgress?.('Reading', done, threadIds.length);
      let position: number | undefined = 0;
      while (position !== undefined)
        yield () => (position = relearnSlice(store, revision, id, position ?? 0));
      yield () => {
        if (threadById(store, id)?.kind === 'conversation')
          reobserveThread(store, id, observeThreshold);
      };
    }
    yield* revision.changes(store);
    for (const subject of projectIds)
      yield () => {
        dropIndex(store, subject);
        enqueue(store, { kind: 'cluster', subject });
      };
  }
  await turns.take(steps());

  const after = factIdsIn(store, all);
  const added = after.filter((id) => !before.has(id)).length;
  return {
    ...contentsOf(store),
    factsAdded: added,
    factsRemoved: before.size + added - after.length,
  };
}
