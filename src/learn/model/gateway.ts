import { setTimeout as sleep } from 'node:timers/promises';
import type * as z from 'zod';
import { redact, redactFields } from '../../archive/redact.js';
import { ourCommand } from '../../config/command.js';
import type { Settings } from '../../config/definitions.js';
import { messageOf, ThreadloreError } from '../../errors.js';
import { declines } from '../../models/diagnose.js';
import {
  isRefusal,
  ModelFailure,
  poorAnswer,
  type LanguageModel,
  type ModelReply,
  type ModelRequest,
} from '../../models/language-model.js';
import type { ModelSource } from '../../models/providers.js';
import { readReply, strictSchema } from '../../models/reply.js';
import { gather } from '../../store/outbox.js';
import {
  endPause,
  pauseOf,
  savePause,
  spend,
  spendingOf,
  tokensSpentToday,
  type Spending,
} from '../../store/spending.js';
import type { Store } from '../../store/store.js';
import { countTokens } from '../../text/tokens.js';
import { DAY, formatDay, formatTime, MINUTE } from '../../time.js';

export interface Prompt<Reply extends z.ZodObject> {
  readonly system: string;
  readonly user: string;
  readonly reply: Reply;
  /** Someone is waiting for the answer. */
  readonly isUrgent?: boolean;
}

/** With room for a reasoning model's thoughts. Near the cap, a call makes do with less. */
const OUTPUT_TOKENS = { most: 6_000, least: 800 } as const;
/** Providers count with tokenizers of their own, which give more than ours. */
const COUNTING_MARGIN = 1.15;
/** Clients give a tool call a minute. A local model may need several for a batch. */
const PATIENCE_MS = { urgent: 50_000, background: 10 * MINUTE } as const;
const RETRY = { times: 2, firstMs: 500, longestMs: 20_000 } as const;
const PAUSE_MS = { first: MINUTE, longest: 30 * MINUTE } as const;
const SMALLEST_BATCH = 400;
const SCHEMA_TOKENS = 700;
const ASK_AGAIN =
  '\n\nYour last reply could not be read. Answer with one JSON object of the shape described, filled in, and nothing else.';

/** The one door to the language model: it masks secrets, keeps the cap, retries and reads the reply. */
export class Gateway {
  private model: Promise<LanguageModel> | undefined;
  private largestBatch = Infinity;
  /** What a program counted in its last call, beyond what we had allowed for. */
  private surplus = 0;

  constructor(
    private readonly store: Store,
    readonly source: ModelSource,
    private readonly settings: () => Settings,
    private readonly closed: AbortSignal,
  ) {}

  /** How many tokens of material to send with some instructions. Near the cap it is fewer, with half kept for the answer. */
  roomBeside(system: string): number {
    const affordable =
      (this.tokensLeft() - this.overhead()) / COUNTING_MARGIN -
      countTokens(system) -
      SCHEMA_TOKENS -
      OUTPUT_TOKENS.least;
    return Math.max(
      SMALLEST_BATCH,
      Math.min(this.source.batchTokens, this.largestBatch, affordable / 2),
    );
  }

  /** After a batch that was too large, makes the next ones smaller. Returns false if they cannot be. */
  shrinkBelow(tokens: number): boolean {
    const before = Math.min(this.largestBatch, tokens);
    this.largestBatch = Math.max(SMALLEST_BATCH, before / 2);
    return before > SMALLEST_BATCH;
  }

  async ask<Reply extends z.ZodObject>({
    system,
    user,
    reply,
    isUrgent,
  }: Prompt<Reply>): Promise<z.output<Reply>> {
    if (this.source.fault) throw new ThreadloreError('CONFIG_ERROR', this.source.fault);
    const deadline = Date.now() + (isUrgent ? PATIENCE_MS.urgent : PATIENCE_MS.background);
    const schema = strictSchema(reply);
    for (const nudge of ['', ASK_AGAIN]) {
      const request = { system: sendable(system), user: sendable(user) + nudge, schema };
      const { text, isCut, isRefused, hadLittleRoom } = await this.sendPatiently(request, deadline);
      // A model that repeats itself until it is cut off has often given a whole answer first.
      const read = readReply(text, reply);
      if (read) return redactFields(read);
      if (isRefused || (nudge && declines(text)))
        throw new ModelFailure(
          'refused',
          'The language model or its content filter refused to answer. Choose another llmModel for such text.',
        );
      if (isCut && hadLittleRoom) throw this.capped();
      if (isCut)
        throw new ModelFailure(
          'too-large',
          "The language model's answer was cut off. If it goes on, choose another llmModel.",
        );
    }
    const failure = poorAnswer(
      'The language model twice gave no answer in the JSON that was asked for',
    );
    this.report(failure);
    throw failure;
  }

  private async sendPatiently(request: Unsent, deadline: number): Promise<Answer> {
    const { store, source } = this;
    for (let retries = 0; ; retries++) {
      const pause = pauseOf(store, source.stamp);
      if (pause?.isAsked && pause.until > Date.now()) {
        if (pause.until > Math.min(deadline, Date.now() + RETRY.longestMs))
          throw new ModelFailure(
            'busy',
            `${pause.reason} It asked us to wait until ${formatTime(pause.until)}.`,
          );
        await sleep(pause.until - Date.now() + 1, undefined, { signal: this.closed });
      }
      try {
        return await this.send(request, deadline);
      } catch (error) {
        this.closed.throwIfAborted();
        this.report(error);
        if (!(error instanceof ModelFailure) || !['busy', 'down'].includes(error.kind)) throw error;
        const { kind, waitMs } = error;
        const isLast = kind === 'down' || retries >= RETRY.times || Date.now() >= deadline;
        if (isLast || waitMs !== undefined) this.pause(error);
        if (isLast) throw error;
        if (waitMs === undefined)
          await sleep(RETRY.firstMs * 2 ** retries, undefined, { signal: this.closed });
      }
    }
  }

