import { once } from 'node:events';
import { createServer, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import type { Settings } from '../config/definitions.js';
import { keepHeapSmall } from '../config/heap.js';
import { findHome, loadSettings } from '../config/settings.js';
import { codeOf, messageOf, ThreadloreError } from '../errors.js';
import { openFacade } from '../memory.js';
import { createApp } from './app.js';
import { isLoopback } from './hosts.js';

export interface HttpFlags extends Partial<Pick<Settings, 'tools' | 'project'>> {
  readonly host?: string;
  readonly port?: number;
  readonly allowHost?: readonly string[];
  readonly rateLimit?: number;
}

const DEFAULT_PORT = 8051;
/** Far above any one agent's pace: it is there to stop a runaway loop. */
const DEFAULT_RATE_LIMIT = 12_000;
const LONGEST_UPLOAD_MS = 60_000;
/** Service managers commonly wait 10 seconds before they kill. */
const LAST_ANSWERS_MS = 9_000;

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
      'Other machines could reach this server, and it has no token. First run "threadlore tokens create USER --project NAME".',
    );

  const listener = getRequestListener(
    createApp(facade, { host, allowHost, rateLimit, tools }).fetch,
    { overrideGlobalObjects: false },
  );
  const underWay = new Set<ServerResponse>();
  const server = createServer({ requestTimeout: LONGEST_UPLOAD_MS }, (request, response) => {
    underWay.add(response.once('close', () => underWay.delete(response)));
    if (!server.listening) response.shouldKeepAlive = false;
    void listener(request, response);
  });
  const url = await listen(server, host, port);
  facade.startWorker();

  const exit = (): void => void facade.memory.close().finally(() => process.exit(0));
  const stop = (): void => {
    if (!server.listening) return;
    for (const response of underWay) response.shouldKeepAlive = false;
    server.close(exit);
    setTimeout(exit, LAST_ANSWERS_MS);
  };
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, stop);

  process.stdout.write(`${url}\n`);
  process.stderr.write(
    `MCP is at ${url}/mcp, and ${url}/openapi.json describes the API.\n` +
      (isOpenToAll
        ? 'Any program on this machine can use it. "threadlore tokens create" ends that.\n'
        : '') +
      (isLoopback(host)
        ? ''
        : 'It speaks plain HTTP. Off a trusted network, put a TLS proxy before it.\n'),
  );
}

/** Resolves to the server's URL. */
async function listen(server: Server, host: string, port: number): Promise<string> {
  const bare = host.replace(/^\[|\]$/g, '');
  try {
    await once(server.listen(port, bare), 'listening');
  } catch (error) {
    throw new ThreadloreError(
      'CONFIG_ERROR',
      codeOf(error) === 'EADDRINUSE'
        ? `Port ${port} is taken. Choose another with --port, or 0 for any that is free.`
        : `Cannot listen on ${host}:${port} (${messageOf(error)}). Check --host and --port.`,
    );
  }
  return `http://${bare.includes(':') ? `[${bare}]` : bare}:${(server.address() as AddressInfo).port}`;
}
