import { dirname } from 'node:path';
import type { AgentEvent } from '../api/events.js';
import { OWNER } from '../archive/episodes.js';
import { redact } from '../archive/redact.js';
import type { HookEvent } from '../clients/client.js';
import {
  firstKept,
  promptEntry,
  replyEntry,
  stepEntry,
  type Entry,
  type Step,
} from '../clients/entry.js';
import { embedded } from '../clients/json.js';
import { stepOf } from '../clients/steps.js';
import { isOff } from '../config/pause.js';
import { messageOf, quote, ThreadloreError } from '../errors.js';
import { answerEvent } from './hook-answer.js';
import { refuseRemote, writeScope } from './scope.js';
import type { Session, Workspace } from './session.js';

/** Does for an agent's event what a hook does for a client's, and tells the listeners. */
export async function emit(session: Session, event: AgentEvent): Promise<{ context?: string }> {
  refuseRemote(session, 'An event, which can name a folder,');
  const { type, role, content, tool, project } = event;
  if (type === 'message' && (role === undefined || content === undefined))
    throw new ThreadloreError('INVALID_ARGUMENT', 'A message needs a role and content. Give both.');
  if (type.startsWith('tool.') && !tool)
    throw new ThreadloreError('INVALID_ARGUMENT', `${type} needs tool. Give its name at least.`);
  // Every event may write, so it gets a write's refusal.
  if (project === '*') writeScope(session, project);

  // A listener is never waited for, and cannot fail the agent.
  for (const listener of session.listeners)
    new Promise((resolve) => resolve(listener(event))).catch((error) =>
      process.emitWarning(`A Threadlore listener failed: ${messageOf(error)}`),
    );
  if (isOff(dirname(session.store.path))) return {};
  const { context } = await answerEvent(workspaceFor(session, event), asHookEvent(event));
  session.worker.nudge();
  return context === undefined ? {} : { context };
}

function workspaceFor(
  session: Session,
  { user, project = session.pinnedProject }: AgentEvent,
): Workspace {
  const workspace = { ...session, source: 'agent' as const, pinnedProject: project };
  if (user === undefined) return workspace;
  if (project === undefined)
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      'With user, give a project too: one for each user, unless they are to share what they say.',
    );
  const remoteUser = redact(user);
  if (remoteUser.trim() === '' || remoteUser === OWNER)
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      `${quote(remoteUser)} cannot be a user. Give a name other than "${OWNER}", or leave user out for the store's owner.`,
    );
  const { store } = session;
  const { id, name } = store.write(() => writeScope(workspace)).project;
  return { ...workspace, store: store.within([id]), pinnedProject: name, remoteUser };
}

function asHookEvent(event: AgentEvent): HookEvent {
  const { type, threadId, cwd, isContinued, subagent } = event;
  const step = type === 'tool.end' ? stepIn(event) : undefined;
  return {
    type,
    threadId,
    cwd,
    isContinued,
    transcripts: [],
    // A subagent's report is its parent's step. Its own steps could not be told from a transcript's later.
    entry: firstKept(entriesIn(event, subagent ? undefined : step)),
    failure:
      step?.command !== undefined && step.hasFailed
        ? { command: step.command, output: step.output ?? '' }
        : undefined,
  };
}

function entriesIn(
  { type, threadId, cwd, id, subagent, role, content = '' }: AgentEvent,
  step: Step | undefined,
): Entry[] {
  const origin = { threadId, cwd, subagent, identity: id && `${threadId} ${id}` };
  if (type === 'message') return (role === 'user' ? promptEntry : replyEntry)(origin, content);
  return step ? stepEntry(origin, step) : [];
}

function stepIn({ tool }: AgentEvent): Step | undefined {
  if (!tool) return undefined;
  const { name, output, exitCode = tool.hasFailed ? 1 : undefined } = tool;
  return stepOf(name, embedded(tool.input), { output, exitCode, hasFailed: Boolean(exitCode) });
}
