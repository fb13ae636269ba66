import { isAbsolute } from 'node:path';
import { hookDeliversIndex } from '../clients/install/record.js';
import { keepHeapSmall } from '../config/heap.js';
import type { Settings } from '../config/definitions.js';
import { findHome, loadSettings } from '../config/settings.js';
import { messageOf } from '../errors.js';
import { openFacade, type Facade } from '../memory.js';
import { VERSION } from '../package.js';
import { openFolderOf } from './roots.js';
import { createServer, type ClientState } from './server.js';
import { LineTransport } from './stdio.js';

const AT_A_TERMINAL = `Threadlore ${VERSION}: persistent memory for coding agents.

This is its MCP server, now waiting for a client on stdin. Your coding agent
starts it for you once it is set up.

Press Ctrl+C, and run this command again with:
  init                            set your clients up, and import their history
  store "We use pnpm, not npm"    remember something
  search "pnpm"                   find it again
  context                         see what every session starts with
  --help                          list all commands
`;

/** How long answers that are still due may take once stdin has closed. */
const LAST_ANSWERS_MS = 700;

/** Serves MCP on stdio until the client leaves, then ends the process. */
export async function serve(flags: Partial<Settings>): Promise<void> {
  keepHeapSmall();
  const settings = loadSettings(findHome(), flags);
  // Cursor fills this in from its entry for us, or leaves it as written.
  const { CURSOR_PROJECT_DIR: workspace = '' } = process.env;
  let folder = isAbsolute(workspace) ? workspace : undefined;
  let facade: Facade | undefined;
  const open = (): Facade => {
    if (facade) return facade;
    facade = openFacade({ project: settings.project }, { folder });
    facade.startWorker();
    return facade;
  };
  try {
    open();
  } catch (error) {
    // A client shows little of a server that died, so it stays up and each call gives the cause.
    process.stderr.write(`threadlore: ${messageOf(error)}\n`);
    if (process.stdin.isTTY) process.exit(1);
  }

  // Work is synchronous and transactional, so nothing is half done when one of these gets its turn.
  const stop = (): void => {
    void facade?.memory.close();
    process.exit(facade ? 0 : 1);
  };
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, stop);
  // A request that the client cancelled is never answered, so the wait has an end.
  process.stdin.once('end', () => setTimeout(stop, LAST_ANSWERS_MS));

  const state: ClientState = {};
  const server = createServer(
    open,
    settings.tools,
    (client) => hookDeliversIndex(findHome(), client),
    state,
  );
  server.oninitialized = () => {
    if (!state.namesFolder) return;
    state.isReady = openFolderOf(server).then(async (found) => {
      if (found === undefined || found === process.cwd()) return;
      const earlier = facade;
      [folder, facade] = [found, undefined];
      await earlier?.memory.close();
    });
  };
  server.onclose = stop;
  if (process.stdin.isTTY) process.stderr.write(AT_A_TERMINAL);
  await server.connect(new LineTransport(process.stdin, process.stdout));
}
