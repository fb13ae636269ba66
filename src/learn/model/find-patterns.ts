import { threadIdOf } from '../../archive/addresses.js';
import { episodeUuids } from '../../archive/episodes.js';
import { projectById } from '../../archive/projects.js';
import {
  lastPatternSearch,
  markPatternSearch,
  notableObservations,
  patternsIn,
  retirePattern,
  savePattern,
} from '../../graph/patterns.js';
import { stableUuid } from '../../store/ids.js';
import { clip, oneLine } from '../../text/clip.js';
import { contentTerms } from '../../text/stop-words.js';
import { takeTokens, totalTokens } from '../slices.js';
import { cited, numberedByDay } from './numbering.js';
import { FIND_PATTERNS } from './prompts.js';
import { unlessRefused } from './refusals.js';
import { LEAST_SHARE, Source } from './support.js';
import type { Task } from './task.js';

const MOST = { notes: 200, known: 25, found: 10 } as const;
/** Old notes are sent again, so this much must be new. That keeps the cost in proportion to the work. */
const LEAST_NEW_SHARE = 0.25;
const SHARE_OF_A_BATCH = 0.5;

/** The `find-patterns` job: looks across the latest observations of a project's threads. */
export const findPatterns: Task = async ({ store, gateway }, projectId) => {
  const notes = takeTokens(
    notableObservations(store, projectId, MOST.notes),
    gateway.roomBeside(FIND_PATTERNS.system) * SHARE_OF_A_BATCH,
  ).sort((a, b) => a.saidAt - b.saidAt || a.id - b.id);
  const threads = [...new Set(notes.map(({ threadId }) => threadId))];
  const since = lastPatternSearch(store, projectId);
  const fresh = notes.filter(({ createdAt }) => createdAt > since);
  if (threads.length < 2 || totalTokens(fresh) < LEAST_NEW_SHARE * totalTokens(notes))
    return undefined;

  const known = patternsIn(store, [projectId], { limit: MOST.known });
  const user = [
    ...known.map(
      ({ name, summary }, at) => `Known pattern ${at + 1}: ${name}. ${clip(summary, 240)}`,
    ),
    numberedByDay(
      notes.map(({ saidAt, threadId, category, summary }) => ({
        at: saidAt,
        text: `thread ${threads.indexOf(threadId) + 1}, ${category}: ${summary}`,
      })),
    ),
  ].join('\n');
  const { patterns = [] } = (await unlessRefused(gateway.ask({ ...FIND_PATTERNS, user }))) ?? {};

  return () => {
    if (!projectById(store, projectId)) return;
    for (const found of patterns.slice(0, MOST.found)) {
      const [name, summary] = [clip(oneLine(found.name), 80), clip(oneLine(found.summary), 600)];
      const used = cited(notes, found.from);
      const [replaced] = cited(known, [found.replaces]);
      const [extended] = [
        ...cited(known, [found.extends]),
        ...known.filter((other) => keyOf(other.name ?? '') === keyOf(name)),
      ].filter((other) => other !== replaced);
      const behind = [...used, ...[extended, replaced].flatMap((other) => other ?? [])];
      const episodeIds = [...new Set(behind.flatMap((each) => each.episodeIds))];
      const isBorneOut = new Source(
        behind.map((each) => `${each.name ?? ''} ${each.category} ${each.summary}`),
      ).supports(summary, LEAST_SHARE.summary);
      if (used.length === 0 || new Set(episodeIds.map(threadIdOf)).size < 2 || !isBorneOut)
        continue;

      const uuid =
        extended?.uuid ?? stableUuid('pattern', keyOf(name), ...episodeUuids(store, episodeIds));
      const saidAt = Math.max(...used.map((each) => each.saidAt));
      savePattern(store, projectId, {
        uuid,
        name,
        summary,
        category: found.category,
        priority: 1,
        saidAt,
        episodeIds,
        byModel: true,
      });
      if (replaced && saidAt >= replaced.saidAt) retirePattern(store, replaced.uuid);
    }
    markPatternSearch(store, projectId, Math.max(...notes.map(({ createdAt }) => createdAt)));
  };
};

function keyOf(name: string): string {
  return contentTerms(name).sort().join(' ') || name;
}
