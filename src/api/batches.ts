import * as z from 'zod';
import { count, dataItem, message, metadata, name, project } from './fields.js';
import { LIMITS } from './limits.js';
import { BATCH_STATUSES, ITEM_STATUSES, type BatchStatus, type ItemStatus } from './vocabulary.js';

const { type: dataType, ...data } = dataItem;
const item = z.discriminatedUnion(
  'type',
  [
    message.extend({ type: z.literal('message'), threadId: name, project }),
    z.strictObject({ type: z.literal('data'), dataType: dataType.optional(), ...data, project }),
  ],
  'must be "message" or "data"',
);
const page = {
  limit: count(LIMITS.idsPerCall).optional().describe('Default 50'),
  cursor: z
    .string()
    .regex(/^\d{1,15}$/, "must be an earlier reply's nextCursor")
    .optional(),
};

export const createBatchRequest = z.strictObject({ metadata: metadata.optional() });
export const batchRequest = z.strictObject({ batchId: name });
export const addToBatchRequest = z.strictObject({
  batchId: name,
  items: z
    .array(item)
    .min(1)
    .max(LIMITS.itemsPerBatchCall)
    .describe('Up to 500 a call, and 50,000 a batch'),
  project: project.describe('For the items that name none'),
});
export const listBatchesRequest = z.strictObject({
  status: z.enum(BATCH_STATUSES).optional(),
  ...page,
});
export const listBatchItemsRequest = z.strictObject({
  batchId: name,
  status: z.enum(ITEM_STATUSES).optional(),
  ...page,
});

export interface BatchSummary {
  batchId: string;
  /** `partial` if some items failed, and `failed` if all did. */
  status: BatchStatus;
  progress: Record<ItemStatus | 'total' | 'percent', number>;
  metadata?: Record<string, unknown>;
  createdAt: string;
  startedAt?: string;
  completedAt?: string;
  notice?: string;
}

export interface BatchItem {
  /** Its place in the batch, from 0. */
  index: number;
  /** `skipped` if it was stored before, or was forgotten. */
  status: ItemStatus;
  /** Of its episode. */
  uuid?: string;
  error?: string;
}

export interface ListBatchesResult {
  batches: BatchSummary[];
  nextCursor?: string;
}

export interface ListBatchItemsResult {
  items: BatchItem[];
  nextCursor?: string;
}
