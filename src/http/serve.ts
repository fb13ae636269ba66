import { ourCommand } from '../config/command.js';
import type { Settings } from '../config/definitions.js';
import { keepHeapSmall } from '../config/heap.js';
import { findHome, loadSettings } from '../config/settings.js';
import { ThreadloreError } from '../errors.js';
import { openFacade } from '../memory.js';
import { createApp } from './app.js';
import { isLoopback } from './hosts.js';
import { listen } from './listen.js';

export interface HttpFlags extends Partial<Pick<Settings, 'tools' | 'project'>> {
  readonly host?: string;
  readonly port?: number;
  readonly allowHost?: readonly string[];
  readonly rateLimit?: number;
}

const DEFAULT_PORT = 8051;
/** Far above any one agent's pace: it is there to stop a runaway loop. */
const DEFAULT_RATE_LIMIT = 12_000;

/** Serves until a signal comes, then finishes what is under way and ends the process. */
export async function serveHttp(flags: HttpFlags): Promise<void> {
  const {
    host = '127.0.0.1',
    port = DEFAULT_PORT,
    rateLimit = DEFAULT_RATE_LIMIT,
    allowHost,
  } = flags;
  keepHeapSmall();
  const { tools, project } = loadSettings(findHome(), {
    tools: flags.tools,
    project: flags.project,
  });
  const facade = openFacade({ project });
  const isOpenToAll = (await facade.admit(undefined)) !== undefined;
  if (isOpenToAll && (!isLoopback(host) || allowHost?.length))
    throw new ThreadloreError(
      'CONFIG_ERROR',
      `Other machines could reach this server, and it has no token. First run "${ourCommand('tokens create USER --project NAME')}".`,
    );

  const url = await listen(
    facade,
    createApp(facade, { host, allowHost, rateLimit, tools }).fetch,
    host,
    [port],
  );

  process.stdout.write(`${url}\n`);
  process.stderr.write(
    `MCP is at ${url}/mcp, and ${url}/openapi.json describes the API.\n` +
      (isOpenToAll
        ? `Any program on this machine can use it. "${ourCommand('tokens create')}" ends that.\n`
        : '') +
      (isLoopback(host)
        ? ''
        : 'It speaks plain HTTP. Off a trusted network, put a TLS proxy before it.\n'),
  );
}
