import { communitiesOf } from '../../graph/communities.js';
import { entitiesById } from '../../graph/entities.js';
import { factsAbout } from '../../graph/facts.js';
import {
  entityIdsWithFacts,
  saveSummary,
  stillHolds,
  summaryOf,
  type Summary,
} from '../../graph/summaries.js';
import { poorAnswer } from '../../models/language-model.js';
import { enqueuePaid } from '../../store/jobs.js';
import { clip, oneLine } from '../../text/clip.js';
import { countTokens } from '../../text/tokens.js';
import { DAY } from '../../time.js';
import { takeTokens } from '../slices.js';
import { numbered } from './numbering.js';
import { SUMMARISE } from './prompts.js';
import { askAboutLeading } from './refusals.js';
import { LEAST_SHARE, Source } from './support.js';
import type { Task } from './task.js';

/** Up to three facts are their own summary. */
const FACTS = { least: 4, most: 15 } as const;
const MOST_SUBJECTS = { entities: 60, communities: 20, inACall: 20 } as const;
const CHANGED_ENOUGH = { facts: 2, share: 0.3 } as const;
const OVERDUE_MS = 7 * DAY;
const LONGEST_SUMMARY = 600;

/** Whether a summary is worth a call, given the facts that it would now be made from. */
function needsRefresh(
  summary: Summary | undefined,
  factIds: readonly number[],
  isReversed: boolean,
  now: number,
): boolean {
  if (factIds.length < FACTS.least) return false;
  if (!summary || isReversed) return true;
  const added = factIds.filter((id) => !summary.factIds.includes(id)).length;
  const isChangedEnough =
    added >= Math.max(CHANGED_ENOUGH.facts, CHANGED_ENOUGH.share * summary.factIds.length);
  return isChangedEnough || (added > 0 && now - summary.madeAt > OVERDUE_MS);
}

/** The `summarise` job: the entities and communities of a project that need it, many to a call. */
export const summarise: Task = async ({ store, gateway }, projectId) => {
  const view = { projectIds: [projectId], at: Date.now() };
  const entities = entitiesById(
    store,
    entityIdsWithFacts(store, projectId, FACTS.least, MOST_SUBJECTS.entities),
  );
  const due = [
    ...entities.map((entity) => ({
      kind: 'entity' as const,
      name: entity.name,
      members: [entity],
    })),
    ...communitiesOf(store, [projectId])
      .slice(0, MOST_SUBJECTS.communities)
      .map((community) => ({ kind: 'community' as const, ...community })),
  ].flatMap(({ kind, name, members }) => {
    const subject = { kind, entityId: members[0]?.id ?? 0 };
    const facts = factsAbout(
      store,
      members.map(({ id }) => id),
      view,
      FACTS.most,
    );
    const factIds = facts.map(({ id }) => id);
    const known = summaryOf(store, subject, projectId);
    const isReversed = known !== undefined && !stillHolds(store, known, view.at);
    if (!needsRefresh(known, factIds, isReversed, view.at)) return [];
    const text = [name, ...facts.map((fact) => `- ${clip(oneLine(fact.text), 240)}`)].join('\n');
    return { subject, factIds, text, tokens: countTokens(text) };
  });
  const fitting = takeTokens(
    due.slice(0, MOST_SUBJECTS.inACall),
    gateway.roomBeside(SUMMARISE.system),
  );
  if (fitting.length === 0) return undefined;
  const { asked, reply } = await askAboutLeading(fitting, (some) =>
    gateway.ask({ ...SUMMARISE, user: numbered(some.map(({ text }) => text)) }),
  );
  if (reply && !reply.summaries.some(({ subject }) => asked[subject - 1]))
    throw poorAnswer('The language model wrote none of the summaries that it was asked for');

  return () => {
    asked.forEach(({ subject, factIds, text: facts }, at) => {
      const written = clip(
        oneLine(reply?.summaries.find((each) => each.subject === at + 1)?.summary ?? ''),
        LONGEST_SUMMARY,
      );
      // An empty one is never shown, and keeps the same facts from being paid for again.
      const text = new Source([facts]).supports(written, LEAST_SHARE.summary) ? written : '';
      saveSummary(store, subject, projectId, { text, factIds, madeAt: view.at });
    });
    if (due.length > asked.length) enqueuePaid(store, { kind: 'summarise', subject: projectId });
  };
};
