import { termsInFormat1 } from '../store/format-1-terms.js';
import { passageIndex } from '../store/keyword-index.js';
import type { Store } from '../store/store.js';
import { inflectionsOf } from '../text/inflection.js';
import { isStopWord } from '../text/stop-words.js';
import { isForeign } from '../text/subject-words.js';
import { isUnspaced, wordsOf } from '../text/terms.js';
import { rankInEnglish } from '../text/tokens.js';
import type { Query } from './query.js';
import { INFLECTIONS, TYPOS } from './weights.js';

/** Gives the words of other languages than English the forms of them that the store has. */
export function withInflections(store: Store, query: Query, { guess = false } = {}): Query {
  // A word or two, with no grammar around them, may be in any language.
  const isBare = guess && !wordsOf(query.text).some(isStopWord);
  const mayInflect = (word: string): boolean =>
    isForeign(word, query.languages.length === 0) ||
    (isBare && isForeign(word, false) && rankInEnglish(word) > TYPOS.realWordRank);
  let left: number = INFLECTIONS.mostWords;
  const isIndexOld = passageIndex.isOfFormat1(store);
  const words = query.words.flatMap((word) => {
    const forms = [
      ...(mayInflect(word.text) && left-- > 0
        ? inflectionsOf(word.text, query.languages, (beginning) =>
            passageIndex.termsFrom(store, beginning),
          )
        : []),
      ...(isIndexOld && !isUnspaced(word.text) ? termsInFormat1(word.text).slice(0, 1) : []),
    ];
    if (forms.length === 0) return word;
    const widened = { ...word, spellings: [...word.spellings, ...forms.map((form) => [form])] };
    // It may be a name, of which no other form is meant.
    const isAsWritten = isBare && passageIndex.find(store, word.spellings, 1).length > 0;
    return isAsWritten
      ? [widened, { ...word, emphasis: word.emphasis * INFLECTIONS.asWritten }]
      : widened;
  });
  return { ...query, words };
}
