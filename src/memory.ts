import { dirname } from 'node:path';
import { check } from './api/check.js';
import { REPLY_BYTES } from './api/limits.js';
import type { Memory, OpenOptions } from './api/memory.js';
import type { StudyResult } from './api/model-results.js';
import type { ProviderName } from './api/vocabulary.js';
import * as requests from './api/requests.js';
import type * as results from './api/results.js';
import { takeTypedWords } from './clients/typed-command.js';
import type { TypedCommand } from './clients/user-turn.js';
import { findHome, followSettings } from './config/settings.js';
import type { Network } from './graph/network.js';
import { Courier } from './learn/courier.js';
import { ModelWorker } from './learn/model/worker.js';
import { Vectors } from './learn/vectors.js';
import { Worker } from './learn/worker.js';
import { chooseEmbedder, chooseReranker } from './models/choose.js';
import type { Admin } from './operations/admin.js';
import { calling, guarded, reading } from './operations/calls.js';
import { embedAll } from './operations/embed.js';
import { memoryFollower } from './operations/follow-memories.js';
import type { ImportOptions } from './operations/import.js';
import { layerZero, leadingFacts, servedLayerZero } from './operations/layer-zero.js';
import { memoryOf } from './operations/library.js';
import { observe, type ObserveOptions } from './operations/observe.js';
import { whyOff } from './operations/off.js';
import { listProjects, mergeProjects } from './operations/projects.js';
import type { Rereading } from './operations/reread.js';
import type { ReplyBytes, Session } from './operations/session.js';
import { show } from './operations/show.js';
import { studyHistory } from './operations/study.js';
import { openStore, type StoreOptions } from './store/open.js';
import { SyncTimer } from './sync/timer.js';

export type { Admin };
export { checkHealth } from './operations/health.js';
export { setAsideIfDamaged } from './operations/keeping/set-aside.js';
export { loadSqlite } from './store/sqlite/index.js';

/** For a terminal, where every file that failed must be named. */
const UNLIMITED = { most: Infinity, atDefaultLimits: Infinity };

export interface FacadeOptions extends StoreOptions {
  /** In place of the working directory. */
  readonly folder?: string;
}

/** What any caller has, over HTTP too. */
export interface Access {
  readonly memory: Memory;
  /** The same memory, with replies held to other sizes. */
  within(replyBytes: ReplyBytes): Memory;
  /** Layer 0, without what a client of this name loads by itself. */
  index(client?: string): string;
  /** Layer 0 for a client that no hook gives it to, logged for the dashboard. */
  indexFor(client: string): string;
  /** Undefined while memory is on. */
  whyOff(): string | undefined;
  /** The latest task's state, or that of the one asked for, as a prompt. */
  handOff(asked: string, remark?: string): Promise<string>;
  /** All that was typed after one of our prompts, if a hook has just heard it. */
  typedWords(start: TypedCommand): string | undefined;
}

/** The one facade that every surface calls: the library's methods, and what only our own surfaces need. */
export interface Facade extends Access {
  /** For a caller over HTTP with this token, or none. Undefined if it is not let in. */
  admit(bearer: string | undefined): Promise<Access | undefined>;
  admin(): Promise<Admin>;
  /** Answers one of the calls in api/dashboard.ts. */
  dashboard(call: string, request: unknown): Promise<object>;
  /** The best facts of all projects, as Layer 0 would choose them. */
  leadingFacts(limit: number): string[];
  /** From now on, does background work between calls. */
  startWorker(): void;
  /** `ingest`, with progress. */
  import(
    request: requests.Input<typeof requests.ingestRequest>,
    options: ImportOptions,
  ): Promise<results.IngestResult>;
  observe(options?: ObserveOptions): Promise<results.ObserveResult>;
  /** With `provider`, the estimate is for that one, which need not be turned on. */
  study(
    request: requests.Input<typeof requests.studyRequest>,
    provider?: ProviderName,
  ): Promise<StudyResult>;
  embed(onProgress?: (done: number, total: number) => void): Promise<results.EmbedResult>;
  show(request: requests.Input<typeof requests.showRequest>): Promise<results.ShowResult>;
  projects(request: requests.Input<typeof requests.statusRequest>): Promise<results.ProjectsResult>;
  mergeProjects(
    request: requests.Input<typeof requests.mergeProjectsRequest>,
  ): Promise<results.ProjectsResult>;
  splitProject(
    request: requests.Input<typeof requests.splitProjectRequest>,
  ): Promise<results.SplitResult>;
}

