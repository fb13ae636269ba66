import { threadIdOf } from '../../archive/addresses.js';
import { episodesById, promptIdsFrom, type Episode } from '../../archive/episodes.js';
import { aliasesOf, projectById, type Project } from '../../archive/projects.js';
import { isReadByTask, studyStates } from '../../archive/studies.js';
import { markDistilled, threadById, type Thread } from '../../archive/threads.js';
import { factIdsStatedIn } from '../../graph/evidence.js';
import { factsById, type Fact } from '../../graph/facts.js';
import { enqueuePaid } from '../../store/jobs.js';
import type { Store } from '../../store/store.js';
import { clip, oneLine } from '../../text/clip.js';
import { countTokens } from '../../text/tokens.js';
import { asSentence } from '../clauses.js';
import { recordFinding } from '../findings.js';
import { withoutForgotten } from '../forgotten.js';
import { idleAt } from '../observer.js';
import { ownSentences } from '../own-words.js';
import { complains } from '../readers/correction.js';
import { takeTokens } from '../slices.js';
import { doubtFact, restated } from './matching.js';
import { DISTILL, type Lesson } from './prompts.js';
import { unlessRefused } from './refusals.js';
import { scheduleWhenQuiet } from './schedule.js';
import { LEAST_SHARE, quotes, reverses, Source } from './support.js';
import type { Task, Tools } from './task.js';

/** What the user wrote, and the end of what they were answering. */
interface Exchange {
  readonly episode: Episode;
  readonly said: string;
  readonly before: string;
  readonly isComplaint: boolean;
  readonly tokens: number;
}

const MOST = {
  prompts: 500,
  lessons: 5,
  known: 20,
  saidCharacters: 800,
  beforeCharacters: 300,
  lessonCharacters: 300,
} as const;
/** Fewer say nothing of how someone works, unless one is a complaint. */
const FEWEST_PROMPTS = 3;
const RATINGS = { rule: 0.85, preference: 0.7 } as const;
const SHARE_OF_A_BATCH = 0.6;

/** The `distill` job: lessons from what a thread has gained, once it has ended or gone idle. */
export const distillEnded: Task = async (tools, threadId) => {
  const { store } = tools;
  const thread = threadById(store, threadId);
  // The call that reads a thread's tasks draws its lessons too.
  if (!thread || isReadByTask(store, threadId)) return undefined;
  if (idleAt(thread) > Date.now())
    return () => enqueuePaid(store, { kind: 'distill', subject: threadId }, idleAt(thread));
  // History that nobody asked the model to read stays unread here too, and so does what it refused.
  const mayRead = (id: number): boolean =>
    [...studyStates(store, [id]).values()].some((state) => state !== 'refused');
  const ids = promptIdsFrom(store, threadId, thread.distilledPosition).slice(-MOST.prompts);
  const exchanges = exchangesOf(store, ids.filter(mayRead), mayRead);
  const isTelling =
    exchanges.length >= FEWEST_PROMPTS || exchanges.some(({ isComplaint }) => isComplaint);
  if (!isTelling) return undefined;
  const save = await unlessRefused(askForLessons(tools, thread, exchanges));
  return save ?? (() => markDistilled(store, threadId, thread.nextPosition));
};

/** The same for the whole of a thread, for a caller who waits. */
export function distillNow(tools: Tools, thread: Thread): Promise<() => void> {
  const ids = promptIdsFrom(tools.store, thread.id, 0).slice(-MOST.prompts);
  return askForLessons(
    tools,
    thread,
    exchangesOf(tools.store, ids, () => true),
    true,
  );
}

/** The rules and preferences that a thread's prompts are evidence for. */
export function lessonsOf(store: Store, threadId: number): Fact[] {
  return factsById(store, factIdsStatedIn(store, promptIdsFrom(store, threadId, 0))).filter(
    ({ kind, invalidAt }) => (kind === 'rule' || kind === 'preference') && invalidAt === null,
  );
}

async function askForLessons(
  { store, gateway }: Tools,
  thread: Thread,
  all: readonly Exchange[],
  isUrgent = false,
): Promise<() => void> {
  const byClaim = all.toReversed().sort((a, b) => Number(b.isComplaint) - Number(a.isComplaint));
  const exchanges = takeTokens(byClaim, gateway.roomBeside(DISTILL.system) * SHARE_OF_A_BATCH).sort(
    (a, b) => a.episode.id - b.episode.id,
  );
  const user = [
    ...lessonsOf(store, thread.id)
      .slice(-MOST.known)
      .map(({ text }) => `Known: ${clip(oneLine(text), 200)}`),
    ...exchanges.map(
      ({ said, before }, at) => `${before && `agent: ${before}\n`}[${at + 1}] user: ${said}`,
    ),
  ].join('\n');
  const { lessons } =
    exchanges.length > 0 ? await gateway.ask({ ...DISTILL, user, isUrgent }) : { lessons: [] };

  return () => {
    const project = projectById(store, threadById(store, thread.id)?.projectId ?? 0);
    if (!project) return;
    recordLessons(store, project, exchanges, lessons.slice(0, MOST.lessons));
    markDistilled(store, thread.id, thread.nextPosition);
    scheduleWhenQuiet(store, project.id, 'resolve');
  };
}

/** Takes into the graph those of a model's lessons that the user's words bear out. */
export function recordLessons(
  store: Store,
  project: Project,
  exchanges: readonly Exchange[],
  lessons: readonly Lesson[],
): void {
  for (const { text: written, quote, kind } of lessons) {
    const text = asSentence(oneLine(written), true);
    const exchange = exchanges.find((each) => quotes(each.said, quote) && teaches(each, text));
    if (!exchange || restated(store, text, lessonsOf(store, threadIdOf(exchange.episode.id))))
      continue;
    const finding = {
      reading: { kind, text, rating: RATINGS[kind] },
      episode: exchange.episode,
      origin: 'wording',
    } as const;
    const fact = recordFinding(store, finding, project, aliasesOf(store, project, 'path'));
    if (fact) doubtFact(store, fact, project.id);
  }
}

/** "Never do that again!" takes its subject from the turn before. It can only forbid that, never order it. */
function teaches({ said, before, isComplaint }: Exchange, lesson: string): boolean {
  if (lesson.length > MOST.lessonCharacters || reverses(lesson, said)) return false;
  if (new Source([said]).supports(lesson, LEAST_SHARE.summary)) return true;
  const isBan = /^(?:never|do not|don't|stop|avoid|ask (?:first|before))\b/i.test(lesson);
  return isComplaint && isBan && new Source([said, before]).supports(lesson, LEAST_SHARE.fact);
}

export function exchangesOf(
  store: Store,
  promptIds: readonly number[],
  mayRead: (id: number) => boolean,
): Exchange[] {
  return promptIds.flatMap((id) => {
    const episodes = episodesById(store, [id - 1, id]).map((each) => withoutForgotten(store, each));
    const episode = episodes.find((each) => each.id === id);
    const reply = episodes.find(
      (each) => each.provenance === 'assistant' && each.learn && mayRead(each.id),
    );
    const own = ownSentences(episode?.content ?? '');
    const [said, before] = [
      clip(own.join(' '), MOST.saidCharacters),
      oneLine(reply?.content.slice(-MOST.beforeCharacters) ?? ''),
    ];
    return episode && said
      ? {
          episode,
          said,
          before,
          isComplaint: complains(own),
          tokens: countTokens(said + before) + 8,
        }
      : [];
  });
}
