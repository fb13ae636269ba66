import { execFile, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { onTestFinished } from 'vitest';
import { NO_HUB } from './scratch.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const BIN = fileURLToPath(new URL('../../bin/threadlore.js', import.meta.url));

const environment = (env) => ({
  PATH: process.env.PATH,
  HOME: process.env.HOME,
  USERPROFILE: process.env.HOME,
  HF_ENDPOINT: NO_HUB,
  TZ: process.env.TZ,
  ...env,
});

/** The built server under the SDK's client. It runs in the test's scratch home unless told otherwise. */
export async function connect({
  args = [],
  env,
  cwd = process.env.HOME,
  name = 'test',
  command = process.execPath,
  bin = [BIN],
} = {}) {
  const client = new Client({ name, version: '1' });
  await client.connect(
    new StdioClientTransport({
      command,
      args: [...bin, ...args],
      env: environment(env),
      cwd,
      stderr: 'ignore',
    }),
  );
  onTestFinished(() => client.close());
  const raw = (tool, request = {}) => client.callTool({ name: tool, arguments: request });
  return {
    client,
    raw,
    call: async (tool, request) => JSON.parse((await raw(tool, request)).content[0].text),
  };
}

/** The built server with nothing between the test and its pipes. */
export function spawnServer(options) {
  const { child, exited } = start([], options);
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const exchange = async (line) => {
    child.stdin.write(`${line}\n`);
    return JSON.parse((await lines.next()).value);
  };
  return { child, exited, exchange };
}

/** A command that is ended with the test, if it has not ended by then. */
export function start(args, { env, cwd = process.env.HOME } = {}) {
  const child = spawn(process.execPath, [BIN, ...args], { env: environment(env), cwd });
  const exited = once(child, 'close');
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await exited;
  });
  return { child, exited };
}

export const toolCall = (id, name, request) =>
  JSON.stringify({
    jsonrpc: '2.0',
    id,
    method: 'tools/call',
    params: { name, arguments: request },
  });

export function run(args, { env, cwd = process.env.HOME, input = '', bin = BIN, under = [] } = {}) {
  const [command, ...words] = [...under, process.execPath, bin, ...args];
  const { status, stdout, stderr } = spawnSync(command, words, {
    env: environment(env),
    cwd,
    input,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  return { status, stdout, stderr, json: () => JSON.parse(stdout) };
}

/** `run`, for when the test's own process must go on serving. */
export function runAside(args, { env, input } = {}) {
  return new Promise((resolve) =>
    execFile(
      process.execPath,
      [BIN, ...args],
      { env: environment(env), cwd: process.env.HOME },
      (error, stdout, stderr) => resolve({ status: error?.code ?? 0, stdout, stderr }),
    ).stdin.end(input),
  );
}

/** A command that prints a URL and keeps running. */
export async function listening(args, options) {
  const { child, exited } = start(args, options);
  let stderr = '';
  child.stderr.on('data', (chunk) => (stderr += chunk));
  const [url] = await once(createInterface({ input: child.stdout }), 'line');
  return { url, child, exited, stderr: () => stderr };
}

/** The built server on a free port. `call` resolves to a reply's JSON, with its status as `http` and its `headers` beside that. */
export async function serveHttp({ args = [], ...options } = {}) {
  const { url, child, exited } = await listening(
    ['serve', '--http', '--port', '0', ...args],
    options,
  );
  const as = (token) => async (route, body, headers) => {
    const [method, path] = route.split(' ');
    const response = await fetch(url + path, {
      method,
      headers: {
        'content-type': 'application/json',
        ...(token && { authorization: `Bearer ${token}` }),
        ...headers,
      },
      body: typeof body === 'string' ? body : JSON.stringify(body),
    });
    return { ...(await response.json()), http: response.status, headers: response.headers };
  };
  const mcp = async (token) => {
    const client = new Client({ name: 'test', version: '1' });
    const headers = token ? { authorization: `Bearer ${token}` } : {};
    await client.connect(
      new StreamableHTTPClientTransport(new URL(`${url}/mcp`), { requestInit: { headers } }),
    );
    onTestFinished(() => client.close());
    return {
      client,
      tool: async (name, request = {}) =>
        JSON.parse((await client.callTool({ name, arguments: request })).content[0].text),
    };
  };
  return { url, child, exited, as, call: as(), mcp };
}
