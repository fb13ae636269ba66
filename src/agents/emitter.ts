import type { AgentEvent } from '../api/events.js';
import type { Memory } from '../api/memory.js';
import { messageOf } from '../errors.js';

export interface AdapterOptions {
  /** Default: the memory's own. */
  readonly project?: string;
  /** Who the agent talks to, if not you. Nothing outside `project` is then read or written. */
  readonly user?: string;
  /** Memory never fails an agent. Its errors come here; by default they are process warnings. */
  readonly onError?: (error: unknown) => void;
}

/** Sends events one after another, and resolves to the text for the model. It never rejects. */
export function emitter(
  memory: Pick<Memory, 'emit'>,
  { project, user, onError = warn }: AdapterOptions,
): (event: AgentEvent) => Promise<string | undefined> {
  // An empty user is passed on to be refused. Left out, it would open the owner's memory to them.
  const whose = { ...(project !== undefined && { project }), ...(user !== undefined && { user }) };
  let last: Promise<unknown> = Promise.resolve();
  return (event) => {
    const sent = last
      .then(async () => (await memory.emit({ ...event, ...whose })).context)
      .catch((error) => void onError(error))
      .catch((error) => void warn(error));
    last = sent;
    return sent;
  };
}

function warn(error: unknown): void {
  process.emitWarning(`Threadlore: ${messageOf(error)}`);
}
