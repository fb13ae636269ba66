import type { Episode } from '../archive/episodes.js';
import { anyForgotten, isForgotten } from '../archive/tombstones.js';
import { statementKey } from '../graph/wording.js';
import type { Store } from '../store/store.js';
import { extract } from './extract.js';
import { ownSentences } from './own-words.js';

/** An episode without the sentences whose facts were forgotten, so that no summary repeats them. */
export function withoutForgotten(store: Store, episode: Episode): Episode {
  const statesForgotten = (content: string): boolean =>
    extract({ ...episode, content }).some(({ text }) =>
      isForgotten(store, ['fact', episode.uuid, statementKey(text)]),
    );
  if (!anyForgotten(store)) return episode;
  // A model's wording of a fact does not say which sentences it came from.
  if (isForgotten(store, ['paraphrased', episode.uuid])) return { ...episode, content: '' };
  if (!statesForgotten(episode.content)) {
    // These rules do not find the fact that was forgotten, so any sentence may be the one.
    const isUnknown = !episode.toolCall?.command && isForgotten(store, ['retracted', episode.uuid]);
    return isUnknown ? { ...episode, content: '' } : episode;
  }
  const kept = ownSentences(episode.content)
    .filter((sentence) => !statesForgotten(sentence))
    .join('\n');
  // A fact and its reason can span two sentences, neither of which is the fact by itself.
  return { ...episode, content: statesForgotten(kept) ? '' : kept };
}
