import type { Memory, OpenOptions } from './api/memory.js';
import { openFacade } from './memory.js';

export type { DocumentParser, ParsedDocument } from './api/documents.js';
export type { AgentEvent } from './api/events.js';
export type { Memory, OpenOptions } from './api/memory.js';
export type { ErrorCode, ThreadloreError } from './errors.js';

/**
 * Opens the store that the MCP server and the command line use.
 *
 * @example
 * const memory = await openMemory({ project: 'handbook' });
 * await memory.store({ content: 'Releases go out on Tuesdays.', topic: 'release day' });
 * const { context } = await memory.getContext({ query: 'When do we release?' });
 * await memory.close();
 */
export function openMemory(options: OpenOptions = {}): Promise<Memory> {
  return new Promise((resolve) => {
    const facade = openFacade(options);
    facade.startWorker();
    resolve(facade.memory);
  });
}
