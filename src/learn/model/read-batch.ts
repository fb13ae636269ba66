import type * as z from 'zod';
import { projectById, type Project } from '../../archive/projects.js';
import { markStudied } from '../../archive/studies.js';
import { factIdsStatedIn } from '../../graph/evidence.js';
import { factsById, type Fact } from '../../graph/facts.js';
import { ModelFailure } from '../../models/language-model.js';
import { enqueue } from '../../store/jobs.js';
import type { Store } from '../../store/store.js';
import { clip, oneLine } from '../../text/clip.js';
import { momentSaid } from '../../time.js';
import { isFromWork } from '../work.js';
import { speakerOf, type Batch } from './batch.js';
import { Claims } from './claims.js';
import { doubtFact } from './matching.js';
import { numberedByDay } from './numbering.js';
import { STUDY, type StudyReply } from './prompts.js';
import { scheduleWhenQuiet } from './schedule.js';
import type { Tools } from './task.js';
import { Typing } from './typing.js';

type ReplyShape = z.ZodObject & z.ZodType<StudyReply>;

/** What differs between reading whole messages and reading tasks. */
interface Method<Reply extends ReplyShape> {
  readonly prompt: { readonly system: string; readonly reply: Reply };
  /** How many of the facts that the batch has given already are shown with it. */
  readonly mostKnown: number;
  /** The next batch, of at most `room` tokens and `most` messages. */
  readonly take: (room: number, most: number) => Batch;
  /** A line for the top of the input. */
  readonly ask: (batch: Batch) => string;
  /** Stores what the reply has beyond entities and facts. */
  readonly save: (batch: Batch, reply: z.output<Reply>, project: Project) => void;
}

const MOST_DOUBTED = 25;
/** So that settling doubts stays a small part of the cost. */
const DOUBTS = { least: 12, perToken: 1 / 150 } as const;

/** Has the model read one batch, a smaller one if it must, and resolves to what saves the answer. */
export async function readBatch<Reply extends ReplyShape>(
  { store, gateway, settings }: Tools,
  projectId: number,
  { prompt, mostKnown, take, ask, save }: Method<Reply>,
): Promise<(() => void) | undefined> {
  const project = projectById(store, projectId);
  if (!project) return undefined;
  const typing = await Typing.of(store, settings, projectId);
  const rating = oneLine(settings.ratingInstruction ?? STUDY.rating);
  const system = `${prompt.system}\n\n${typing.describe()}\nRate each fact by this: ${rating}`;
  for (let most = Infinity; ;) {
    const batch = take(gateway.roomBeside(system), most);
    const { shown } = batch;
    if (shown.length === 0) return () => markRead(store, batch);
    const user = [
      `Project: ${project.name}`,
      ask(batch),
      ...factsStatedIn(store, batch)
        .slice(0, mostKnown)
        .map(({ text }) => `Known: ${clip(oneLine(text), 200)}`),
      '',
      numberedByDay(
        shown.map(({ episode, text, heading }) => ({
          at: momentSaid(episode),
          text: `${speakerOf(episode)}: ${text}`,
          heading,
        })),
      ),
    ].join('\n');
    try {
      const reply = await gateway.ask({ system, user, reply: prompt.reply });
      return () => {
        const isRatedForUser = settings.ratingInstruction !== undefined;
        const known = factsStatedIn(store, batch);
        new Claims(store, { project, typing, shown, known, isRatedForUser }).record(reply);
        markRead(store, batch);
        save(batch, reply, project);
        followUp(store, batch, projectId);
      };
    } catch (error) {
      if (!(error instanceof ModelFailure)) throw error;
      if (error.kind === 'too-large' && gateway.shrinkBelow(batch.tokens)) continue;
      if (error.kind !== 'refused') throw error;
      // One message that a content filter stops must not hold up the rest of its thread.
      most = Math.floor(shown.length / 2);
      if (most === 0) return () => markRead(store, batch, shown[0]?.episode.id);
    }
  }
}

function factsStatedIn(store: Store, { shown }: Batch): Fact[] {
  const ids = shown.map(({ episode }) => episode.id);
  return factsById(store, factIdsStatedIn(store, ids)).filter((fact) => !isFromWork(fact));
}

function markRead(store: Store, { progress }: Batch, refusedId?: number): void {
  for (const read of progress)
    markStudied(store, read, read.id === refusedId ? 'refused' : read.isDone ? 'read' : 'waiting');
}

function followUp(store: Store, batch: Batch, projectId: number): void {
  let doubts = Math.max(DOUBTS.least, batch.tokens * DOUBTS.perToken);
  for (const fact of factsStatedIn(store, batch)
    .sort((a, b) => b.rating - a.rating)
    .slice(0, MOST_DOUBTED))
    if (doubts > 0) doubts -= doubtFact(store, fact, projectId);
  enqueue(store, { kind: 'cluster', subject: projectId });
  scheduleWhenQuiet(store, projectId, 'resolve', 'summarise', 'find-patterns');
}
