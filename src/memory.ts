import type * as z from 'zod';
import { check } from './api/check.js';
import type { Memory, OpenOptions } from './api/memory.js';
import { REPLY_BYTES } from './api/limits.js';
import type { StudyResult } from './api/model-results.js';
import * as requests from './api/requests.js';
import type * as results from './api/results.js';
import { asFields, asTypes, converted } from './api/zod-types.js';
import { findHome, followSettings, loadSettings } from './config/settings.js';
import { ThreadloreError } from './errors.js';
import type { Network } from './graph/network.js';
import { ModelWorker } from './learn/model/worker.js';
import { Vectors } from './learn/vectors.js';
import { Worker } from './learn/worker.js';
import { chooseEmbedder, chooseReranker } from './models/choose.js';
import { addData, addMessages, startThread } from './operations/add.js';
import { getContext } from './operations/context.js';
import { embedAll } from './operations/embed.js';
import { explore } from './operations/explore.js';
import { forget } from './operations/forget.js';
import { importHistory, type ImportOptions } from './operations/import.js';
import { layerZero, prepareLayerZero } from './operations/layer-zero.js';
import { getMessages } from './operations/messages.js';
import { listObservations } from './operations/observations.js';
import { observe, type ObserveOptions } from './operations/observe.js';
import { listProjects, mergeProjects } from './operations/projects.js';
import { remember } from './operations/remember.js';
import { search } from './operations/search.js';
import type { ReplyBytes, Session } from './operations/session.js';
import { show } from './operations/show.js';
import { checkStatus, status } from './operations/status.js';
import { studyHistory } from './operations/study.js';
import { listThreads } from './operations/threads.js';
import { getUserSummary } from './operations/user-summary.js';
import { explainFailure } from './store/failures.js';
import { openStore, type StoreOptions } from './store/open.js';

export { checkHealth } from './operations/health.js';

export interface FacadeOptions extends StoreOptions {
  /** In place of the working directory. */
  readonly folder?: string;
}

/** The one facade that every surface calls: the library's methods, and what only our own surfaces need. */
export interface Facade {
  readonly memory: Memory;
  /** The same memory, with replies held to other sizes. */
  within(replyBytes: ReplyBytes): Memory;
  /** Layer 0. */
  index(): string;
  /** From now on, does background work between calls. */
  startWorker(): void;
  /** `ingest`, with progress. */
  import(
    request: requests.Input<typeof requests.ingestRequest>,
    options: ImportOptions,
  ): Promise<results.IngestResult>;
  observe(options?: ObserveOptions): Promise<results.ObserveResult>;
  study(request: requests.Input<typeof requests.studyRequest>): Promise<StudyResult>;
  embed(onProgress?: (done: number, total: number) => void): Promise<results.EmbedResult>;
  show(request: requests.Input<typeof requests.showRequest>): Promise<results.ShowResult>;
  projects(request: requests.Input<typeof requests.statusRequest>): Promise<results.ProjectsResult>;
  mergeProjects(
    request: requests.Input<typeof requests.mergeProjectsRequest>,
  ): Promise<results.ProjectsResult>;
}

export function openFacade(options: OpenOptions = {}, storeOptions?: FacadeOptions): Facade {
  const session = openSession(options, storeOptions);
  const read = reading(session);
  return {
    memory: memoryOf(session),
    within: (replyBytes) => memoryOf({ ...session, replyBytes }),
    index: () => layerZero(session),
    startWorker: () => {
      session.worker.start();
      session.model.start();
    },
    import: (request, options) =>
      guarded(session, () =>
        importHistory(session, check(requests.ingestRequest, request), options),
      ),
    observe: (options) => guarded(session, () => observe(session, options)),
    study: calling(session)(requests.studyRequest, studyHistory),
    embed: (onProgress) => guarded(session, () => embedAll(session, onProgress)),
    show: read(requests.showRequest, show),
    projects: read(requests.statusRequest, listProjects),
    mergeProjects: calling(session)(requests.mergeProjectsRequest, mergeProjects),
  };
}

