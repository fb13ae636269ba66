import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished } from 'vitest';
import { BIN } from './processes.js';
import { NO_HUB } from './scratch.js';

/** The `script` of util-linux lends a real terminal. Others take other arguments. */
export const HAS_TERMINAL = /util-linux/.test(spawnSync('script', ['--version']).stdout ?? '');

/** Runs a command in a terminal. When it ends, the screen gets its exit status and the terminal's modes. */
export function inTerminal(args, { env, cwd }) {
  const command = [process.execPath, BIN, ...args].map((word) => `'${word}'`).join(' ');
  const { PATH, HOME, TZ } = process.env;
  const child = spawn('script', ['-qfc', `${command}; echo "status $?"; stty -a`, '/dev/null'], {
    env: { PATH, HOME, TZ, HF_ENDPOINT: NO_HUB, ...env },
    cwd,
  });
  const exited = once(child, 'close');
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await exited;
  });
  let screen = '';
  child.stdout.setEncoding('utf8').on('data', (chunk) => (screen += chunk));
  return {
    type: (keys) => child.stdin.write(keys),
    shows: (text) => expect.poll(() => screen, { timeout: 20_000, interval: 10 }).toContain(text),
    ended: () => exited.then(() => screen),
  };
}
