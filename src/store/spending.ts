import { formatDay } from '../time.js';
import type { Store } from './store.js';

// What the language model has been asked for. It lies in the store, so that all processes share
// one cap and one reason to wait.

export interface Spending {
  readonly calls: number;
  readonly inputTokens: number;
  readonly outputTokens: number;
  /** Those that `dollars` leaves out, for want of a price. */
  readonly unpricedTokens: number;
  readonly dollars: number;
}

/** One call, at a price for a million tokens in and out. */
export function spendingOf(
  price: readonly number[] | undefined,
  inputTokens: number,
  outputTokens: number,
): Spending {
  const [inputPrice = 0, outputPrice = 0] = price ?? [];
  return {
    calls: 1,
    inputTokens,
    outputTokens,
    unpricedTokens: price ? 0 : inputTokens + outputTokens,
    dollars: (inputTokens * inputPrice + outputTokens * outputPrice) / 1e6,
  };
}

/** Adds to a day, or with a `sign` of -1 takes back. */
export function spend(store: Store, day: string, spending: Spending, sign: 1 | -1 = 1): void {
  store.run(
    `INSERT INTO spending VALUES (@day, @sign * @calls, @sign * @inputTokens, @sign * @outputTokens,
                                  @sign * @unpricedTokens, @sign * @dollars)
     ON CONFLICT DO UPDATE SET calls = calls + excluded.calls,
                               input_tokens = input_tokens + excluded.input_tokens,
                               output_tokens = output_tokens + excluded.output_tokens,
                               unpriced_tokens = unpriced_tokens + excluded.unpriced_tokens,
                               dollars = dollars + excluded.dollars`,
    { ...spending, day, sign },
  );
}

/** On one day, or else ever. */
export function spent(store: Store, day?: string): Spending {
  return store.get(
    `SELECT total(calls) AS calls, total(input_tokens) AS inputTokens,
            total(output_tokens) AS outputTokens, total(unpriced_tokens) AS unpricedTokens,
            total(dollars) AS dollars
     FROM spending WHERE day = coalesce(?, day)`,
    day ?? null,
  ) as Spending;
}

export function tokensSpentToday(store: Store): number {
  const { inputTokens, outputTokens } = spent(store, formatDay(Date.now()));
  return inputTokens + outputTokens;
}

/** A time to leave a model alone. It stays after it has run out, until the model answers. */
export interface Pause {
  readonly until: number;
  /** 1 if the provider asked for it, and nobody may cut it short. */
  readonly isAsked: number;
  /** In a row. */
  readonly failures: number;
  readonly reason: string;
}

export function pauseOf(store: Store, stamp: string): Pause | undefined {
  return store.get(
    'SELECT until, is_asked AS isAsked, failures, reason FROM model_pauses WHERE stamp = ?',
    stamp,
  );
}

export function savePause(store: Store, stamp: string, pause: Pause): void {
  store.run('REPLACE INTO model_pauses VALUES (@stamp, @until, @isAsked, @failures, @reason)', {
    ...pause,
    stamp,
  });
}

export function endPause(store: Store, stamp: string): void {
  store.run(
    'DELETE FROM model_pauses WHERE stamp = ? AND NOT (is_asked AND until > ?)',
    stamp,
    Date.now(),
  );
}
