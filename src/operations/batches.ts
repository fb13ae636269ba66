import type * as api from '../api/batches.js';
import { DEFAULTS, LIMITS } from '../api/limits.js';
import type { Checked } from '../api/requests.js';
import { redacted } from '../archive/append.js';
import {
  batchesBefore,
  countItems,
  deleteBatchRow,
  findBatch,
  insertBatch,
  insertItem,
  itemsFrom,
  startBatch,
  type Batch,
  type Item,
} from '../archive/batches.js';
import { checkThreadName, findThreadToChange } from '../archive/threads.js';
import { quote, ThreadloreError } from '../errors.js';
import { BATCH_JOB, enqueue } from '../store/jobs.js';
import { requestScrub, scrub } from '../store/scrub.js';
import type { Store } from '../store/store.js';
import { formatTime } from '../time.js';
import { dataEpisode, messageEpisode, messageUuid } from './add.js';
import { writeScope } from './scope.js';
import type { Session } from './session.js';

type Request = Checked<typeof api.batchRequest>;
type SentItem = Checked<typeof api.addToBatchRequest>['items'][number];

export function createBatch(
  session: Session,
  { metadata }: Checked<typeof api.createBatchRequest>,
): api.BatchSummary {
  const { store, remoteUser } = session;
  return getBatch(session, {
    batchId: store.write(() => insertBatch(store, remoteUser, metadata)),
  });
}

export function addToBatch(
  session: Session,
  request: Checked<typeof api.addToBatchRequest>,
): api.BatchSummary {
  const { store } = session;
  const prepared = request.items.map((item) => ({
    asked: item.project ?? request.project,
    ...prepare(session, item),
  }));
  return store.write(() => {
    const batch = requireDraft(session, request, 'Create another for more items');
    const { total } = summaryOf(store, batch).progress;
    if (total + prepared.length > LIMITS.itemsInABatch)
      throw new ThreadloreError(
        'LIMIT_EXCEEDED',
        `A batch holds at most ${LIMITS.itemsInABatch.toLocaleString('en-US')} items, and this one has ${total.toLocaleString('en-US')}. Put the rest in another.`,
        { limit: LIMITS.itemsInABatch },
      );
    const scopes = new Map(
      [...new Set(prepared.map(({ asked }) => asked))].map((asked) => [
        asked,
        writeScope(session, asked),
      ]),
    );
    prepared.forEach(({ asked, ...item }, at) =>
      insertItem(store, batch.id, {
        ...item,
        position: total + at,
        projectId: scopes.get(asked)?.project.id ?? 0,
      }),
    );
    const notice = [...scopes.values()]
      .flatMap((scope) => scope.notice ?? [])
      .slice(0, 5)
      .join(' ');
    return { ...summaryOf(store, batch), ...(notice && { notice }) };
  });
}

/** Returns at once. To ask again is safe. */
export function processBatch(session: Session, request: Request): api.BatchSummary {
  const { store } = session;
  store.write(() => {
    const batch = requireBatch(session, request);
    if (batch.status !== 'draft') return;
    if (summaryOf(store, batch).progress.total === 0)
      throw new ThreadloreError('INVALID_ARGUMENT', 'This batch has no items. Add some first.');
    startBatch(store, batch.id);
    enqueue(store, BATCH_JOB);
  });
  session.worker.nudge();
  return getBatch(session, request);
}

export function getBatch(session: Session, request: Request): api.BatchSummary {
  return summaryOf(session.store, requireBatch(session, request));
}

export function listBatches(
  { store, remoteUser }: Session,
  { status, limit = DEFAULTS.listLength, cursor }: Checked<typeof api.listBatchesRequest>,
): api.ListBatchesResult {
  const found = batchesBefore(store, remoteUser, {
    id: Number(cursor ?? Number.MAX_SAFE_INTEGER),
    status,
    limit: limit + 1,
  });
  return {
    batches: found.slice(0, limit).map((batch) => summaryOf(store, batch)),
    ...(found.length > limit && { nextCursor: String(found[limit - 1]?.id) }),
  };
}

