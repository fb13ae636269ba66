import { appendFileSync, existsSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { formatTime, parseTime } from '../time.js';
import { textIfAny } from './read-file.js';
import { writeAtomically } from './write-file.js';

// Pauses are kept in files of their own, so that they hold while the store is locked or broken.

/** From one time to another, in milliseconds. One that still lasts ends at Infinity. */
export type Period = readonly [from: number, to: number];

const CURRENT = 'paused';
const ENDED = 'pauses';

/** Whether this process belongs to a session that was started with `THREADLORE_OFF`. */
export function isSessionOff(): boolean {
  return !/^(?:0|false|no|)$/i.test(process.env.THREADLORE_OFF?.trim() ?? '');
}

export function isOff(home: string): boolean {
  return isSessionOff() || existsSync(join(home, CURRENT));
}

export function pausedSince(home: string): number | undefined {
  const path = join(home, CURRENT);
  const written = textIfAny(path);
  // A file that was made or damaged by hand pauses too.
  return written === undefined
    ? undefined
    : (parseTime(written.trim()) ?? Math.floor(statSync(path).mtimeMs));
}

export function pausesIn(home: string): Period[] {
  // In this order, a pause that ends meanwhile is seen twice and not missed.
  const since = pausedSince(home);
  const ended = (textIfAny(join(home, ENDED)) ?? '').split('\n').flatMap((line): Period[] => {
    const [from, to] = line.trim().split(' ').map(parseTime);
    return from === undefined || to === undefined ? [] : [[from, to]];
  });
  return since === undefined ? ended : [...ended, [since, Infinity]];
}

/** Returns when the pause began, which is earlier if there was one already. */
export function startPause(home: string): number {
  const since = pausedSince(home);
  if (since !== undefined) return since;
  const now = Date.now();
  writeAtomically(join(home, CURRENT), `${formatTime(now)}\n`);
  return now;
}

/** Undefined if there was none. */
export function endPause(home: string): Period | undefined {
  const from = pausedSince(home);
  if (from === undefined) return undefined;
  const pause = [from, Math.max(from, Date.now())] as const;
  appendFileSync(join(home, ENDED), `\n${pause.map(formatTime).join(' ')}`, {
    mode: 0o600,
    flush: true,
  });
  rmSync(join(home, CURRENT), { force: true });
  return pause;
}
