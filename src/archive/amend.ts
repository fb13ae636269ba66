import type { Store } from '../store/store.js';
import { countTokens } from '../text/tokens.js';
import { stretchIdOf, threadIdOf } from './addresses.js';
import { isUsers, type Episode } from './episodes.js';
import { replacePassages } from './passages.js';
import { refreshStretch } from './vectors.js';

/** Redacted already. */
export type Amendment = Partial<Pick<Episode, 'provenance' | 'content' | 'toolCall' | 'metadata'>>;

/** Changes a stored episode, with its index entries. Its vectors are made again by the next job. */
export function amendEpisode(store: Store, episode: Episode, amendment: Amendment): Episode {
  const { content = episode.content } = amendment;
  const amended = { ...episode, ...amendment, tokens: countTokens(content) };
  const { id, provenance, tokens, toolCall, metadata } = amended;
  store.run(
    'UPDATE episodes SET provenance = ?, content = ?, tokens = ?, tool_call = ?, metadata = ? WHERE id = ?',
    [provenance, content, tokens, asJson(toolCall), asJson(metadata), id],
  );
  // Taking a long text out of the index is slow, and a passage knows only whether it is the user's.
  if (content === episode.content && isUsers(amended) === isUsers(episode)) {
    if (provenance !== episode.provenance) refreshStretch(store, stretchIdOf(id));
    return amended;
  }

  replacePassages(store, episode, amended);
  store.run('UPDATE threads SET tokens = tokens + ? WHERE id = ?', [
    tokens - episode.tokens,
    threadIdOf(id),
  ]);
  refreshStretch(store, stretchIdOf(id));
  return amended;
}

export function asJson(value: object | undefined): string | null {
  return value ? JSON.stringify(value) : null;
}
