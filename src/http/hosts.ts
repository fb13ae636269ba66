import { isIP } from 'node:net';
import { hostname } from 'node:os';
import { quote, ThreadloreError } from '../errors.js';

export function isLoopback(host: string): boolean {
  return /^(?:localhost|127(?:\.\d{1,3}){3}|\[?::1\]?)$/i.test(host);
}

/**
 * A web page can reach a local port, also under a name of its own that it points there. So Host must
 * be a name of ours, and a page's Origin must be that very host.
 */
export function checkHostAndOrigin(
  headers: Headers,
  bound: string,
  allowed: readonly string[] = [],
): void {
  const host = headers.get('host')?.toLowerCase() ?? '';
  const name = /^(\[[\da-f:.]+\]|[\w.-]+)(?::\d+)?$/.exec(host)?.[1] ?? '';
  const isOpen = !isLoopback(bound);
  const ours = [...allowed, ...(isOpen ? [bound, hostname()] : [])].map((each) =>
    each.toLowerCase(),
  );
  if (!isLoopback(name) && !ours.includes(name) && !(isOpen && isIP(name.replace(/^\[|\]$/g, ''))))
    throw new ThreadloreError(
      'FORBIDDEN',
      `This server does not answer to the host ${quote(host)}. Use the URL that it printed. "threadlore serve --http" takes other names with --allow-host.`,
    );
  const origin = headers.get('origin')?.toLowerCase();
  if (origin !== undefined && origin !== `http://${host}` && origin !== `https://${host}`)
    throw new ThreadloreError(
      'FORBIDDEN',
      `Pages from ${quote(origin)} may not call this server. Call it from a program, with no Origin.`,
    );
}
