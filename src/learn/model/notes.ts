import type { NewObservation } from '../../graph/observations.js';
import { clip, oneLine } from '../../text/clip.js';
import { countTokens } from '../../text/tokens.js';
import { takeTokens } from '../slices.js';
import { speakerOf, type ShownMessage } from './batch.js';
import { cited } from './numbering.js';
import { readsAsAnOrder } from './orders.js';
import type { StudyReply } from './prompts.js';
import { LEAST_SHARE, Source } from './support.js';

/** A message, or an earlier observation. */
interface Noted {
  readonly text: string;
  readonly at: number;
  /** Whether an order in it is the user's. */
  readonly mayOrder: boolean;
  readonly episodeIds: readonly number[];
}

const LONGEST_OBSERVATION = 500;

export function notedIn({ episode, text, original }: ShownMessage): Noted {
  return {
    text: `${speakerOf(episode)} ${original ?? text}`,
    at: episode.saidAt,
    mayOrder: episode.provenance === 'user',
    episodeIds: [episode.id],
  };
}

/** Those of a model's observations that their sources bear out, the most important as far as `tokens` go. */
export function observationsFrom(
  given: StudyReply['observations'],
  sources: readonly Noted[],
  tokens: number,
): NewObservation[] {
  const sound = given.flatMap(({ category, priority, summary: written, from }) => {
    const used = cited(
      sources,
      from.toSorted((a, b) => a - b),
    );
    const summary = clip(oneLine(written), LONGEST_OBSERVATION);
    if (
      !used[0] ||
      !new Source(used.map(({ text }) => text)).supports(summary, LEAST_SHARE.summary)
    )
      return [];
    if (!used.some(({ mayOrder }) => mayOrder) && category !== 'open' && readsAsAnOrder(summary))
      return [];
    return {
      category,
      priority: Math.min(3, Math.max(1, Math.round(priority))),
      summary,
      saidAt: used[0].at,
      episodeIds: [...new Set(used.flatMap(({ episodeIds }) => episodeIds))],
      byModel: true,
      tokens: countTokens(summary),
    };
  });
  const kept = new Set(
    takeTokens(
      sound.toSorted((a, b) => a.priority - b.priority),
      tokens,
    ),
  );
  return sound.filter((observation) => kept.has(observation));
}
