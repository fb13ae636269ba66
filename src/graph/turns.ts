import type { Store } from '../store/store.js';
import { DAY } from '../time.js';

// Of two things said at the same time, the one with the later turn is later, on every replica. A
// turn is a count that follows the clock and passes every turn seen so far, then a random part.

const COUNT_DIGITS = 14;
export const TURN = /^[\da-f]{22}$/;
/** A replica whose clock is further ahead does not take ours with it. */
const FURTHEST_AHEAD = 366 * DAY;

export function nextTurn(store: Store): string {
  return (
    store.value<string>(
      `UPDATE turns SET last = max(last + 1, CAST(? AS INTEGER) * 1000)
       RETURNING printf('%0${COUNT_DIGITS}x', last) || lower(hex(randomblob(4)))`,
      Date.now(),
    ) ?? ''
  );
}

/** For a turn that another replica made. */
export function passTurn(store: Store, turn: string): void {
  const count = Math.min(
    parseInt(turn.slice(0, COUNT_DIGITS), 16),
    (Date.now() + FURTHEST_AHEAD) * 1000,
  );
  store.run('UPDATE turns SET last = @count WHERE last < @count', { count });
}

export function inTimeOrder(
  a: { readonly validAt: number; readonly turn: string },
  b: typeof a,
): number {
  return a.validAt - b.validAt || Number(a.turn > b.turn) - Number(a.turn < b.turn);
}
