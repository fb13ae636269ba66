import { threadIdOf } from '../../archive/addresses.js';
import { taskAt } from '../../graph/tasks.js';
import type { ReadCandidate, Signal } from '../field.js';
import { matchText, totalWeight } from '../keywords.js';

/** Its task's title and conclusions have the question's words. */
export const task: Signal<ReadCandidate> = (field, candidates) => {
  const ofTasks = new Map<number, number>();
  const matchOf = ({ episode }: ReadCandidate): number => {
    const own = taskAt(field.search.store, threadIdOf(episode.id), episode);
    if (!own) return 0;
    const text = [own.title, ...own.notes.map((note) => note.text)].join('\n');
    const match = ofTasks.get(own.id) ?? totalWeight(matchText(text, field.postings).found);
    ofTasks.set(own.id, match);
    return match;
  };
  const matches = new Map(
    candidates
      .filter(({ id }) => field.seeksAnswerIn(threadIdOf(id)))
      .map((each) => [each.id, matchOf(each)]),
  );
  const best = Math.max(0, ...matches.values());
  return best > 0 ? ({ id }) => (matches.get(id) ?? 0) / best : undefined;
};
