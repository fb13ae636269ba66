import type { HookEvent } from '../clients/client.js';
import type { Entry } from '../clients/entry.js';
import { mayStateSomething } from '../learn/cues.js';
import { packUnasked, subjectOf } from '../recall/prompt.js';
import { keepingIndex } from '../routing/cache.js';
import { Capture } from './capture.js';
import { recallUnasked } from './hook-recall.js';
import { scopeOf, targetOfSession } from './scope.js';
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
): Promise<string | undefined> {
  const { store } = workspace;
  const context = recallUnasked(
    workspace,
    event,
    { caption: CAPTION, words: entry.content.slice(0, PROMPT_CHARACTERS) },
    (search, layout, told) => {
      const query = subjectOf(search.query);
      if (query) packUnasked({ ...search, query }, layout, told);
    },
  );
  if (mayStateSomething(entry.content)) {
    (await import('./hook.js')).captureAndLearn(workspace, event);
  } else {
    const { projectIds } = scopeOf(workspace, targetOfSession(workspace, event));
    store.write(() =>
      keepingIndex(store, projectIds, () => new Capture(workspace).add([entry], 'hook')),
    );
  }
  return context;
}
