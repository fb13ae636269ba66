import { spawnSync } from 'node:child_process';
import { homedir } from 'node:os';
import type { ServerEntry } from '../clients/install/patch.js';
import { embedded, items, object } from '../clients/json.js';
import { DOCTOR, VERSION } from '../package.js';

const MESSAGES = [
  {
    id: 1,
    method: 'initialize',
    params: {
      protocolVersion: '2025-06-18',
      capabilities: {},
      clientInfo: { name: DOCTOR, version: VERSION },
    },
  },
  { method: 'notifications/initialized' },
  { id: 2, method: 'tools/list' },
];

/** Starts a server as a client would, with as little of the environment as Codex gives, and lists its tools. */
export function handshake({ command, args, env }: ServerEntry): {
  tools: number;
  problem?: string;
} {
  const { PATH, SystemRoot } = process.env;
  const { stdout, stderr, error, status } = spawnSync(command, args, {
    env: { PATH, SystemRoot, HOME: homedir(), USERPROFILE: homedir(), ...env },
    input: MESSAGES.map((message) => `${JSON.stringify({ jsonrpc: '2.0', ...message })}\n`).join(
      '',
    ),
    encoding: 'utf8',
    timeout: 15_000,
  });
  const listing = (stdout ?? '')
    .split('\n')
    .map(embedded)
    .find(({ id }) => id === 2);
  const tools = items(object(listing?.result).tools).length;
  if (tools > 0 && status === 0) return { tools };
  const said =
    /^(?:threadlore: |\w*Error).*/m.exec(stderr ?? '')?.[0] ?? stderr?.trim().split('\n')[0];
  return {
    tools,
    problem: `does not work: ${said || error?.message || 'it gave no list of tools'}`,
  };
}
