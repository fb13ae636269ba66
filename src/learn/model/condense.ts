import { threadById } from '../../archive/threads.js';
import { deleteObservations, observationsOf } from '../../graph/observations.js';
import { poorAnswer } from '../../models/language-model.js';
import { enqueuePaid } from '../../store/jobs.js';
import { addToThread } from '../observer.js';
import { REFLECT_PAST_TOKENS } from '../reflector.js';
import { takeTokens, totalTokens } from '../slices.js';
import { observationsFrom } from './notes.js';
import { numberedByDay } from './numbering.js';
import { CONDENSE } from './prompts.js';
import { unlessRefused } from './refusals.js';
import type { Task } from './task.js';

/** Of the tokens that were sent. More would not end, and less has lost the thread. */
const KEPT_SHARE = { least: 0.05, most: 0.4 } as const;
/** The answer is a third of this, and as much again in JSON. */
const SHARE_OF_A_BATCH = 0.6;

/** The `condense` job: the reflector, with a model. */
export const condense: Task = async ({ store, gateway }, threadId) => {
  const thread = threadById(store, threadId);
  const all = observationsOf(store, threadId);
  if (!thread || totalTokens(all) <= REFLECT_PAST_TOKENS) return undefined;
  const oldest = takeTokens(all, gateway.roomBeside(CONDENSE.system) * SHARE_OF_A_BATCH);
  const sources = oldest.map(({ category, summary, saidAt, episodeIds }) => ({
    text: `${category}: ${summary}`,
    at: saidAt,
    mayOrder: true,
    episodeIds,
  }));
  const reply = await unlessRefused(gateway.ask({ ...CONDENSE, user: numberedByDay(sources) }));
  // The reflector does it by rules.
  if (!reply) return undefined;
  const condensed = observationsFrom(
    reply.observations,
    sources,
    totalTokens(oldest) * KEPT_SHARE.most,
  );
  if (
    condensed.reduce((sum, { summary }) => sum + summary.length, 0) <
    KEPT_SHARE.least * sources.reduce((sum, { text }) => sum + text.length, 0)
  )
    throw poorAnswer("The language model's condensed log kept too little of the original");

  return () => {
    const uuids = new Set(oldest.map(({ uuid }) => uuid));
    const still = observationsOf(store, threadId).filter(({ uuid }) => uuids.has(uuid));
    // The reflector may have come first.
    if (still.length === oldest.length) {
      deleteObservations(store, still);
      addToThread(store, thread, condensed);
    }
    enqueuePaid(store, { kind: 'condense', subject: threadId });
  };
};
