import { execFileSync } from 'node:child_process';
import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** No test may reach the real hub. `fetch` refuses this port before it connects. */
export const NO_HUB = 'http://127.0.0.1:9';

/** A folder that is removed when the test ends. */
export function scratchFolder(...inside) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'threadlore-test-')));
  onTestFinished(() => rmSync(root, { recursive: true, force: true, maxRetries: 3 }));
  const folder = join(root, ...inside);
  mkdirSync(folder, { recursive: true });
  return folder;
}

/** Every byte of every file under a folder, as lower-case text. */
export function bytesUnder(folder) {
  return (
    readdirSync(folder, { recursive: true })
      .map((name) => join(folder, name))
      // SQLite's locks on the -shm file, which holds no text, would go with our handle on it.
      .filter((path) => statSync(path).isFile() && !path.endsWith('-shm'))
      .map((path) => readFileSync(path, 'latin1').toLowerCase())
      .join('\n')
  );
}

export function git(cwd, ...args) {
  const identity = ['-c', 'user.name=Test', '-c', 'user.email=test@example.com'];
  return execFileSync('git', [...identity, ...args], { cwd, encoding: 'utf8', stdio: 'pipe' });
}

export function repository(folder, remote) {
  mkdirSync(folder, { recursive: true });
  git(folder, 'init', '-q');
  git(folder, 'commit', '-q', '--allow-empty', '-m', 'Start');
  if (remote) git(folder, 'remote', 'add', 'origin', remote);
  return folder;
}
