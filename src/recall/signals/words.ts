import type { ReadCandidate, Signal } from '../field.js';
import { comparable, hasLiteral, isErrorLine } from '../literals.js';
import { EXACT_IN_A_PASTE } from '../weights.js';

/** Characters to each side of the matching passage in which a literal is looked for. */
const REACH = 4_000;

/** The question's words, or their stand-ins, in one passage. */
export const words: Signal =
  (field) =>
  ({ id }) =>
    field.matchOf(id);

/** The words themselves: how often, and whether they stand together as they were asked. */
export const wording: Signal<ReadCandidate> = (_, candidates) => {
  const best = Math.max(...candidates.map(({ bm25 }) => bm25));
  return ({ bm25 }) => bm25 / (best || 1);
};

/** Whoever pastes an identifier, a path or an error wants the place that has that very one. */
export const exact: Signal<ReadCandidate> = ({ search }, candidates) => {
  const { literals } = search.query;
  if (literals.length === 0) return undefined;
  const held = new Map(
    candidates.map(({ id, episode, passage }) => {
      const text = comparable(
        episode.content.slice(Math.max(0, passage.start - REACH), passage.end + REACH),
      );
      return [id, literals.filter((literal) => hasLiteral(text, literal))];
    }),
  );
  const lengthOf = (some: readonly string[] = []): number =>
    some.reduce((sum, literal) => sum + Math.sqrt(literal.length), 0);
  if (!search.query.isLong) {
    // Literals that nothing has say nothing.
    const all = lengthOf([...new Set([...held.values()].flat())]);
    return ({ id }) => lengthOf(held.get(id)) / (all || 1);
  }
  const { names, errorLine } = EXACT_IN_A_PASTE;
  const lines = literals.filter(isErrorLine);
  return ({ id }) =>
    (names * lengthOf(held.get(id))) / lengthOf(literals) +
    (errorLine * lengthOf(held.get(id)?.filter(isErrorLine))) / (lengthOf(lines) || 1);
};
