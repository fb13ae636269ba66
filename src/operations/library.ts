import * as batches from '../api/batches.js';
import { agentEvent } from '../api/events.js';
import type { Memory } from '../api/memory.js';
import * as requests from '../api/requests.js';
import { asFields, asTypes, converted } from '../api/zod-types.js';
import { checkedParser } from '../documents/checked.js';
import { addData, addMessages, startThread } from './add.js';
import { adding, calling, reading } from './calls.js';
import { getContext } from './context.js';
import { forgetEntity, listEntities } from './entities.js';
import { explore } from './explore.js';
import { forget } from './forget.js';
import { prepareLayerZero } from './layer-zero.js';
import { getMessages } from './messages.js';
import { listObservations } from './observations.js';
import { remember } from './remember.js';
import { search } from './search.js';
import type { Session } from './session.js';
import { checkStatus, status } from './status.js';
import { listThreads } from './threads.js';
import { getUserSummary } from './user-summary.js';

const loadBatches = (): Promise<typeof import('./batches.js')> => import('./batches.js');

/** The library's methods, which the tools and routes call too. */
export function memoryOf(session: Session): Memory {
  const [call, read, add] = [calling(session), reading(session), adding(session)];
  return {
    addMessages: add(requests.addMessagesRequest, async (_, request) => {
      const added = await addMessages(session, request);
      if (!request.returnContext) return added;
      return {
        ...added,
        context: (await getContext(session, { threadId: added.threadId })).context,
      };
    }),
    search: call(requests.searchRequest, search),
    getContext: call(requests.getContextRequest, getContext),
    store: add(requests.storeRequest, remember),
    forget: call(requests.forgetRequest, (_, request) => forget(session, request)),
    getMessages: read(requests.getMessagesRequest, getMessages),
    addData: add(requests.addDataRequest, async (_, { project, ...item }) => {
      const {
        episodeIds: [episodeId = ''],
        notice,
      } = await addData(session, { episodes: [item], project });
      return { episodeId, ...(notice && { notice }) };
    }),
    addDataBatch: add(requests.addDataBatchRequest, addData),
    getUserSummary: read(requests.getUserSummaryRequest, getUserSummary),
    createThread: add(requests.createThreadRequest, startThread),
    listThreads: read(requests.listThreadsRequest, listThreads),
    checkStatus: read(requests.checkStatusRequest, checkStatus),
    status: call(requests.statusRequest, status),
    explore: read(requests.exploreRequest, explore),
    ingest: add(requests.ingestRequest, async (...given) =>
      (await import('./import.js')).importFiles(...given),
    ),
    registerParser: (parser) => void session.parsers.unshift(checkedParser(parser)),
    listObservations: read(requests.listObservationsRequest, listObservations),
    distill: add(requests.distillRequest, async (...given) =>
      (await import('./distill.js')).distill(...given),
    ),
    setOntology: async (request) =>
      add(requests.setOntologyRequest, async (...given) =>
        (await import('./ontology.js')).setOntology(...given),
      )(converted(request, { entityTypes: asTypes, edgeTypes: asTypes })),
    extract: async (request) =>
      call(requests.extractRequest, async (...given) =>
        (await import('./extract.js')).extract(...given),
      )(converted(request, { fields: asFields })),
    classify: call(requests.classifyRequest, async (...given) =>
      (await import('./dialog.js')).classify(...given),
    ),
    standaloneQuestion: call(requests.standaloneQuestionRequest, async (...given) =>
      (await import('./dialog.js')).standaloneQuestion(...given),
    ),
    createBatch: add(batches.createBatchRequest, async (...given) =>
      (await loadBatches()).createBatch(...given),
    ),
    addToBatch: add(batches.addToBatchRequest, async (...given) =>
      (await loadBatches()).addToBatch(...given),
    ),
    processBatch: call(batches.batchRequest, async (...given) =>
      (await loadBatches()).processBatch(...given),
    ),
    getBatch: call(batches.batchRequest, async (...given) =>
      (await loadBatches()).getBatch(...given),
    ),
    listBatches: call(batches.listBatchesRequest, async (...given) =>
      (await loadBatches()).listBatches(...given),
    ),
    listBatchItems: call(batches.listBatchItemsRequest, async (...given) =>
      (await loadBatches()).listBatchItems(...given),
    ),
    deleteBatch: call(batches.batchRequest, async (...given) =>
      (await loadBatches()).deleteBatch(...given),
    ),
    listEntities: read(requests.listEntitiesRequest, listEntities),
    forgetEntity: call(requests.forgetEntityRequest, forgetEntity),
    emit: call(agentEvent, async (...given) => (await import('./events.js')).emit(...given)),
    onEvent: (listener) => {
      session.listeners.add(listener);
      return () => void session.listeners.delete(listener);
    },
    close: () => {
      session.courier.stop();
      session.syncTimer.stop();
      session.follower.stop();
      session.worker.stop();
      session.model.stop();
      if (session.store.hasWritten) prepareLayerZero(session);
      session.store.close();
      return Promise.resolve();
    },
  };
}
