import { DEFAULTS } from '../api/limits.js';
import type { ClassifyResult, StandaloneQuestionResult } from '../api/model-results.js';
import type { Checked, classifyRequest, standaloneQuestionRequest } from '../api/requests.js';
import { episodesBefore } from '../archive/episodes.js';
import { requireThread } from '../archive/threads.js';
import { quote, ThreadloreError } from '../errors.js';
import { speakerOf } from '../learn/model/batch.js';
import { piecesOf } from '../learn/model/pieces.js';
import { CLASSIFY, STANDALONE_QUESTION } from '../learn/model/prompts.js';
import type { Tools } from '../learn/model/task.js';
import { takeTokens } from '../learn/slices.js';
import { clip, oneLine } from '../text/clip.js';
import { countTokens } from '../text/tokens.js';
import { requireModel } from './model-status.js';
import { readScope } from './scope.js';
import type { Session } from './session.js';

// Questions about a thread's last messages, for a caller who waits. Nothing is stored.

type Request = Checked<typeof standaloneQuestionRequest>;

const LONGEST_QUESTION = 2_000;

export async function classify(
  session: Session,
  request: Checked<typeof classifyRequest>,
): Promise<ClassifyResult> {
  const tools = await requireModel(session, 'Classifying');
  const { instruction } = request;
  const labels = [...new Set(request.labels)];
  const task = `${instruction ? `${oneLine(instruction)}\n` : ''}Labels: ${JSON.stringify(labels)}`;
  const user = `${task}\n\n${lastMessages(session, tools, request)}`;
  return tools.gateway.ask({
    system: CLASSIFY.system,
    reply: CLASSIFY.reply(labels),
    user,
    isUrgent: true,
  });
}

export async function standaloneQuestion(
  session: Session,
  request: Request,
): Promise<StandaloneQuestionResult> {
  const tools = await requireModel(session, 'Writing a standalone question');
  const { question } = await tools.gateway.ask({
    ...STANDALONE_QUESTION,
    user: lastMessages(session, tools, request),
    isUrgent: true,
  });
  return { question: clip(question, LONGEST_QUESTION) };
}

/** As much of them as fits in one call, from the end. */
export function lastMessages(
  session: Session,
  { store, gateway }: Tools,
  { threadId, lastN = DEFAULTS.lastMessages, project }: Request,
): string {
  if (project !== undefined) readScope(session, project);
  const lines = episodesBefore(store, requireThread(store, threadId).id, lastN).flatMap((episode) =>
    piecesOf(episode).map((piece, at) => (at === 0 ? `${speakerOf(episode)}: ${piece}` : piece)),
  );
  if (lines.length === 0)
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      `Thread ${quote(threadId)} has no messages. Add some with memory_add_messages first.`,
    );
  return takeTokens(
    lines.reverse().map((text) => ({ text, tokens: countTokens(text) })),
    gateway.roomBeside(''),
  )
    .reverse()
    .map(({ text }) => text)
    .join('\n');
}