export function openFacade(options: OpenOptions = {}, storeOptions?: FacadeOptions): Facade {
  const session = openSession(options, storeOptions);
  const read = reading(session);
  return {
    ...accessOf(session),
    admit: (bearer) =>
      guarded(session, async () => {
        const admitted = (await import('./operations/tokens.js')).admit(session, bearer);
        return admitted && accessOf(admitted);
      }),
    admin: async () => (await import('./operations/admin.js')).adminOf(session),
    dashboard: async (call, request) =>
      (await import('./operations/dashboard/index.js')).answerDashboard(session, call, request),
    leadingFacts: (limit) => leadingFacts(session, limit),
    startWorker: () => {
      session.worker.start();
      session.model.start();
      session.courier.start();
      session.syncTimer.start();
      session.follower.start();
    },
    import: (request, options) =>
      calling(session)(requests.ingestRequest, async (_, checked) =>
        (await import('./operations/import.js')).importFiles(
          { ...session, replyBytes: UNLIMITED },
          checked,
          options,
        ),
      )(request),
    observe: (options) => guarded(session, () => observe(session, options)),
    study: (request, provider) =>
      calling(session)(requests.studyRequest, (_, checked) =>
        studyHistory(session, checked, provider),
      )(request),
    embed: (onProgress) => guarded(session, () => embedAll(session, onProgress)),
    show: read(requests.showRequest, show),
    projects: read(requests.statusRequest, listProjects),
    mergeProjects: calling(session)(requests.mergeProjectsRequest, mergeProjects),
    splitProject: calling(session)(requests.splitProjectRequest, async (_, request) =>
      (await import('./operations/split.js')).splitProject(session, request),
    ),
  };
}

function accessOf(session: Session): Access {
  const home = dirname(session.store.path);
  return {
    memory: memoryOf(session),
    within: (replyBytes) => memoryOf({ ...session, replyBytes }),
    index: (client) => layerZero(session, { client }),
    indexFor: (client) => servedLayerZero(session, client),
    whyOff: () => whyOff(home),
    handOff: (asked, remark) =>
      guarded(session, async () =>
        (await import('./operations/handoff.js')).handOff(session, asked, remark),
      ),
    typedWords: (start) =>
      session.remoteUser === undefined ? takeTypedWords(home, start) : undefined,
  };
}

function openSession(options: OpenOptions, storeOptions?: FacadeOptions): Session {
  const { home: givenHome, project } = check(requests.openOptions, options);
  const home = findHome(givenHome);
  const currentSettings = followSettings(home, { project });
  const settings = currentSettings();
  const store = openStore(home, storeOptions);
  const vectors = new Vectors(store, () => chooseEmbedder(home, settings));
  const model = new ModelWorker(store, home, currentSettings);
  let network: Promise<Network> | undefined;
  let rereading: Rereading | undefined;
  const courier = new Courier(store);
  const syncUrl = (): string | undefined => model.settings().syncUrl;
  const syncTimer = new SyncTimer(store, {
    isConfigured: () => syncUrl() !== undefined,
    hasUnsent: async (stream) =>
      (await import('./operations/sync/status.js')).unsentIn(store, stream) > 0,
    sync: async (signal) => (await import('./operations/sync/index.js')).sync(session, signal),
  });
  const loadBatchJob = async (): Promise<() => void> => {
    const { processSlice } = await import('./operations/batch-job.js');
    return () => processSlice(session);
  };
  const session: Session = {
    store,
    worker: new Worker(store, settings.observeThreshold, vectors, {
      loadBatchJob,
      reread: async () =>
        (rereading ??= new (await import('./operations/reread.js')).Rereading(session)).slice(),
      afterWork: () => {
        courier.nudge();
        syncTimer.nudge();
      },
    }),
    courier,
    syncTimer,
    follower: memoryFollower(() => session),
    syncUrl,
    listeners: new Set(),
    model,
    hasModel: () => model.settings().llm !== 'none',
    vectors,
    reranker: chooseReranker(home, settings),
    folder: storeOptions?.folder ?? process.cwd(),
    pinnedProject: settings.project,
    observeThreshold: settings.observeThreshold,
    exclude: settings.exclude,
    replyBytes: REPLY_BYTES,
    source: 'direct',
    parsers: [],
    network: () =>
      (network ??= import('./graph/network.js').then((loaded) => new loaded.Network(store))),
  };
  return session;
}
