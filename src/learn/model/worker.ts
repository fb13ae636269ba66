import { setTimeout as sleep } from 'node:timers/promises';
import type { ProviderName } from '../../api/vocabulary.js';
import { redact } from '../../archive/redact.js';
import type { Settings } from '../../config/definitions.js';
import { codeOf, messageOf } from '../../errors.js';
import { ModelFailure } from '../../models/language-model.js';
import { chooseLanguageModel, type ModelSource } from '../../models/providers.js';
import { isBusy } from '../../store/failures.js';
import {
  anyLeased,
  claim,
  claimAlso,
  dequeue,
  hasten,
  LEASE_MS,
  MODEL_JOBS,
  recordFailure,
  release,
  renewLease,
  resume,
  retryFailed,
  type Job,
  type ModelJobKind,
} from '../../store/jobs.js';
import { pauseOf, tokensSpentToday } from '../../store/spending.js';
import type { Store } from '../../store/store.js';
import { formatDay } from '../../time.js';
import { AFTER_A_WRITE_MS, LOCK_WAIT_MS, Ticker } from '../ticker.js';
import type { Gateway } from './gateway.js';
import { watchForgetting, type TakeAlong, type Tools } from './task.js';

/** The least that a call to study a few messages books. */
const SMALLEST_CALL = 3_000;

/** The language model that the settings name now, and its jobs. They run beside the others, and hold nothing up. */
export class ModelWorker {
  private readonly ticker = new Ticker(() => this.tick());
  private gateway: { key: string; loaded: Promise<Gateway> } | undefined;
  private running: readonly Job[] = [];
  /** The day and the cap that last stopped a job. */
  private cappedAt = '';

  constructor(
    private readonly store: Store,
    private readonly home: string,
    /** Read afresh, so that turning the model off stops a running server too. */
    readonly settings: () => Settings,
  ) {}

  /** With `llm`, as if the setting named that. */
  source(llm?: ProviderName): ModelSource | undefined {
    return chooseLanguageModel(this.home, { ...this.settings(), ...(llm && { llm }) });
  }

  /** Undefined if no model is turned on. */
  async tools(): Promise<Tools | undefined> {
    const { store, ticker } = this;
    const [source, settings] = [this.source(), this.settings()];
    if (!source) return undefined;
    const key = JSON.stringify([source, settings.llmTokenCommand]);
    if (this.gateway?.key !== key)
      this.gateway = {
        key,
        loaded: import('./gateway.js').then(
          ({ Gateway }) => new Gateway(store, source, this.settings, ticker.closed),
        ),
      };
    return { store, settings, gateway: await this.gateway.loaded };
  }

  isCapped(): boolean {
    return (
      this.cappedAt === this.capNow() ||
      this.settings().llmDailyTokens - tokensSpentToday(this.store) <
        SMALLEST_CALL + (this.source()?.ownTokens ?? 0)
    );
  }

  start(): void {
    this.ticker.start();
  }

  /** A call that is under way is given up, and its job left for the next process. */
  stop(): void {
    this.ticker.stop();
    const { running } = this;
    if (running.length > 0)
      this.ifUnlocked(() => running.forEach((job) => release(this.store, job)));
  }

  /** Does all that waits, without waiting for threads to go idle, until the model fails or the cap is reached. */
  async drain(afterEach: () => Promise<unknown>): Promise<number> {
    const { store } = this;
    if (!this.source()) return 0;
    store.write(() => retryFailed(store, MODEL_JOBS));
    let completed = 0;
    for (const kind of MODEL_JOBS) {
      for (let isMore = true; isMore || anyLeased(store, [kind]);) {
        if (!isMore) await sleep(AFTER_A_WRITE_MS);
        // Lessons are drawn only from a thread that is over.
        if (kind !== 'distill') store.write(() => hasten(store, kind));
        const job = claim(store, [kind], Date.now(), 'DESC');
        const outcome = job && (await this.attempt(job));
        if (outcome === 'stopped') return completed;
        if (outcome === 'done') await afterEach();
        completed += Number(outcome === 'done');
        isMore = job !== undefined;
      }
    }
    return completed;
  }

  private async tick(): Promise<boolean> {
    const { store } = this;
    const source = this.source();
    if (!source || this.isCapped() || (pauseOf(store, source.stamp)?.until ?? 0) > Date.now())
      return false;
    const job = store.impatiently(LOCK_WAIT_MS, () => {
      resume(store);
      return claim(store, MODEL_JOBS, Date.now(), 'DESC');
    });
    return job !== undefined && (await this.attempt(job)) !== 'stopped';
  }

  /** `stopped` if no other job would fare better. */
  private async attempt(job: Job<ModelJobKind>): Promise<'done' | 'failed' | 'stopped'> {
    const { store } = this;
    const held = [job];
    this.running = held;
    const takeAlong: TakeAlong = (subject) => {
      const other = { kind: job.kind, subject };
      const isOurs = store.write(() => claimAlso(store, other));
      if (isOurs) held.push(other);
      return isOurs;
    };
    const lease = setInterval(
      () => this.ifUnlocked(() => held.forEach((each) => renewLease(store, each))),
      LEASE_MS / 4,
    );
    try {
      const { TASKS } = await import('./tasks.js');
      const tools = await this.tools();
      const hasForgotten = watchForgetting(store);
      const save = tools && (await TASKS[job.kind](tools, job.subject, takeAlong));
      store.write(() => {
        if (!tools || hasForgotten()) return held.forEach((each) => release(store, each));
        for (const each of held) dequeue(store, each);
        save?.();
      });
      return tools ? 'done' : 'stopped';
    } catch (error) {
      if (this.ticker.closed.aborted) return 'stopped';
      if (isBusy(error)) throw error;
      const kind =
        error instanceof ModelFailure
          ? error.kind
          : codeOf(error) === 'CONFIG_ERROR'
            ? 'down'
            : 'unusable';
      const isOwnFault = ['unusable', 'too-large', 'refused'].includes(kind);
      if (kind === 'capped') this.cappedAt = this.capNow();
      const cause = redact(messageOf(error));
      store.write(() => {
        for (const other of held.slice(1)) release(store, other);
        if (isOwnFault) recordFailure(store, job, cause);
        else release(store, job, kind === 'capped' ? undefined : cause);
      });
      return isOwnFault ? 'failed' : 'stopped';
    } finally {
      clearInterval(lease);
      this.running = [];
    }
  }

  private capNow(): string {
    return `${formatDay(Date.now())} ${this.settings().llmDailyTokens}`;
  }

  private ifUnlocked(write: () => void): void {
    try {
      this.store.impatiently(LOCK_WAIT_MS, () => this.store.write(write));
    } catch {
      // The lease runs out by itself.
    }
  }
}