export function listBatchItems(
  session: Session,
  request: Checked<typeof api.listBatchItemsRequest>,
): api.ListBatchItemsResult {
  const { status, limit = DEFAULTS.listLength, cursor = 0 } = request;
  const { id } = requireBatch(session, request);
  const items = Array.from(
    itemsFrom(session.store, id, { position: Number(cursor), status, limit: limit + 1 }),
    ({ position, status: state, uuid, error }) => ({
      index: position,
      status: state,
      ...(uuid !== null && { uuid }),
      ...(error !== null && { error }),
    }),
  );
  return {
    items: items.slice(0, limit),
    ...(items[limit] && { nextCursor: String(items[limit].index) }),
  };
}

export function deleteBatch(session: Session, request: Request): { batchId: string } {
  const { store } = session;
  const batchId = store.write(() => {
    const batch = requireDraft(session, request, 'To take back what it stored, forget that');
    deleteBatchRow(store, batch.id);
    requestScrub(store);
    return batch.uuid;
  });
  scrub(store);
  return { batchId };
}

export function summaryOf(
  store: Store,
  { id, uuid, status, metadata, createdAt, startedAt, completedAt }: Batch,
): api.BatchSummary {
  const counts = {
    pending: 0,
    queued: 0,
    succeeded: 0,
    failed: 0,
    skipped: 0,
    ...countItems(store, id),
  };
  const total = Object.values(counts).reduce((sum, count) => sum + count, 0);
  return {
    batchId: uuid,
    status,
    progress: {
      total,
      ...counts,
      percent: Math.floor((100 * (total - counts.pending - counts.queued)) / (total || 1)),
    },
    ...(metadata !== null && { metadata: JSON.parse(metadata) as Record<string, unknown> }),
    createdAt: formatTime(createdAt),
    ...(startedAt !== null && { startedAt: formatTime(startedAt) }),
    ...(completedAt !== null && { completedAt: formatTime(completedAt) }),
  };
}

/** Masked now, since a draft lies in the store too. An item that cannot be stored fails alone. */
function prepare(
  { store, remoteUser }: Session,
  item: SentItem,
): Pick<Item, 'thread' | 'episode' | 'error'> {
  try {
    const { createdAt = Date.now(), metadata } = item;
    if (item.type === 'data') {
      const episode = dataEpisode({
        data: item.data,
        type: item.dataType ?? 'text',
        createdAt,
        metadata,
      });
      return {
        thread: null,
        episode: JSON.stringify(redacted({ ...episode, author: remoteUser })),
        error: null,
      };
    }
    const { threadId, role, content, id, name, toolCall } = item;
    checkThreadName(threadId);
    const episode = redacted({
      ...messageEpisode({ role, content, name, toolCall, createdAt, metadata }),
      author: remoteUser,
    });
    const uuid =
      id === undefined
        ? undefined
        : messageUuid(findThreadToChange(store, threadId)?.name ?? threadId, id);
    return { thread: threadId, episode: JSON.stringify({ ...episode, uuid }), error: null };
  } catch (error) {
    if (!(error instanceof ThreadloreError)) throw error;
    return { thread: null, episode: null, error: error.message };
  }
}

function requireBatch({ store, remoteUser }: Session, { batchId }: Request): Batch {
  const batch = findBatch(store, remoteUser, batchId);
  if (batch) return batch;
  throw new ThreadloreError(
    'NOT_FOUND',
    `There is no batch ${quote(batchId)}. List the batches to find its id.`,
  );
}

function requireDraft(session: Session, request: Request, advice: string): Batch {
  const batch = requireBatch(session, request);
  if (batch.status === 'draft') return batch;
  throw new ThreadloreError(
    'INVALID_ARGUMENT',
    `This batch is no longer a draft: its status is ${batch.status}. ${advice}.`,
  );
}
