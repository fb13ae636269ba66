import { positionOf, threadIdOf } from '../../archive/addresses.js';
import { isUsers } from '../../archive/episodes.js';
import type { Candidate, Field, ReadCandidate, Signal } from '../field.js';
import {
  TYPED_CHARACTERS,
  USER_SAID_IT,
  VOICES,
  VOICES_AT_WORK,
  VOICES_FOR_ASSISTANT,
} from '../weights.js';

/** Who is likely to know. */
export const voice: Signal = (field, candidates) => {
  const inChat = voiceInChat(
    field,
    candidates.filter(({ id }) => !field.seeksAnswerIn(threadIdOf(id))),
  );
  return (candidate) =>
    field.seeksAnswerIn(threadIdOf(candidate.id))
      ? VOICES_AT_WORK[candidate.provenance]
      : inChat(candidate);
};

/** The user's own words are the record, if they spoke of it too; unless the question is about what the assistant said. */
function voiceInChat(
  field: Field,
  candidates: readonly Candidate[],
): (candidate: Candidate) => number {
  if (field.search.query.asksAssistant) return ({ provenance }) => VOICES_FOR_ASSISTANT[provenance];
  const usersBest = Math.max(0, ...candidates.filter(isUsers).map(({ id }) => field.matchOf(id)));
  const weight =
    field.passages.ids.length > 0
      ? Math.min(1, usersBest / USER_SAID_IT.least)
      : USER_SAID_IT.least;
  const voices = new Map(candidates.map(({ id, provenance }) => [id, VOICES[provenance]]));
  return ({ id, provenance }) => {
    // "Go ahead" has only what its neighbours lend it, and so has no better voice than they have.
    const lenders =
      field.matchOf(id) > 0
        ? []
        : [id - 1, id + 1, id - 2, id + 2].filter((near) => field.matchOf(near) > 0);
    const lent =
      lenders.length > 0
        ? Math.max(...lenders.map((near) => voices.get(near) ?? VOICES.assistant))
        : 1;
    return weight * Math.min(VOICES[provenance], lent);
  };
}

/** An agent writes far more than the user types, so a match in the user's few words is seldom chance. */
export const typed: Signal<ReadCandidate> =
  () =>
  ({ provenance, episode }) =>
    Number(provenance === 'user' && episode.content.length < TYPED_CHARACTERS);

/** Said by the person whom the question names. */
export const speaker: Signal = ({ search: { query } }) =>
  query.speakers.length > 0
    ? ({ name = '' }) => Number(query.speakers.includes(name.toLowerCase().split(' ')[0] ?? ''))
    : undefined;

/** A thread's first message says what it is for. Every short file is all opening, so there it says nothing. */
export const opening: Signal =
  () =>
  ({ id, provenance }) =>
    Number(positionOf(id) === 0 && provenance !== 'data');
