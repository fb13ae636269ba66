import type { PassageCorpus } from '../archive/corpus.js';
import { passageIndex } from '../store/keyword-index.js';
import { isStopWord } from '../text/stop-words.js';
import { termsOfWord } from '../text/terms.js';
import { lookUp, rarity, type Posting } from './keywords.js';
import type { Search } from './search.js';
import { highestOf, sharesOf, type Shares } from './shares.js';
import { STAND_INS } from './weights.js';

/** A query word, and how far each passage has it: 1 for the word itself, less for a stand-in. */
export interface WordMatch {
  readonly posting: Posting;
  readonly shares: Shares;
}

/** A term that may be said in place of a query word. */
interface StandIn {
  readonly term: string;
  readonly share: number;
}

/** What the keyword index alone knows of a question. */
export function matchWords(search: Search, corpus: PassageCorpus): WordMatch[] {
  const { store, query, effort } = search;
  const postings = lookUp(store, passageIndex, query.words, corpus, effort.postings(corpus.size));
  const mostRows =
    corpus.size > STAND_INS.largeCorpus ? corpus.size * STAND_INS.shareOfRows : Infinity;
  // A prefix cannot be sampled: the index reads all its rows before it gives the first.
  const isRare = (term: string, posting: Posting): boolean =>
    mostRows === Infinity ||
    (term.endsWith('*')
      ? posting.matches
      : passageIndex.estimate(store, [[term]], corpus.lastId).rows) < mostRows;
  // A long text has words enough, and a word too common to look up needs no help.
  const widened = postings
    .filter(({ ids, matches }) => !query.isLong && ids.length === matches)
    .sort((a, b) => b.weight - a.weight)
    .slice(0, STAND_INS.widened);

  return postings.map((posting) => {
    const standIns = (widened.includes(posting) ? standInsFor(posting, search) : []).flatMap(
      ({ term, share }) => {
        if (!isRare(term, posting)) return [];
        const ids = corpus.keep(passageIndex.find(store, [[term]]));
        // A commoner word tells less than the one that was asked for.
        const worth = rarity(ids.length, corpus.size) / rarity(posting.matches || 1, corpus.size);
        return sharesOf(ids, share * Math.min(1, worth));
      },
    );
    return { posting, shares: highestOf([sharesOf(posting.ids, 1), ...standIns]) };
  });
}

/** Longer forms of a word ("auth" for "authentication"), and what the model finds nearest to it. */
function standInsFor({ text, spellings }: Posting, { meaning }: Search): StandIn[] {
  if (!/^[A-Za-z][a-z]{2,}$/.test(text)) return [];
  const [stem = ''] = spellings[0] ?? [];
  const similar = meaning?.words?.nearest(text.toLowerCase()) ?? [];
  // Against the last of the list, since a raw cosine means something else in each model.
  const floor = similar.at(-1)?.similarity ?? 0;
  const seen = new Set(spellings.flat());
  const near = similar.flatMap(({ word, similarity }) => {
    const [term = ''] = termsOfWord(word);
    if (seen.has(term) || isStopWord(word)) return [];
    seen.add(term);
    return { term, share: (STAND_INS.nearest * (similarity - floor)) / (1 - floor || 1) };
  });
  const longer =
    stem.length >= STAND_INS.shortestStem
      ? [{ term: `${stem}*`, share: STAND_INS.longerForm }]
      : [];
  return [...longer, ...near.slice(0, STAND_INS.mostWords)].filter(({ share }) => share > 0);
}
