import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { BIN } from './scratch.js';

export function percentile(values, share) {
  return values.toSorted((a, b) => a - b)[
    Math.min(values.length - 1, Math.floor(values.length * share))
  ];
}

export const median = (values) => percentile(values, 0.5);

/** Resident memory, on Linux and macOS. */
export function megabytes(pid) {
  return Number(execFileSync('ps', ['-o', 'rss=', '-p', String(pid)], { encoding: 'utf8' })) / 1024;
}

/** The most that a process has had resident. Only Linux keeps that; elsewhere it is what it has now. */
export function peakMegabytes(pid) {
  if (process.platform !== 'linux') return megabytes(pid);
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;
}

const REPORT_PEAK =
  "data:text/javascript,process.on('exit', () => console.error(process.resourceUsage().maxRSS))";

/** A command's result, with its `seconds` and its peak memory as `MB`. */
export function timeCommand(args, env) {
  const started = performance.now();
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ['--import', REPORT_PEAK, BIN, ...args, '--json'],
    { env, encoding: 'utf8' },
  );
  if (status !== 0) throw new Error(stderr);
  return {
    ...JSON.parse(stdout),
    seconds: (performance.now() - started) / 1000,
    MB: Math.round(stderr.trim().split('\n').at(-1) / 1024),
  };
}

/** Starts a stdio MCP server. The client is bare, so that the times are the server's own. */
export async function startServer(script, options) {
  const started = performance.now();
  const child = spawn(process.execPath, [script], {
    ...options,
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  const closed = once(child, 'close');
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  let id = 0;
  const send = (message) =>
    child.stdin.write(`${JSON.stringify({ jsonrpc: '2.0', ...message })}\n`);
  const request = async (method, params) => {
    send({ id: ++id, method, params });
    const { result, error } = JSON.parse((await lines.next()).value);
    if (error || result.isError) throw new Error(JSON.stringify(error ?? result));
    return result;
  };
  await request('initialize', {
    protocolVersion: '2025-06-18',
    capabilities: {},
    clientInfo: { name: 'bench', version: '1' },
  });
  send({ method: 'notifications/initialized' });
  await request('tools/list', {});
  return {
    pid: child.pid,
    startMs: performance.now() - started,
    call: async (name, args) =>
      JSON.parse((await request('tools/call', { name, arguments: args })).content[0].text),
    /** Resolves to how long the server took to leave. */
    async stop(signal) {
      const asked = performance.now();
      if (signal) child.kill(signal);
      else child.stdin.end();
      await closed;
      return performance.now() - asked;
    },
  };
}
