import type { Field, ReadCandidate, Signal } from '../field.js';

/** How many turns to each side still belong to one exchange. Ids within a thread are consecutive. */
export const REACH = 2;
const ENDS_IN_A_QUESTION = /[?？][^.!?？。]*$/;

/** A conversation names its subject once and then says "it", so nearby turns count together, earlier ones most. */
export const surroundings: Signal =
  (field) =>
  ({ id }) =>
    (field.matchAcross(id - REACH, id) + field.matchAcross(id - REACH, id + REACH)) / 2;

/** A reply rarely repeats the words of its question. */
export const reply: Signal<ReadCandidate> = (field, candidates) => {
  const asking = new Set(
    candidates
      .filter(({ episode }) => ENDS_IN_A_QUESTION.test(episode.content.slice(-300)))
      .map(({ id }) => id),
  );
  return ({ id }) => (asking.has(id - 1) ? field.matchOf(id - 1) : 0);
};

/** Whether a turn with none of the words is one half of an exchange whose other half has them. */
export function answersAMatch(
  { episode }: ReadCandidate,
  read: ReadonlyMap<number, ReadCandidate>,
  field: Field,
): boolean {
  return [episode.id - 1, episode.id + 1].some((id) => {
    const other = read.get(id);
    if (!other) return field.matchOf(id) > 0;
    return (
      other.found.length > 0 && (other.episode.role !== episode.role || other.name !== episode.name)
    );
  });
}
