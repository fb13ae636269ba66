import { join } from 'node:path';
import { scratchMemory } from './memory.js';
import { scratchFolder } from './scratch.js';

export async function exported(memory, request) {
  const file = join(scratchFolder(), 'memory.jsonl');
  await (await memory.facade.admin()).exportTo({ file, ...request });
  return file;
}

export async function backedUp(memory) {
  const file = join(scratchFolder(), 'backup.db');
  await (await memory.facade.admin()).backUp({ file });
  return file;
}

/** Restores into a memory, or a new one, and does the work that follows. */
export async function restored(file, memory = scratchMemory({ project: 'teashop' }), request = {}) {
  const result = await (await memory.facade.admin()).restore({ file, ...request });
  await memory.observe({ isLocalOnly: true });
  return { ...memory, result };
}

export async function rebuilt(memory, request = {}) {
  const result = await (await memory.facade.admin()).rebuild(request);
  await memory.observe({ isLocalOnly: true });
  return result;
}
