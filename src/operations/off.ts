import { dirname } from 'node:path';
import { ourCommand } from '../config/command.js';
import { isSessionOff, pausedSince } from '../config/pause.js';
import { ThreadloreError } from '../errors.js';
import { formatMinute } from '../time.js';
import type { Workspace } from './session.js';

/** Why nothing is stored now, and how to change that. Undefined while memory is on. */
export function whyOff(home: string): string | undefined {
  const since = pausedSince(home);
  if (since !== undefined)
    return `Memory has been paused since ${formatMinute(since)}. The user can run "${ourCommand('resume')}" to turn it on.`;
  return isSessionOff()
    ? 'Memory is off in this session, because THREADLORE_OFF is set. A session that is started without it has memory.'
    : undefined;
}

export function refuseWhileOff({ store }: Workspace): void {
  const reason = whyOff(dirname(store.path));
  if (reason !== undefined) throw new ThreadloreError('FORBIDDEN', `Nothing was stored. ${reason}`);
}
