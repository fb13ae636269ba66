import type { Client } from './client.js';
import * as registry from './registry.js';

/** Those with hooks first, and then by name. */
export const CLIENTS: readonly Client[] = Object.values<Client>(registry).sort(
  (a, b) => Number(!a.hooks) - Number(!b.hooks) || (a.name < b.name ? -1 : 1),
);

export function clientNamed(name: string | undefined): Client | undefined {
  return CLIENTS.find((client) => client.name === name);
}

/** By the name that it gives in MCP's `initialize`. */
export function clientCalling(mcpName: string): Client | undefined {
  return CLIENTS.find((client) => mcpName.toLowerCase().includes(client.mcpName ?? client.name));
}

/** For example `namesOf('hooks')`. */
export function namesOf(part: 'hooks' | 'history'): string[] {
  return CLIENTS.filter((client) => client[part]).map(({ name }) => name);
}
