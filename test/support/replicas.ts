import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { scratchMemory } from './memory.js';
import { sql, startPostgres } from './postgres.js';
import { scratchFolder } from './scratch.js';

/** One server for a test file. */
export function usePostgres(options) {
  const server = {};
  beforeAll(async () => void Object.assign(server, await startPostgres(options)));
  afterAll(() => server.stop?.());
  return server;
}

/** A store of its own that shares the project "shop". */
export async function replica(url, author, { project = 'shop', ...request } = {}) {
  const home = scratchFolder();
  const useServer = (syncUrl) =>
    writeFileSync(join(home, 'config.json'), JSON.stringify({ syncUrl }));
  useServer(url);
  const memory = scratchMemory({ home, project });
  const admin = await memory.facade.admin();
  await admin.share({ author, ...request });
  const cards = async () =>
    (await memory.facade.dashboard('facts', { state: 'all', limit: 100 })).facts;
  return {
    ...memory,
    admin,
    useServer,
    cards,
    sync: () => admin.sync(),
    shared: async () => (await memory.status()).sync.projects[0],
  };
}

export async function syncAll(...replicas) {
  for (const each of [...replicas, ...replicas]) await each.sync();
}

/** Every value on the server, as one lower-case text. */
export async function everythingOn(url) {
  return JSON.stringify(await sql(url, 'SELECT * FROM threadlore_records')).toLowerCase();
}
