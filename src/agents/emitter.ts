import type { AgentEvent } from '../api/events.js';
import type { Memory } from '../api/memory.js';
import { messageOf } from '../errors.js';

export interface AdapterOptions {
  /** Default: the memory's own. */
  readonly project?: string;
  /** Memory never fails an agent. Its errors come here; by default they are process warnings. */
  readonly onError?: (error: unknown) => void;
}

/** Sends events one after another, and resolves to the text for the model. It never rejects. */
export function emitter(
  memory: Pick<Memory, 'emit'>,
  {
    project,
    onError = (error) => process.emitWarning(`Threadlore: ${messageOf(error)}`),
  }: AdapterOptions,
): (event: AgentEvent) => Promise<string | undefined> {
  let last: Promise<unknown> = Promise.resolve();
  return (event) => {
    const sent = last
      .then(async () => (await memory.emit({ ...event, ...(project && { project }) })).context)
      .catch((error) => void onError(error));
    last = sent;
    return sent;
  };
}
