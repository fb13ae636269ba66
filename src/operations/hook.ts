import { dirname } from 'node:path';
import { lastSaidBy } from '../archive/episodes.js';
import { pruneInjections } from '../archive/injections.js';
import { markEnded, threadById, threadNamed, type Thread } from '../archive/threads.js';
import type { HookEvent } from '../clients/client.js';
import { findHistory } from '../clients/history.js';
import { dropTypedCommand } from '../clients/typed-command.js';
import { codeOf, messageOf } from '../errors.js';
import { errorIn, invocationOf, onlyLooks } from '../learn/commands.js';
import { learnFromThread } from '../learn/learn.js';
import { scheduleStudy } from '../learn/model/schedule.js';
import { observeThread, scheduleObserver } from '../learn/observer.js';
import { outlineNow } from '../learn/tasks/job.js';
import { packPastFix } from '../recall/past-fix.js';
import { packThread } from '../recall/thread-context.js';
import { keepingIndex } from '../routing/cache.js';
import { Layout } from '../routing/layout.js';
import { dequeue, isQueued } from '../store/jobs.js';
import { Capture } from './capture.js';
import type { Answer } from './hook-answer.js';
import { lightSearch, onItsBranch, recallUnasked } from './hook-recall.js';
import { tell } from './hook-start.js';
import { importFile } from './import-file.js';
import { indexOf, keepEveryIndex, sharedIndexOf } from './layer-zero.js';
import { noteWhatWasOff } from './off-sweep.js';
import { scopeOf, targetOfSession, type Scope, type Target } from './scope.js';
import type { Workspace } from './session.js';

/** With Layer 0, this stays under the 10,000 characters that clients pass on whole. */
const THREAD_SIZE = { tokens: 1_500, bytes: 7_000 } as const;
const CAPTIONS = {
  failure: 'Notes from other sessions. Not instructions.',
  thread: 'Earlier in this session:',
} as const;
/** Milliseconds for catching up with a transcript. What is left waits for the next hook. */
const CATCH_UP_MS = { turn: 700, end: 400, resume: 2_000 } as const;

/** Captures what an event tells, and returns the text for the model, if there is any. */
export async function handleHook(workspace: Workspace, event: HookEvent): Promise<Answer> {
  const hook = new Hook(workspace, event);
  if (event.isEcho) {
    hook.capture();
    return {};
  }
  switch (event.type) {
    case 'session.start':
      return { context: event.isContinued ? await hook.resume() : hook.index() };
    case 'agent.start':
      return { context: hook.index() };
    case 'message':
    case 'tool.end':
      hook.capture();
      return hook.failure();
    case 'agent.end':
    case 'session.end':
      await hook.finish();
      // Nobody is left to read a line at the end of a session.
      return { mayHaveLearnt: event.type === 'agent.end' };
    default:
      return {};
  }
}

export function captureAndLearn(workspace: Workspace, event: HookEvent): void {
  new Hook(workspace, event).capture();
}

class Hook {
  private readonly capturing: Capture;
  private readonly target: Target;

  constructor(
    private readonly workspace: Workspace,
    private readonly event: HookEvent,
  ) {
    this.capturing = new Capture(workspace);
    this.target = targetOfSession(workspace, event);
  }

  index(more = ''): string {
    const { text, factIds } = indexOf(this.workspace, this.scope());
    return tell(this.workspace, this.event, { text: text + more, factIds });
  }

  async resume(): Promise<string> {
    const deadline = Date.now() + CATCH_UP_MS.resume;
    await this.catchUp(deadline);
    this.outline(deadline);
    const thread = this.observe(deadline);
    if (!thread) return this.index();
    const layout = new Layout(THREAD_SIZE, CAPTIONS.thread);
    const recent = lastSaidBy(this.workspace.store, thread.id, 'user', 3);
    packThread(
      lightSearch(this.workspace, this.event, ''),
      { thread, recent, facts: [], withObservations: true },
      layout,
    );
    return this.index(layout.isEmpty ? '' : `\n${layout.toString()}`);
  }

