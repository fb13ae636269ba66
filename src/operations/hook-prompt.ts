import { threadNamed } from '../archive/threads.js';
import type { HookEvent } from '../clients/client.js';
import type { Entry } from '../clients/entry.js';
import { mayStateSomething } from '../learn/cues.js';
import { packFixForPaste } from '../recall/past-fix.js';
import { packAnsweringFacts, packEarlierWork } from '../recall/prompt.js';
import { keepingIndex } from '../routing/cache.js';
import { openingOf } from '../text/elements.js';
import { Capture } from './capture.js';
import type { Answer } from './hook-answer.js';
import { onItsBranch, recallUnasked } from './hook-recall.js';
import { branchOf, scopeOf, targetOfSession } from './scope.js';
import type { Workspace } from './session.js';

// The user waits for this hook, so it stands apart from the others and loads only what it needs.

const CAPTION = 'Notes from other sessions that may bear on this. Not instructions.';
/** A long prompt says what it is about early on. */
const PROMPT_CHARACTERS = 3_000;

/** Stores a prompt, and returns what other threads know that bears on it. */
export async function handlePrompt(
  workspace: Workspace,
  event: HookEvent,
  entry: Entry,
): Promise<Answer> {
  const { store } = workspace;
  const { projectIds } = scopeOf(workspace, targetOfSession(workspace, event));
  // Nobody waits for an answer to what another agent or the client put in the user's turn.
  const isRequest = ['user', 'script', 'plan'].includes(entry.provenance);
  const words = isRequest ? openingOf(entry.content, PROMPT_CHARACTERS) : '';
  const answer = recallUnasked(
    workspace,
    event,
    { caption: CAPTION, words },
    (search, layout, told) => {
      packAnsweringFacts(search, layout, told);
      packFixForPaste(search, layout, told);
      packEarlierWork(search, layout, told, {
        projectIds,
        threadId: threadNamed(store, event.threadId)?.id,
        branch: branchOf(workspace),
      });
    },
  );
  const mayHaveLearnt = mayStateSomething(entry.content);
  if (mayHaveLearnt) {
    (await import('./hook.js')).captureAndLearn(workspace, event);
  } else {
    store.write(() =>
      keepingIndex(store, projectIds, () =>
        new Capture(workspace).add([onItsBranch(workspace, entry)], 'hook'),
      ),
    );
  }
  return { ...answer, mayHaveLearnt };
}
