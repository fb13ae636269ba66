import { isAbsolute } from 'node:path';
import { redact } from './archive/redact.js';
import type { HookEvent, HookReply } from './clients/client.js';
import { clientNamed } from './clients/clients.js';
import { logHookRun } from './clients/hook-log.js';
import { embedded, text } from './clients/json.js';
import { isOff, isSessionOff } from './config/pause.js';
import { findHome, loadSettings } from './config/settings.js';
import { messageOf } from './errors.js';
import { answerEvent } from './operations/hook-answer.js';
import { explainFailure } from './store/failures.js';
import { openStore } from './store/open.js';

// The facade for hooks. It stands apart from memory.ts so that a hook loads no schema, SDK or graph.

/** Longer than another process holds the lock in ordinary work, shorter than a person notices. */
const LOCK_WAIT_MS = 300;

/** Answers one hook. It never throws: a failure is left for `doctor`, and the model is told nothing. */
export async function runHook(client: string, input: string, givenHome?: string): Promise<string> {
  const hooks = clientNamed(client)?.hooks;
  if (!hooks) return '';
  const home = findHome(givenHome);
  const payload = embedded(input);
  const name = /^\w{1,40}$/.exec(text(payload.hook_event_name) ?? '')?.[0] ?? 'hook';
  // A client that borrows these hooks is heard, if we know its payloads, but gets its answer from its own.
  const borrower = hooks.borrower?.(payload);
  const dialect = borrower === undefined ? hooks : clientNamed(borrower)?.hooks;
  if (!dialect) return '';
  let reply: HookReply = {};
  let error: string | undefined;
  try {
    const event = dialect.parse(payload);
    if (!event) throw new Error("Its input was not the client's JSON with a session id.");
    if (isSessionOff()) (await import('./clients/off-sessions.js')).noteOffSession(home, event);
    if (!isOff(home))
      reply = await replyTo({ ...event, isEcho: borrower !== undefined }, borrower ?? client, home);
  } catch (failure) {
    error = redact(messageOf(failure));
  }
  if (borrower !== undefined) return '';
  logHookRun(home, client, { event: name, at: Date.now(), error });
  return hooks.answer(name, reply);
}

async function replyTo(event: HookEvent, source: string, home: string): Promise<HookReply> {
  const settings = loadSettings(home);
  // A transcript backs up what a hook writes, so a hook need not wait for the disk.
  const store = openStore(home, { lockWaitMs: LOCK_WAIT_MS, isDurable: false });
  try {
    if (event.command)
      (await import('./clients/typed-command.js')).leaveTypedCommand(home, event.command);
    const folder = event.cwd !== undefined && isAbsolute(event.cwd) ? event.cwd : process.cwd();
    const { project: pinnedProject, observeThreshold, exclude } = settings;
    const hasModel = (): boolean => settings.llm !== 'none';
    const workspace = { store, folder, source, pinnedProject, observeThreshold, exclude, hasModel };
    const answer = await answerEvent(workspace, event, { countsRoughly: true });
    const { context, recalled, mayHaveLearnt } = answer;
    if (settings.notices === 'off' || !(recalled || mayHaveLearnt)) return { context };
    const notice = await import('./operations/hook-notice.js')
      .then(({ noticeOf }) => noticeOf(store, event, answer))
      // The session now counts as told, so the model must get its notes even if the store has been locked since.
      .catch(() => undefined);
    return { context, notice };
  } catch (failure) {
    throw explainFailure(failure, store.path);
  } finally {
    store.close();
  }
}
