import { existsSync } from 'node:fs';
import { findOnPath } from '../../config/command.js';
import type { Client, HookPlugin } from '../client.js';
import { jsonHooksPatch, jsonServerPatch } from './json-patches.js';
import { runsOurCopy, type Launch, type Patch, type ServerPatch } from './patch.js';
import { tomlServerPatch } from './toml-patch.js';

// Turns what a client's folder says of its settings into changes to its files.

export function isOnThisMachine({ traces, program }: Client): boolean {
  return traces().some((path) => existsSync(path)) || Boolean(program && findOnPath(program));
}

/** One for each file. */
export function patchesOf(client: Client, launch: Launch): Patch[] {
  const [server, hooks] = [serverPatch(client, launch), hooksPatch(client, launch)];
  if (!hooks) return [server];
  return hooks.path === server.path ? [combined(server, hooks)] : [server, hooks];
}

/** The home is pinned here and in the hooks, because Codex gives hooks the user's environment and servers not. */
export function serverPatch(client: Client, { node, script, home }: Launch): ServerPatch {
  const setup = client.server();
  const entry = {
    command: node,
    args: [script, 'serve'],
    env: { THREADLORE_HOME: home, ...setup.env },
  };
  return setup.path.endsWith('.toml')
    ? tomlServerPatch(setup.path, entry, setup.fields)
    : jsonServerPatch(setup, entry);
}

export function hooksPatch(
  { name, hooks }: Client,
  { node, script, home }: Launch,
): Patch | undefined {
  const setup = hooks?.setup([node, script, 'hook', name, '--home', home]);
  return setup && ('code' in setup ? pluginPatch(setup) : jsonHooksPatch(setup));
}

function pluginPatch({ path, code }: HookPlugin): Patch {
  return {
    path,
    adds: 'the plugin',
    isPresent: runsOurCopy,
    apply: () => code,
    revert: (text, original = '') => (runsOurCopy(text) ? original : text),
  };
}

function combined(server: ServerPatch, hooks: Patch): Patch {
  return {
    ...server,
    adds: `${server.adds} and ${hooks.adds}`,
    isPresent: (text) => server.isPresent(text) || hooks.isPresent(text),
    apply: (text) => hooks.apply(server.apply(text)),
    revert: (text, original) => server.revert(hooks.revert(text, original), original),
  };
}