  /** Books the most that a call can cost before making it, so that processes cannot pass the cap together. */
  private async send(request: Unsent, deadline: number): Promise<Answer> {
    const { store, source } = this;
    const model = await (this.model ??= source.load());
    const day = formatDay(Date.now());
    const counted = countTokens(
      request.system + request.user + (source.sendsSchema ? JSON.stringify(request.schema) : ''),
    );
    const sent = counted + this.overhead();
    const expected = Math.ceil(counted * COUNTING_MARGIN) + source.ownTokens;
    const input = expected + this.surplus;
    const booked = store.write(() => {
      const output = Math.min(OUTPUT_TOKENS.most, this.tokensLeft() - input);
      if (output < OUTPUT_TOKENS.least) throw this.capped();
      spend(store, day, this.priced(input, output));
      return this.priced(input, output);
    });
    const settle = (used?: Spending): void =>
      store.write(() => {
        spend(store, day, booked, -1);
        if (used) spend(store, day, used);
      });

    const abort = new AbortController();
    const stop = (): void => abort.abort();
    const timer = setTimeout(stop, Math.max(0, deadline - Date.now()));
    // The process may exit before the call rejects. What was sent is paid for; the answer never came.
    const leave = (): void => {
      stop();
      settle(this.priced(sent, 0));
    };
    this.closed.addEventListener('abort', leave);
    let reply: ModelReply;
    try {
      reply = await model({
        ...request,
        mostOutputTokens: booked.outputTokens,
        signal: abort.signal,
      });
    } catch (error) {
      if (this.closed.aborted) throw error;
      if (abort.signal.aborted) {
        settle(this.priced(sent, 0));
        this.shrinkBelow(this.source.batchTokens);
        throw new ModelFailure(
          'busy',
          'The language model gave no answer in time. Check that it is running, or choose a faster llmModel.',
        );
      }
      // A filter may have read the prompt, or even the answer, and that is paid for.
      settle(isRefusal(error) ? this.priced(sent, 0) : undefined);
      const cause = redact(messageOf(error));
      // Any other error is this machine's, such as a key file that cannot be read.
      throw error instanceof ModelFailure
        ? new ModelFailure(error.kind, cause, error.waitMs, error.isRateLimit)
        : new ModelFailure(
            'down',
            `The language model could not be called: ${cause}. Put that right, and run "${ourCommand('observe')}".`,
          );
    } finally {
      clearTimeout(timer);
      this.closed.removeEventListener('abort', leave);
    }
    const used = countOr(reply.inputTokens, sent);
    if (source.ownTokens > 0) this.surplus = Math.max(0, used - expected);
    settle(this.priced(used, countOr(reply.outputTokens, countTokens(reply.text))));
    store.write(() => endPause(store, source.stamp));
    return { ...reply, hadLittleRoom: booked.outputTokens < OUTPUT_TOKENS.most };
  }

  /** To the webhooks. Our own cap is no failure of the model's. A provider's message may quote the prompt, so it stays here. */
  private report(error: unknown): void {
    if (!(error instanceof ModelFailure) || error.kind === 'capped') return;
    const { llm: provider, llmModel: model } = this.settings();
    const event = error.isRateLimit ? 'model.rate_limited' : 'model.request_failed';
    gather(this.store, event, {
      provider,
      model,
      reason: error.isRateLimit ? 'rate-limited' : error.kind,
    });
  }

  /** A program's release or settings can add more to a request than we know of. */
  private overhead(): number {
    return this.source.ownTokens + this.surplus;
  }

  private tokensLeft(): number {
    return this.settings().llmDailyTokens - tokensSpentToday(this.store);
  }

  private priced(inputTokens: number, outputTokens: number): Spending {
    return spendingOf(this.source.price, inputTokens, outputTokens);
  }

  private capped(): ModelFailure {
    const cap = this.settings().llmDailyTokens.toLocaleString('en-US');
    return new ModelFailure(
      'capped',
      `Too little is left of today's ${cap} tokens for the language model. Wait until midnight, or raise llmDailyTokens.`,
    );
  }

  private pause({ message: reason, waitMs }: ModelFailure): void {
    const { store, source } = this;
    store.write(() => {
      const known = pauseOf(store, source.stamp);
      if (known?.isAsked && known.until > Date.now() + (waitMs ?? 0)) return;
      const failures = (known?.failures ?? 0) + 1;
      const wait = waitMs ?? Math.min(PAUSE_MS.longest, PAUSE_MS.first * 2 ** (failures - 1));
      savePause(store, source.stamp, {
        until: Date.now() + Math.min(wait, DAY),
        isAsked: Number(waitMs !== undefined),
        failures,
        reason,
      });
    });
  }
}

type Answer = ModelReply & { hadLittleRoom: boolean };
type Unsent = Pick<ModelRequest, 'system' | 'user' | 'schema'>;

function sendable(text: string): string {
  return redact(text).toWellFormed();
}

/** Some servers report no usage, or zeros. */
function countOr(reported: number | undefined, counted: number): number {
  return Number.isSafeInteger(reported) && Number(reported) > 0 ? Number(reported) : counted;
}
