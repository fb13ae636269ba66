import { passageIndex } from '../store/keyword-index.js';
import type { Store } from '../store/store.js';
import type { Conclusion } from './conclusions.js';
import { rarity } from './keywords.js';
import { SELECTION } from './weights.js';

/** Gives out conclusions one at a time, each the one that adds most to those before it, for its length. */
export class Selection {
  private readonly waiting: Set<Conclusion>;
  /** What the good candidates keep saying, in the question's words or not, is most often the answer. */
  private readonly salience = new Map<string, number>();
  private readonly threads = new Set<string>();

  constructor(
    store: Store,
    conclusions: readonly Conclusion[],
    passageCount: number,
    tokens: number,
  ) {
    const ranked = conclusions.toSorted((a, b) => b.worth - a.worth);
    const least = (ranked[0]?.worth ?? 0) * SELECTION.leastOfBest;
    const best = ranked
      .slice(0, SELECTION.candidates + tokens / 10)
      .filter(({ worth }) => worth >= least);
    this.waiting = new Set(best);
    for (const { terms, worth } of best)
      for (const term of terms) this.salience.set(term, (this.salience.get(term) ?? 0) + worth);
    for (const [term, weight] of this.salience) {
      const rows = passageIndex.find(store, [[term]], SELECTION.rowsCounted).length;
      const matches = rows < SELECTION.rowsCounted ? rows : Math.max(rows, passageCount / 20);
      this.salience.set(term, weight * rarity(matches, passageCount));
    }
  }

  next(): Conclusion | undefined {
    let [best, most]: [Conclusion | undefined, number] = [undefined, 0];
    for (const each of this.waiting) {
      const gain = this.gainOf(each);
      if (gain > most) [best, most] = [each, gain];
    }
    if (best) this.waiting.delete(best);
    return best;
  }

  /** Call it for one that found room. */
  take({ episode, terms }: Conclusion): void {
    this.threads.add(episode.threadName);
    for (const term of terms)
      this.salience.set(term, (this.salience.get(term) ?? 0) * SELECTION.onceSaid);
    for (const other of this.waiting) {
      const added = other.terms.filter((term) => !terms.includes(term));
      // Another number makes another statement, and may be the later value.
      const isRepeat =
        added.length <= other.terms.length * SELECTION.mostNewInARepeat &&
        !added.some((term) => /^\d+$/.test(term));
      if (isRepeat) this.waiting.delete(other);
    }
  }

  private gainOf({ episode, text, terms, worth }: Conclusion): number {
    const { line, heading, power } = SELECTION.cost;
    const news = terms.reduce((sum, term) => sum + (this.salience.get(term) ?? 0), 0);
    const tokens =
      Buffer.byteLength(text) / 4 + line + (this.threads.has(episode.threadName) ? 0 : heading);
    return (worth * news) / tokens ** power;
  }
}
