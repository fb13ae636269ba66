import type * as batches from './batches.js';
import type { DocumentParser } from './documents.js';
import type { AgentEvent, AgentListener } from './events.js';
import type * as modelResults from './model-results.js';
import type { Field } from './ontology.js';
import type * as requests from './requests.js';
import type { Input } from './requests.js';
import type * as results from './results.js';
import type { ZodObject, ZodTypes } from './zod-types.js';

export interface OpenOptions {
  /** The folder that holds memory.db. Default: `THREADLORE_HOME`, or else `~/.threadlore`. */
  readonly home?: string;
  /** A project's name or folder. Default: `THREADLORE_PROJECT`, or else the working directory's. */
  readonly project?: string;
}

/** One method for each tool. Each rejects with an error whose `code` is the tool's error code. */
export interface Memory {
  /** Archives messages and learns from them. They are on disk and searchable when it resolves. */
  addMessages(
    request: Input<typeof requests.addMessagesRequest>,
  ): Promise<results.AddMessagesResult>;
  /** The best matches. With no `scope`, both facts (`edges`) and `episodes`. */
  search(request: Input<typeof requests.searchRequest>): Promise<results.SearchResult>;
  /** Text for a prompt: the index, the evidence for a `query`, or what a thread was about. */
  getContext(request?: Input<typeof requests.getContextRequest>): Promise<results.ContextResult>;
  /** Records one fact, and ends those that it replaces. */
  store(request: Input<typeof requests.storeRequest>): Promise<results.StoreResult>;
  /** Deletes for good by `uuids` or `threadId`. A `query` only lists what matches. */
  forget(request: Input<typeof requests.forgetRequest>): Promise<results.ForgetResult>;
  /** A thread's messages, oldest first, or one episode page by page. */
  getMessages(request: Input<typeof requests.getMessagesRequest>): Promise<results.MessagesResult>;
  addData(request: Input<typeof requests.addDataRequest>): Promise<results.AddDataResult>;
  addDataBatch(
    request: Input<typeof requests.addDataBatchRequest>,
  ): Promise<results.AddDataBatchResult>;
  /** The facts that hold now, those about the user first. */
  getUserSummary(
    request?: Input<typeof requests.getUserSummaryRequest>,
  ): Promise<results.UserSummaryResult>;
  createThread(
    request?: Input<typeof requests.createThreadRequest>,
  ): Promise<results.CreateThreadResult>;
  listThreads(
    request?: Input<typeof requests.listThreadsRequest>,
  ): Promise<results.ListThreadsResult>;
  /** Whether facts have been learnt from some episodes yet. */
  checkStatus(
    request: Input<typeof requests.checkStatusRequest>,
  ): Promise<results.CheckStatusResult>;
  /** Counts and jobs, for the whole store. */
  status(request?: Input<typeof requests.statusRequest>): Promise<results.StatusResult>;
  /** One entity, fact or file, with its neighbours, history, evidence and causes. */
  explore(request: Input<typeof requests.exploreRequest>): Promise<results.ExploreResult>;
  /** Adds a kind of document to `ingest`. It is asked before the built-in ones. */
  registerParser(parser: DocumentParser): void;
  /** Imports what is new in transcripts, documents and code. Their text is searchable when it resolves. */
  ingest(request?: Input<typeof requests.ingestRequest>): Promise<results.IngestResult>;
  /** What has been observed across threads, the latest first. */
  listObservations(
    request?: Input<typeof requests.listObservationsRequest>,
  ): Promise<results.ListObservationsResult>;
  /** Draws lessons on how to work with this user from a thread, and keeps them as rules. */
  distill(request: Input<typeof requests.distillRequest>): Promise<modelResults.DistillResult>;
  /** Replaces the project's custom types. What is in the graph already stays as it is. */
  setOntology(
    request: Omit<Input<typeof requests.setOntologyRequest>, keyof ZodTypes> & ZodTypes,
  ): Promise<modelResults.SetOntologyResult>;
  /** Fills typed fields from a thread's last messages. Needs a language model. */
  extract(
    request: Omit<Input<typeof requests.extractRequest>, 'fields'> & {
      fields: Field[] | ZodObject;
    },
  ): Promise<modelResults.ExtractResult>;
  /** Picks the label that fits a thread's last messages. Needs a language model. */
  classify(request: Input<typeof requests.classifyRequest>): Promise<modelResults.ClassifyResult>;
  /** A thread's last question, in words that need no context. Needs a language model. */
  standaloneQuestion(
    request: Input<typeof requests.standaloneQuestionRequest>,
  ): Promise<modelResults.StandaloneQuestionResult>;
  /** The most mentioned first. */
  listEntities(
    request?: Input<typeof requests.listEntitiesRequest>,
  ): Promise<{ nodes: results.Node[]; truncated?: true }>;
  /** Deletes an entity from a project, with the facts that name it. */
  forgetEntity(request: Input<typeof requests.forgetEntityRequest>): Promise<results.ForgetResult>;
  /** Starts a draft for a bulk load. */
  createBatch(request?: Input<typeof batches.createBatchRequest>): Promise<batches.BatchSummary>;
  /** Adds messages and data to a draft. They are on disk when it resolves, but not searchable yet. */
  addToBatch(request: Input<typeof batches.addToBatchRequest>): Promise<batches.BatchSummary>;
  /** Resolves at once. Any open memory, server or `threadlore observe` then does the work. */
  processBatch(request: Input<typeof batches.batchRequest>): Promise<batches.BatchSummary>;
  getBatch(request: Input<typeof batches.batchRequest>): Promise<batches.BatchSummary>;
  /** The latest first. */
  listBatches(
    request?: Input<typeof batches.listBatchesRequest>,
  ): Promise<batches.ListBatchesResult>;
  listBatchItems(
    request: Input<typeof batches.listBatchItemsRequest>,
  ): Promise<batches.ListBatchItemsResult>;
  /** Only a draft can be deleted. */
  deleteBatch(request: Input<typeof batches.batchRequest>): Promise<{ batchId: string }>;
  /** Captures what an agent did, as a hook would. `context` is text for the model's next call. */
  emit(event: AgentEvent): Promise<{ context?: string }>;
  /** Hears each event of `emit`, and so of the adapters. Returns what stops that. */
  onEvent(listener: AgentListener): () => void;
  /** Background work that is left stays queued for the next process. */
  close(): Promise<void>;
}
