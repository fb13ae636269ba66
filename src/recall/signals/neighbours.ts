import type { Episode } from '../../archive/episodes.js';
import { addScore, type Scores } from '../keywords.js';
import { SHARES } from '../weights.js';

/** What a turn passes on to the turn at each distance after it. Ids within a thread are consecutive. */
const SPREAD = [
  [0, 1],
  [1, SHARES.previousTurn],
  [-1, SHARES.nextTurn],
  [2, SHARES.secondNeighbour],
  [-2, SHARES.secondNeighbour],
] as const;

/** A reply rarely repeats the words of its question, so a turn inherits part of the scores around it. */
export function withNeighbours(own: Scores): Scores {
  const spread: Scores = new Map();
  for (const [id, score] of own)
    for (const [distance, share] of SPREAD) addScore(spread, id + distance, score * share);
  return spread;
}

/** Whether a turn with none of the words is one half of an exchange whose other half has them. */
export function answersAMatch(
  episode: Episode,
  own: Scores,
  loaded: ReadonlyMap<number, Episode>,
): boolean {
  return [episode.id - 1, episode.id + 1].some((id) => {
    const other = loaded.get(id);
    return own.has(id) && (other?.role !== episode.role || other.name !== episode.name);
  });
}
