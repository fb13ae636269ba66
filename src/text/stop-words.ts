import { isUnspaced, termsOfWord, wordsOf } from './terms.js';

/** English function words: they hold a sentence together and say nothing of its subject. */
const STOP_WORDS = new Set(
  `a about above after again against all also am an and any are aren't as at be because been before
  being below between both but by can can't cannot could couldn't did didn't do does doesn't doing
  don't down during each either else ever few for from further had hadn't has hasn't have haven't
  having he her here hers herself him himself his how i if in into is isn't it its itself just let
  many may me might more most much must my myself no nor not now of off on once only onto or other
  our ours ourselves out over own please same shall she should shouldn't so some such than that the
  their theirs them themselves then there these they this those through to too under until up upon
  us very was wasn't we were weren't what when where whether which while who whom whose why will
  with within won't would wouldn't yet you your yours yourself`.split(/\s+/),
);

export function isStopWord(word: string): boolean {
  const plain = word.toLowerCase().replace(/’/g, "'");
  return STOP_WORDS.has(plain.replace(/'(?:s|ve|ll|re|d|m)$/, ''));
}

/** The terms that say what a text is about, in order. An identifier counts once, as a whole. */
export function contentTerms(text: string): string[] {
  return wordsOf(text)
    .filter((word) => !isStopWord(word))
    .flatMap((word) => (isUnspaced(word) ? termsOfWord(word) : termsOfWord(word).slice(0, 1)));
}
