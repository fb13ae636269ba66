import type { DistillResult } from '../api/model-results.js';
import type { Checked, distillRequest } from '../api/requests.js';
import { requireThread, threadById } from '../archive/threads.js';
import { codeOf, messageOf } from '../errors.js';
import { distillNow, lessonsOf } from '../learn/model/distill.js';
import { watchForgetting } from '../learn/model/task.js';
import { jsonBytes } from '../text/budget.js';
import { fitLists } from './fit.js';
import { howToTurnOn } from './model-status.js';
import { readScope } from './scope.js';
import type { Session } from './session.js';
import { asEdge } from './wire.js';

const BY_RULES = 'These lessons were found without a language model.';

export async function distill(
  session: Session,
  request: Checked<typeof distillRequest>,
): Promise<DistillResult> {
  const { store, worker } = session;
  if (request.project !== undefined) readScope(session, request.project);
  const thread = requireThread(store, request.threadId);
  const learntPosition = (): number => threadById(store, thread.id)?.learntPosition ?? 0;
  // Until a slice gets no further: the rules are through the thread, or have failed.
  let before: number;
  do {
    before = learntPosition();
    worker.learnNow([thread.id]);
  } while (learntPosition() > before);

  const tools = await session.model.tools();
  let notice = tools ? undefined : `${BY_RULES} ${howToTurnOn()}`;
  try {
    const hasForgotten = watchForgetting(store);
    const save = tools && (await distillNow(tools, thread));
    store.write(() => {
      if (!hasForgotten()) save?.();
    });
  } catch (error) {
    if (!['MODEL_ERROR', 'LIMIT_EXCEEDED', 'CONFIG_ERROR'].includes(codeOf(error))) throw error;
    notice = `${BY_RULES} ${messageOf(error)}`;
  }
  worker.nudge();
  const lessons = lessonsOf(store, thread.id).map((fact) => asEdge(store, fact));
  return {
    ...fitLists({ lessons }, session.replyBytes.atDefaultLimits - jsonBytes(notice ?? '')),
    ...(notice && { notice }),
  };
}