function openSession(options: OpenOptions, storeOptions?: FacadeOptions): Session {
  const { home: givenHome, project } = check(requests.openOptions, options);
  const home = findHome(givenHome);
  const settings = loadSettings(home, { project });
  const store = openStore(home, storeOptions);
  const vectors = new Vectors(store, () => chooseEmbedder(home, settings));
  const model = new ModelWorker(store, home, followSettings(home));
  let network: Promise<Network> | undefined;
  return {
    store,
    worker: new Worker(store, settings.observeThreshold, vectors),
    model,
    hasModel: () => model.settings().llm !== 'none',
    vectors,
    reranker: chooseReranker(home, settings),
    folder: storeOptions?.folder ?? process.cwd(),
    pinnedProject: settings.project,
    observeThreshold: settings.observeThreshold,
    exclude: settings.exclude,
    replyBytes: REPLY_BYTES,
    network: () =>
      (network ??= import('./graph/network.js').then((loaded) => new loaded.Network(store))),
  };
}

function memoryOf(session: Session): Memory {
  const [call, read] = [calling(session), reading(session)];
  return {
    addMessages: call(requests.addMessagesRequest, async (_, request) => {
      const added = await addMessages(session, request);
      if (!request.returnContext) return added;
      return {
        ...added,
        context: (await getContext(session, { threadId: added.threadId })).context,
      };
    }),
    search: call(requests.searchRequest, search),
    getContext: call(requests.getContextRequest, getContext),
    store: call(requests.storeRequest, remember),
    forget: call(requests.forgetRequest, forget),
    getMessages: read(requests.getMessagesRequest, getMessages),
    addData: call(requests.addDataRequest, async (_, { project, ...item }) => {
      const {
        episodeIds: [episodeId = ''],
        notice,
      } = await addData(session, { episodes: [item], project });
      return { episodeId, ...(notice && { notice }) };
    }),
    addDataBatch: call(requests.addDataBatchRequest, addData),
    getUserSummary: read(requests.getUserSummaryRequest, getUserSummary),
    createThread: call(requests.createThreadRequest, startThread),
    listThreads: read(requests.listThreadsRequest, listThreads),
    checkStatus: read(requests.checkStatusRequest, checkStatus),
    status: call(requests.statusRequest, status),
    explore: read(requests.exploreRequest, explore),
    ingest: call(requests.ingestRequest, importHistory),
    listObservations: read(requests.listObservationsRequest, listObservations),
    distill: call(requests.distillRequest, async (...given) =>
      (await import('./operations/distill.js')).distill(...given),
    ),
    setOntology: async (request) =>
      call(requests.setOntologyRequest, async (...given) =>
        (await import('./operations/ontology.js')).setOntology(...given),
      )(converted(request, { entityTypes: asTypes, edgeTypes: asTypes })),
    extract: async (request) =>
      call(requests.extractRequest, async (...given) =>
        (await import('./operations/extract.js')).extract(...given),
      )(converted(request, { fields: asFields })),
    classify: call(requests.classifyRequest, async (...given) =>
      (await import('./operations/dialog.js')).classify(...given),
    ),
    standaloneQuestion: call(requests.standaloneQuestionRequest, async (...given) =>
      (await import('./operations/dialog.js')).standaloneQuestion(...given),
    ),
    close: () => {
      session.worker.stop();
      session.model.stop();
      if (session.store.hasWritten) prepareLayerZero(session);
      session.store.close();
      return Promise.resolve();
    },
  };
}

type Method = <Schema extends z.ZodType, Result>(
  schema: Schema,
  operation: (session: Session, request: z.output<Schema>) => Result | Promise<Result>,
) => (request?: z.input<Schema>) => Promise<Result>;

/** Makes a method of an operation: the request is checked, and each failure gets a code. */
function calling(session: Session): Method {
  return (schema, operation) => (request) =>
    guarded(session, () => operation(session, check(schema, request)));
}

/** The same, on one snapshot of the store. */
function reading(session: Session): Method {
  return (schema, operation) =>
    calling(session)(schema, (_, request) => session.store.read(() => operation(session, request)));
}

async function guarded<Result>(
  { store }: Session,
  work: () => Result | Promise<Result>,
): Promise<Result> {
  if (!store.db.open)
    throw new ThreadloreError('STORE_ERROR', 'This memory was closed. Call openMemory again.');
  try {
    return await work();
  } catch (error) {
    throw explainFailure(error, store.path);
  }
}
