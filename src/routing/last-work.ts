import { episodeRange } from '../archive/addresses.js';
import { filesLastChanged, lastSaidBy } from '../archive/episodes.js';
import { recentThreads, shortThreadName } from '../archive/threads.js';
import type { Category } from '../graph/observations.js';
import { highlightsOfSpeech, type Highlight } from '../learn/highlights.js';
import type { Store } from '../store/store.js';

export interface LastWork {
  readonly thread: string;
  readonly at: number;
  readonly asked?: string;
  readonly changed?: string;
  readonly done?: string;
  readonly open?: string;
}

const THREADS_TRIED = 3;
const FILES_NAMED = 3;
const MESSAGES_READ = 6;
const CHARACTERS_READ = 3_000;

/** Where work stopped, read from the messages: the observer may not have seen them yet. */
export function lastWork(
  store: Store,
  projectIds: readonly number[],
  at: number,
): LastWork | undefined {
  for (const thread of recentThreads(store, projectIds, THREADS_TRIED, {
    updatedAt: at + 1,
    id: 0,
  })) {
    const highlights = (['user', 'assistant'] as const)
      .flatMap((provenance) => lastSaidBy(store, thread.id, provenance, MESSAGES_READ))
      .filter(({ learn }) => learn)
      .sort((a, b) => a.id - b.id)
      .flatMap((episode) =>
        highlightsOfSpeech({ ...episode, content: episode.content.slice(0, CHARACTERS_READ) }),
      );

    const request = highlights.findLast(
      ({ category, priority }) => category === 'asked' && priority === 1,
    );
    // What was reported before the last request is no answer to it.
    const since = highlights.filter(
      ({ episodes }) => episodes[0].id >= (request?.episodes[0].id ?? 0),
    );
    const done = firstInLastMessage(since, ['fixed', 'changed']);
    const open = firstInLastMessage(
      since.filter(({ episodes }) => episodes[0].id >= (done?.episodes[0].id ?? 0)),
      ['open'],
    );
    const changed = filesLastChanged(store, episodeRange(thread.id), FILES_NAMED);
    // A question that was merely answered is not work to pick up.
    if (!done && !open && changed.length === 0 && (!request || request.text.endsWith('?')))
      continue;
    return {
      thread: shortThreadName(store, thread.name),
      at: thread.updatedAt,
      asked: request?.text,
      changed: changed.map((path) => path.split('/').slice(-2).join('/')).join(', '),
      done: done?.text,
      open: open?.text,
    };
  }
  return undefined;
}

function firstInLastMessage(
  highlights: readonly Highlight[],
  categories: readonly Category[],
): Highlight | undefined {
  const matching = highlights.filter(({ category }) => categories.includes(category));
  return matching.find(({ episodes }) => episodes[0] === matching.at(-1)?.episodes[0]);
}
