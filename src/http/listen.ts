import { once } from 'node:events';
import { createServer, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import { codeOf, messageOf, ThreadloreError } from '../errors.js';
import type { Facade } from '../memory.js';

const LONGEST_UPLOAD_MS = 60_000;
/** Service managers commonly wait 10 seconds before they kill. */
const LAST_ANSWERS_MS = 9_000;

/**
 * Serves on the first of some ports that is free, and resolves to the URL. When a signal comes, it
 * finishes what is under way and ends the process.
 */
export async function listen(
  facade: Facade,
  answer: Parameters<typeof getRequestListener>[0],
  host: string,
  ports: readonly number[],
): Promise<string> {
  const listener = getRequestListener(answer, { overrideGlobalObjects: false });
  const underWay = new Set<ServerResponse>();
  const server = createServer({ requestTimeout: LONGEST_UPLOAD_MS }, (request, response) => {
    underWay.add(response.once('close', () => underWay.delete(response)));
    if (!server.listening) response.shouldKeepAlive = false;
    void listener(request, response);
  });
  const url = await bind(server, host, ports);
  facade.startWorker();

  const exit = (): void => void facade.memory.close().finally(() => process.exit(0));
  const stop = (): void => {
    if (!server.listening) return;
    for (const response of underWay) response.shouldKeepAlive = false;
    server.close(exit);
    setTimeout(exit, LAST_ANSWERS_MS);
  };
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, stop);
  return url;
}

async function bind(
  server: Server,
  host: string,
  [port, ...others]: readonly number[],
): Promise<string> {
  const bare = host.replace(/^\[|\]$/g, '');
  try {
    await once(server.listen(port, bare), 'listening');
  } catch (error) {
    if (codeOf(error) === 'EADDRINUSE' && others.length > 0) return bind(server, host, others);
    throw new ThreadloreError(
      'CONFIG_ERROR',
      codeOf(error) === 'EADDRINUSE'
        ? `Port ${port} is taken. Choose another with --port, or 0 for any that is free.`
        : `Cannot listen on ${host}:${port} (${messageOf(error)}). Check --host and --port.`,
    );
  }
  return `http://${bare.includes(':') ? `[${bare}]` : bare}:${(server.address() as AddressInfo).port}`;
}
