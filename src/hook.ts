import { isAbsolute } from 'node:path';
import type { ClientName } from './api/vocabulary.js';
import { redact } from './archive/redact.js';
import { logHookRun } from './clients/hook-log.js';
import { embedded, text } from './clients/json.js';
import { CLIENTS } from './clients/registry.js';
import { findHome, loadSettings } from './config/settings.js';
import { messageOf } from './errors.js';
import { answerEvent } from './operations/hook-answer.js';
import { explainFailure } from './store/failures.js';
import { openStore } from './store/open.js';

// The facade for hooks. It stands apart from memory.ts so that a hook loads no schema, SDK or graph.

/** Longer than another process holds the lock in ordinary work, shorter than a person notices. */
const LOCK_WAIT_MS = 300;

/** Answers one hook. It never throws: a failure is left for `doctor`, and the model is told nothing. */
export async function runHook(
  client: ClientName,
  input: string,
  givenHome?: string,
): Promise<string> {
  const home = findHome(givenHome);
  const { hooks } = CLIENTS[client];
  const payload = embedded(input);
  const name = /^\w{1,40}$/.exec(text(payload.hook_event_name) ?? '')?.[0] ?? 'hook';
  let context: string | undefined;
  let error: string | undefined;
  try {
    const event = hooks.parse(payload);
    if (!event) throw new Error("Its input was not the client's JSON with a session id.");
    const settings = loadSettings(home);
    // A transcript backs up what a hook writes, so a hook need not wait for the disk.
    const store = openStore(home, { lockWaitMs: LOCK_WAIT_MS, isDurable: false });
    try {
      const folder = event.cwd !== undefined && isAbsolute(event.cwd) ? event.cwd : process.cwd();
      const { project: pinnedProject, observeThreshold, exclude } = settings;
      const workspace = {
        store,
        folder,
        // Cursor runs Claude Code's hooks too.
        source: event.isEcho ? ('cursor' as const) : client,
        pinnedProject,
        observeThreshold,
        exclude,
        hasModel: () => settings.llm !== 'none',
      };
      context = await answerEvent(workspace, event, { countsRoughly: true });
    } catch (failure) {
      throw explainFailure(failure, store.path);
    } finally {
      store.close();
    }
  } catch (failure) {
    error = redact(messageOf(failure));
  }
  // Cursor's runs of another client's hooks say nothing of whether that client runs them.
  if (client === 'cursor' || !('cursor_version' in payload))
    logHookRun(home, client, { event: name, at: Date.now(), error });
  return client !== 'cursor' && 'cursor_version' in payload
    ? ''
    : hooks.answer(name, error === undefined ? context : undefined);
}
