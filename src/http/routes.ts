import type * as z from 'zod';
import * as batches from '../api/batches.js';
import type { Memory } from '../api/memory.js';
import * as requests from '../api/requests.js';
import { quote, ThreadloreError } from '../errors.js';

export interface Route {
  readonly method: 'get' | 'post' | 'delete';
  /** `{name}` is an argument. The others come in the body of a POST, and else in the query. */
  readonly path: string;
  readonly name: string;
  readonly summary: string;
  readonly input: z.ZodObject;
  readonly run: (memory: Memory, request: Record<string, unknown>) => Promise<object>;
}

function route<Schema extends z.ZodObject>(
  [method, path]: readonly [Route['method'], string],
  name: string,
  summary: string,
  input: Schema,
  run: (memory: Memory, request: z.input<Schema>) => Promise<object>,
): Route {
  return {
    method,
    path,
    name,
    summary,
    input,
    run: (memory, request) => run(memory, request as z.input<Schema>),
  };
}

const {
  forgetEntityRequest: byUuid,
  distillRequest: byThreadId,
  getMessagesRequest: messages,
} = requests;
const explored = requests.exploreRequest.omit({ name: true, file: true }).required({ uuid: true });

export const ROUTES: readonly Route[] = [
  route(
    ['post', '/recall'],
    'recall',
    'Text for a prompt, as `context`: the index, the evidence for a query, or what a thread was about.',
    requests.getContextRequest,
    (memory, request) => memory.getContext(request),
  ),
  route(
    ['post', '/capture'],
    'capture',
    'Archives messages and learns from them. Gives `threadId` and `messageUuids`.',
    requests.addMessagesRequest,
    (memory, request) => memory.addMessages(request),
  ),
  route(
    ['post', '/search'],
    'search',
    'Gives the list that `scope` names; with none, `edges` and `episodes`.',
    requests.searchRequest,
    (memory, request) => memory.search(request),
  ),

  route(
    ['post', '/episodes'],
    'addEpisode',
    'Archives text or JSON. Gives `episodeId`.',
    requests.addDataRequest,
    (memory, request) => memory.addData(request),
  ),
  route(
    ['get', '/episodes/{uuid}'],
    'getEpisode',
    'One episode in `messages`, a page at a time.',
    messages.pick({ uuid: true, offset: true, project: true }),
    (memory, request) => memory.getMessages(request),
  ),
  route(
    ['delete', '/episodes/{uuid}'],
    'deleteEpisode',
    'Forgets an episode, and what was learnt from it alone.',
    byUuid,
    async (memory, { uuid, project }) => {
      await memory.getMessages({ uuid, project });
      return memory.forget({ uuids: [uuid], project });
    },
  ),

  route(
    ['get', '/threads'],
    'listThreads',
    'Gives `threads`, the latest first.',
    requests.listThreadsRequest,
    (memory, request) => memory.listThreads(request),
  ),
  route(
    ['get', '/threads/{threadId}'],
    'getThread',
    "Gives a thread's `messages`, oldest first.",
    messages.omit({ uuid: true, offset: true }),
    (memory, request) => memory.getMessages(request),
  ),
  route(
    ['delete', '/threads/{threadId}'],
    'deleteThread',
    'Forgets a thread, and what was learnt from it alone.',
    byThreadId,
    (memory, request) => memory.forget(request),
  ),

  route(
    ['get', '/entities'],
    'listEntities',
    'Gives `nodes`, the most mentioned first.',
    requests.listEntitiesRequest,
    (memory, request) => memory.listEntities(request),
  ),
  route(
    ['get', '/entities/{uuid}'],
    'getEntity',
    'Gives `node`, with its facts, history, neighbours and evidence.',
    explored,
    (memory, request) => exploring(memory, request, 'node'),
  ),
  route(
    ['delete', '/entities/{uuid}'],
    'deleteEntity',
    'Forgets an entity in a project, with the facts that name it.',
    byUuid,
    (memory, request) => memory.forgetEntity(request),
  ),

  route(
    ['get', '/facts'],
    'listFacts',
    'Gives the `facts` that hold now.',
    requests.getUserSummaryRequest,
    (memory, request) => memory.getUserSummary(request),
  ),
  route(
    ['post', '/facts'],
    'storeFact',
    'Records a fact. Gives its `uuid`, and those that it `superseded`.',
    requests.storeRequest,
    (memory, request) => memory.store(request),
  ),
  route(
    ['get', '/facts/{uuid}'],
    'getFact',
    'Gives `edge`, with its history, evidence and causes.',
    explored,
    (memory, request) => exploring(memory, request, 'edge'),
  ),
  route(
    ['delete', '/facts/{uuid}'],
    'deleteFact',
    'Forgets a fact.',
    byUuid,
    async (memory, { uuid, project }) => {
      await exploring(memory, { uuid, project }, 'edge');
      return memory.forget({ uuids: [uuid], project });
    },
  ),

  route(
    ['post', '/batches'],
    'createBatch',
    'Starts a draft. Gives `batchId`.',
    batches.createBatchRequest,
    (memory, request) => memory.createBatch(request),
  ),
  route(
    ['get', '/batches'],
    'listBatches',
    'Gives `batches`, the latest first.',
    batches.listBatchesRequest,
    (memory, request) => memory.listBatches(request),
  ),
  route(
    ['get', '/batches/{batchId}'],
    'getBatch',
    'Gives its `status` and `progress`.',
    batches.batchRequest,
    (memory, request) => memory.getBatch(request),
  ),
  route(
    ['delete', '/batches/{batchId}'],
    'deleteBatch',
    'Deletes a draft.',
    batches.batchRequest,
    (memory, request) => memory.deleteBatch(request),
  ),
  route(
    ['post', '/batches/{batchId}/items'],
    'addToBatch',
    'Adds messages and data to a draft.',
    batches.addToBatchRequest,
    (memory, request) => memory.addToBatch(request),
  ),
  route(
    ['get', '/batches/{batchId}/items'],
    'listBatchItems',
    'Gives `items`, each with its status and error.',
    batches.listBatchItemsRequest,
    (memory, request) => memory.listBatchItems(request),
  ),
  route(
    ['post', '/batches/{batchId}/process'],
    'processBatch',
    'Starts the work, and answers at once.',
    batches.batchRequest,
    (memory, request) => memory.processBatch(request),
  ),
];

/** A uuid of one kind must not pass on the route of another. */
async function exploring(
  memory: Memory,
  request: z.input<typeof explored>,
  kind: 'node' | 'edge',
): Promise<object> {
  const found = await memory.explore(request);
  if (found[kind]) return found;
  const [asked, other] = kind === 'node' ? ['an entity', '/facts'] : ['a fact', '/entities'];
  throw new ThreadloreError(
    'NOT_FOUND',
    `${quote(request.uuid)} is not ${asked}. Look under ${other}.`,
  );
}
