import * as z from 'zod';
import {
  addDataBatchRequest,
  addDataRequest,
  checkStatusRequest,
  createThreadRequest,
  exploreRequest,
  getUserSummaryRequest,
  ingestRequest,
  listObservationsRequest,
  listThreadsRequest,
  statusRequest,
} from '../../api/requests.js';
import { namesOf } from '../../clients/clients.js';
import { ADDS, defineTool, READS } from '../tool.js';
import { MODEL_TOOLS } from './model.js';

/** Listed only with `--tools all`. */
export const EXTRA_TOOLS = [
  defineTool({
    name: 'memory_add_data',
    description:
      'Archive one piece of text or JSON that is not part of a conversation, and learn facts from it.',
    annotations: { title: 'Archive data', ...ADDS },
    input: addDataRequest,
    manual: { returns: '`episodeId`.' },
    run: (memory, request) => memory.addData(request),
  }),
  defineTool({
    name: 'memory_add_data_batch',
    description: 'Archive up to 20 pieces of text or JSON, all or none.',
    annotations: { title: 'Archive a batch of data', ...ADDS },
    input: addDataBatchRequest,
    manual: { returns: '`episodeIds` and `count`.' },
    run: (memory, request) => memory.addDataBatch(request),
  }),
  defineTool({
    name: 'memory_get_user_summary',
    description:
      'List the facts that hold now, those about the user first. Answers "what do you know about me?".',
    annotations: { title: 'Summarise the user', ...READS },
    input: getUserSummaryRequest,
    manual: { returns: '`facts` and `stats`.' },
    run: (memory, request) => memory.getUserSummary(request),
  }),
  defineTool({
    name: 'memory_create_thread',
    description: 'Start an empty thread. Optional: memory_add_messages starts one by itself.',
    annotations: { title: 'Create a thread', ...ADDS },
    input: createThreadRequest,
    manual: { returns: '`threadId`.' },
    run: (memory, request) => memory.createThread(request),
  }),
  defineTool({
    name: 'memory_list_threads',
    description: 'List threads, the latest first.',
    annotations: { title: 'List threads', ...READS },
    input: listThreadsRequest,
    manual: { returns: '`threads` and perhaps `nextCursor`.' },
    run: (memory, request) => memory.listThreads(request),
  }),
  defineTool({
    name: 'memory_check_status',
    description:
      'Check whether facts have been learnt from messages or data yet. Their text is searchable either way.',
    annotations: { title: 'Check processing', ...READS },
    input: checkStatusRequest,
    manual: { returns: '`statuses`, each `processing`, `completed` or `failed`.' },
    run: (memory, request) => memory.checkStatus(request),
  }),
  defineTool({
    name: 'memory_status',
    description: 'Get the counts, background jobs and failures of the whole store.',
    annotations: { title: 'Store status', ...READS },
    input: statusRequest,
    manual: { returns: 'counts, `jobs`, `failures`, `tokensSaved`, `embeddings` and `llm`.' },
    run: (memory, request) => memory.status(request),
  }),
  defineTool({
    name: 'memory_explore',
    description:
      'Look at one entity, fact or file: its neighbours, history, evidence, causal chain, and what code depends on it. Give one of uuid, name and file.',
    annotations: { title: 'Explore the graph', ...READS },
    input: exploreRequest,
    manual: {
      returns:
        '`node` or `edge`, `neighbours`, `facts`, `history`, `evidence`, `causes` and `effects`; for code, `dependents` and `dependencies`.',
    },
    run: (memory, request) => memory.explore(request),
  }),
  defineTool({
    name: 'memory_ingest',
    description:
      'Import transcripts, documents or code now. What was imported before is not stored again, and a changed file replaces its earlier version.',
    annotations: { title: 'Import files', ...ADDS, idempotentHint: true },
    input: ingestRequest.extend({
      clients: z
        .array(z.enum(namesOf('history')))
        .optional()
        .describe('With no path: only these'),
    }),
    manual: {
      returns:
        '`files`, `threads`, `messages`, `threadIds`, `skipped`, `documents`, `warnings` and `problems`; for a dry run, `planned`.',
      notes: '[Documents and code](guides/documents.md) says what is read.',
    },
    run: (memory, request) => memory.ingest(request),
  }),
  defineTool({
    name: 'memory_list_observations',
    description:
      'List what has been observed across threads: recurring patterns, commitments and changes of state.',
    annotations: { title: 'List observations', ...READS },
    input: listObservationsRequest,
    manual: { returns: '`observations` and perhaps `nextCursor`.' },
    run: (memory, request) => memory.listObservations(request),
  }),
  ...MODEL_TOOLS,
];
