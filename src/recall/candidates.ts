import {
  episodeIdOf,
  isUsersPassage,
  threadIdOf,
  threadIdOfPassage,
} from '../archive/addresses.js';
import { episodeHeads, promptIdsBetween } from '../archive/episodes.js';
import { placesOfTop } from '../text/top.js';
import type { Candidate, Field } from './field.js';
import { REACH } from './signals/neighbours.js';
import { CANDIDATES, MEANING, SIGNALS, VOICES } from './weights.js';

/** The episodes that are worth a look: by their words, their neighbours' words, their meaning and their date. */
export function gather(field: Field): number[] {
  const { search, passages, unit, likenesses, timing } = field;
  const { store, view, effort } = search;
  const best = (scores: Float32Array, share: number, idAt: (at: number) => number): number[] =>
    placesOfTop(scores, Math.ceil(effort.candidates * share)).map(idAt);

  const rough = new Float32Array(passages.ids.length);
  for (let at = 0; at < rough.length; at++) {
    const match =
      ((SIGNALS.words + SIGNALS.surroundings + SIGNALS.wording) * (passages.values[at] ?? 0)) /
      unit;
    rough[at] = match + priorOf(field, passages.ids[at] ?? 0);
  }
  const matching = best(rough, 1, (at) => episodeIdOf(passages.ids[at] ?? 0));
  const neighbours = matching
    .slice(0, effort.candidates * CANDIDATES.withNeighbours)
    .flatMap((id) => Array.from({ length: 2 * REACH + 1 }, (_, step) => id - REACH + step));

  const likes = [...(likenesses?.episodes.values() ?? [])];
  const alike = best(
    Float32Array.from(
      likes,
      ({ passageId, likeness }) =>
        (CANDIDATES.meaning * likeness) / MEANING.close + priorOf(field, passageId),
    ),
    CANDIDATES.byMeaning,
    (at) => episodeIdOf(likes[at]?.passageId ?? 0),
  );
  const dated = timing.periods.flatMap(({ from, to }) =>
    promptIdsBetween(store, view.projectIds, from, to, CANDIDATES.byDate),
  );
  return [...matching, ...neighbours, ...alike, ...dated];
}

/** Those with the most of the words, whoever said them. An exact match is among these. */
export function bestByWords({ passages, search }: Field): number[] {
  const { filters, effort } = search;
  const allowed = passages.values.map((value, at) =>
    filters.allowsEpisode(episodeIdOf(passages.ids[at] ?? 0)) ? value : -Infinity,
  );
  return placesOfTop(allowed, Math.ceil(effort.shortlist * CANDIDATES.byWordsAlone)).map((at) =>
    episodeIdOf(passages.ids[at] ?? 0),
  );
}

/** Those of some episodes that exist, are in scope and pass the filters. */
export function admit({ corpus, search, likenesses }: Field, ids: Iterable<number>): Candidate[] {
  const distinct = [...new Set(ids)].sort((a, b) => a - b);
  corpus.meet(distinct.map(threadIdOf));
  const allowed = distinct.filter(
    (id) => corpus.sizeOf(threadIdOf(id)) > 0 && search.filters.allowsEpisode(id),
  );
  likenesses?.compare(allowed);
  return episodeHeads(search.store, allowed).map((head) => ({ ...head, signals: {}, points: 0 }));
}

/** The signals that a passage's id alone can tell. */
function priorOf(field: Field, passageId: number): number {
  const { threads, timing, search } = field;
  // Filters come before the cut, or a narrow one would find its rows already gone.
  if (!search.filters.allowsEpisode(episodeIdOf(passageId))) return -Infinity;
  const threadId = threadIdOfPassage(passageId);
  const isHeard =
    isUsersPassage(passageId) || field.seeksAnswerIn(threadId) || search.query.asksAssistant;
  return (
    SIGNALS.thread * (threads[threadId] ?? 0) +
    SIGNALS.date * timing.ofThread(threadId) +
    SIGNALS.voice * (isHeard ? VOICES.user : VOICES.assistant)
  );
}
