import { episodesById, type Episode } from '../archive/episodes.js';
import { noteCorrection } from '../graph/corrections.js';
import { digest } from '../store/ids.js';
import type { Store } from '../store/store.js';
import { contentTerms } from '../text/stop-words.js';
import { correctionsOf } from './extract.js';
import type { Finding } from './findings.js';

/** "No, don't add comments" may be about one change. Said a second time in a project, it is a rule. */
export function repeatedCorrections(store: Store, episode: Episode): Finding[] {
  return correctionsOf(episode)
    .filter(({ isSure }) => !isSure)
    .flatMap((reading) => {
      // The stemmer makes "ad" of "adding", and leaves "add".
      const terms = contentTerms(reading.text.replace(/^Stop /, '')).map((term) =>
        term.replace(/(.)\1$/, '$1'),
      );
      const ids = terms.length > 1 ? noteCorrection(store, digest(...terms), episode) : [];
      return ids.length > 1
        ? episodesById(store, ids).map((each) => ({ reading, episode: each }))
        : [];
    });
}
