import type { NewEpisode } from '../archive/append.js';
import {
  finishItem,
  itemsFrom,
  markBatch,
  projectIdsOf,
  runningBatch,
  type Batch,
  type Item,
} from '../archive/batches.js';
import { otherAuthor } from '../archive/episodes.js';
import { projectById } from '../archive/projects.js';
import { threadById } from '../archive/threads.js';
import { ThreadloreError } from '../errors.js';
import { learnFromThread } from '../learn/learn.js';
import { BATCH_JOB, dequeue, enqueue } from '../store/jobs.js';
import { announce } from '../store/outbox.js';
import type { Store } from '../store/store.js';
import { append, dataThread, openThread } from './add.js';
import { summaryOf } from './batches.js';
import type { Workspace } from './session.js';

/** Some tens of milliseconds, so that it cannot hold up a tool call. */
const SLICE = { items: 200, characters: 150_000 } as const;

/** The `batch` job. A slice's episodes, their facts and its items' statuses commit together, so none is lost or doubled. */
export function processSlice(workspace: Workspace): void {
  const { store } = workspace;
  const batch = runningBatch(store);
  if (!batch) return;
  const items = nextItems(store, batch);
  for (const run of runsOf(items)) storeRun(workspace, batch, run);
  if (items.length === 0) complete(store, batch);
  else if (batch.status === 'queued') markBatch(store, batch.id, 'processing');
  // Ahead of the jobs that follow from it, which would otherwise run again after every slice.
  if (runningBatch(store)) enqueue(store, BATCH_JOB, 0);
}

function nextItems(store: Store, batch: Batch): Item[] {
  const items: Item[] = [];
  let characters = 0;
  for (const item of itemsFrom(store, batch.id, {
    position: 0,
    status: 'queued',
    limit: SLICE.items,
  })) {
    items.push(item);
    if ((characters += item.episode?.length ?? 0) > SLICE.characters) break;
  }
  return items;
}

/** Messages that follow each other in one thread are stored together. */
function runsOf(items: readonly Item[]): Item[][] {
  const runs: Item[][] = [];
  for (const item of items) {
    const last = runs.at(-1);
    if (
      item.thread !== null &&
      last?.[0]?.thread === item.thread &&
      last[0].projectId === item.projectId
    )
      last.push(item);
    else runs.push([item]);
  }
  return runs;
}

function storeRun(workspace: Workspace, batch: Batch, run: readonly Item[]): void {
  const { store } = workspace;
  const [first] = run;
  const project = first && projectById(store, first.projectId);
  const fail = (error: string | null): void => {
    for (const { position } of run)
      finishItem(store, batch.id, { position, status: 'failed', uuid: null, error });
  };
  if (!project || first.episode === null) return fail(first?.error ?? null);
  try {
    const episodes = run.map(({ episode }) => JSON.parse(episode ?? '') as NewEpisode);
    // For a token's items only their own project is looked in, since it may reach no other.
    const isOwners = episodes.every((episode) => otherAuthor(episode) === undefined);
    const within = isOwners ? workspace : { ...workspace, store: store.within([project.id]) };
    const { id, appended } = store.attempt(() => {
      const thread =
        first.thread === null
          ? dataThread(within, project)
          : openThread(within, project, first.thread);
      return { id: thread.id, appended: append(within, thread, episodes) };
    });
    run.forEach(({ position }, at) => {
      const { uuid = null, outcome } = appended[at] ?? {};
      finishItem(store, batch.id, {
        position,
        status: outcome === 'stored' ? 'succeeded' : 'skipped',
        uuid,
        error: null,
      });
    });
    learnAll(store, id);
  } catch (error) {
    if (!(error instanceof ThreadloreError)) throw error;
    fail(error.message);
  }
}

/** Now, so that facts of equal date are in the order of the batch, and a completed one has them all. */
function learnAll(store: Store, threadId: number): void {
  const hasUnlearnt = (): boolean => {
    const thread = threadById(store, threadId);
    return thread !== undefined && thread.learntPosition < thread.nextPosition;
  };
  try {
    store.attempt(() => {
      while (hasUnlearnt()) learnFromThread(store, threadId);
      dequeue(store, { kind: 'learn', subject: threadId });
    });
  } catch (error) {
    // The text is stored and its job is still queued, which reports the failure if it repeats.
    if (!store.db.inTransaction) throw error;
  }
}

function complete(store: Store, batch: Batch): void {
  const { batchId, progress } = summaryOf(store, batch);
  const status =
    progress.failed === 0 ? 'succeeded' : progress.failed === progress.total ? 'failed' : 'partial';
  markBatch(store, batch.id, status);
  announce(store, 'ingest.batch.completed', projectIdsOf(store, batch.id), () => [
    { data: { batchId, status, progress } },
  ]);
}
