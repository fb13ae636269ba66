// These run inside Windows' Node, for windows.e2e.ts.
import { spawnSync } from 'node:child_process';
import { homedir } from 'node:os';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';

/** A command is a line for cmd, or a list of words that needs no shell. */
export function run(command, { input = '', cwd = homedir(), path = '', env } = {}) {
  const options = {
    input,
    cwd,
    encoding: 'utf8',
    env: { ...process.env, PATH: `${process.env.PATH};${path}`, ...env },
  };
  const { status, stdout, stderr, error } = Array.isArray(command)
    ? spawnSync(command[0], command.slice(1), options)
    : spawnSync(command, { ...options, shell: true });
  if (error) throw error;
  return { status, stdout, stderr };
}

export function runAll(commands) {
  return commands.map(([command, options]) => run(command, options));
}

/** Keeps one server running through the steps, each of which calls a `tool` or runs a `command`. */
export async function withServer({ command, args, env }, cwd, steps) {
  const client = new Client({ name: 'test', version: '1' });
  await client.connect(new StdioClientTransport({ command, args, env, cwd }));
  const results = [];
  for (const { tool, request, command: line, ...options } of steps)
    results.push(
      tool
        ? JSON.parse((await client.callTool({ name: tool, arguments: request })).content[0].text)
        : run(line, options),
    );
  await client.close();
  return results;
}