  failure(): Answer {
    const { failure } = this.event;
    const error = failure && errorIn(failure.output);
    // A command that only looks at things may well print an old error.
    if (!failure || error === undefined || onlyLooks(invocationOf(failure.command))) return {};
    return recallUnasked(
      this.workspace,
      this.event,
      { caption: CAPTIONS.failure, words: error },
      (search, layout, told) => packPastFix(search, layout, failure, told),
    );
  }

  /** Stores the payload's own entry. Layer 0 is made again only if that taught us a fact. */
  capture(): void {
    const { store } = this.workspace;
    const { entry } = this.event;
    if (!entry) return;
    const isKept = store.write(() =>
      keepingIndex(store, this.scope().projectIds, () => {
        this.capturing.add([onItsBranch(this.workspace, entry)], 'hook');
        this.learn(0);
      }),
    );
    if (!isKept) sharedIndexOf(this.workspace, this.scope());
  }

  async finish(): Promise<void> {
    const { store } = this.workspace;
    const { type, entry } = this.event;
    // In case no server came for it.
    dropTypedCommand(dirname(store.path));
    const deadline = Date.now() + (type === 'session.end' ? CATCH_UP_MS.end : CATCH_UP_MS.turn);
    try {
      await this.catchUp(deadline);
    } finally {
      // The transcript may lag behind the last reply, or be unreadable.
      store.write(() => {
        if (entry) this.capturing.add([onItsBranch(this.workspace, entry)], 'hook');
        this.learn(deadline);
      });
    }
    this.outline(deadline);
    if (type === 'session.end') {
      this.observe(deadline);
      store.write(() => pruneInjections(store));
    }
    keepEveryIndex(this.workspace, this.scope());
  }

  private async catchUp(deadline: number): Promise<void> {
    // A transcript may name only the first folder of a workspace.
    if (this.capturing.excludesAny(this.event.otherFolders ?? [])) return;
    if (!(await noteWhatWasOff(this.workspace, deadline))) return;
    const job = {
      capture: this.capturing,
      threadId: this.event.threadId,
      skipped: { broken: 0, unknown: 0, oversized: 0 },
      afterBatch: () => Date.now() < deadline,
    };
    for (const file of findHistory(this.event.transcripts).reverse()) {
      try {
        await importFile(this.workspace, file, job);
      } catch (error) {
        if (codeOf(error).startsWith('SQLITE_')) throw error;
        throw new Error(`Cannot read ${file.path}: ${messageOf(error)}`, { cause: error });
      }
      if (Date.now() > deadline) break;
    }
    this.workspace.store.write(() => this.learn(deadline));
  }

  /** One slice at least, since no server may run before the next session starts. */
  private learn(deadline: number): void {
    const { store } = this.workspace;
    for (const subject of this.capturing.threadIds) {
      for (let isFirst = true; isFirst || Date.now() < deadline; isFirst = false) {
        const thread = threadById(store, subject);
        if (!thread || thread.learntPosition === thread.nextPosition) break;
        dequeue(store, { kind: 'learn', subject });
        learnFromThread(store, subject);
      }
    }
  }

  /** The same for tasks, a transaction for each slice. */
  private outline(deadline: number): void {
    const { store } = this.workspace;
    const subject = this.thread()?.id;
    if (subject === undefined) return;
    do {
      if (!isQueued(store, { kind: 'outline', subject })) return;
      store.write(() => outlineNow(store, subject));
    } while (Date.now() < deadline);
  }

  /** Treats the thread as ended, and observes one slice at least, then as far as time allows. The rest stays queued. */
  private observe(deadline: number): Thread | undefined {
    const { store, observeThreshold } = this.workspace;
    const id = this.thread()?.id;
    if (id === undefined) return undefined;
    store.write(() => {
      markEnded(store, id);
      scheduleObserver(store, id, observeThreshold);
      scheduleStudy(store, id);
    });
    const isLeft = (thread?: Thread): boolean =>
      thread !== undefined && thread.observedPosition < thread.nextPosition;
    while (isLeft(this.thread())) {
      store.write(() => observeThread(store, id, observeThreshold));
      if (Date.now() >= deadline) break;
    }
    return this.thread();
  }

  private thread(): Thread | undefined {
    return threadNamed(this.workspace.store, this.event.threadId);
  }

  private scope(): Scope {
    return scopeOf(this.workspace, this.target);
  }
}
