import { episodesById, type Episode } from '../../archive/episodes.js';
import type { Study } from '../../archive/studies.js';
import type { Store } from '../../store/store.js';
import { clip, oneLine } from '../../text/clip.js';
import { countTokens } from '../../text/tokens.js';
import { withoutForgotten } from '../forgotten.js';
import { isDense, piecesOf } from './pieces.js';

/** An episode, or some of it, as one numbered message. */
export interface ShownMessage {
  readonly episode: Episode;
  readonly text: string;
  /** Set if `text` is an excerpt, which may be reworded: what the episode itself says. */
  readonly original?: string;
  /** Lines to put above it. Nothing can cite them. */
  readonly heading?: string;
}

export interface Batch {
  readonly shown: readonly ShownMessage[];
  /** How far each episode will have been read. */
  readonly progress: readonly (Study & { isDone: boolean })[];
  /** Of what is shown. */
  readonly tokens: number;
}

export const MOST_MESSAGES = 400;
const DENSE_WEIGHT = 3;
export const LABEL_TOKENS = 5;

/** The leading pieces of what waits that fit in `room` tokens, and always one. */
export function takeBatch(store: Store, waiting: readonly Study[], room: number): Batch {
  const shown: ShownMessage[] = [];
  const progress: Batch['progress'][number][] = [];
  let [tokens, weight] = [0, 0];
  for (const { id, nextPiece: from } of waiting) {
    const [episode] = episodesById(store, [id]).map((stored) => withoutForgotten(store, stored));
    if (!episode) continue;
    const pieces = piecesOf(episode);
    let to = from;
    for (let piece; (piece = pieces[to]) !== undefined; to++) {
      const size = countTokens(piece);
      const cost = LABEL_TOKENS + size * (isDense(episode, piece) ? DENSE_WEIGHT : 1);
      if (weight > 0 && weight + cost > room) break;
      [tokens, weight] = [tokens + size, weight + cost];
    }
    if (to > from) shown.push({ episode, text: pieces.slice(from, to).join('\n') });
    progress.push({ id, nextPiece: to, isDone: to >= pieces.length });
    if (to < pieces.length) break;
  }
  return { shown, progress, tokens };
}

export function speakerOf({ provenance, name }: Episode): string {
  const role = provenance === 'data' ? 'document' : provenance;
  return name ? `${role} ${clip(oneLine(name), 40)}` : role;
}
