import { existsSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { codexFolder } from '../config/codex-folder.js';

// Codex sends the AGENTS.md of its home with every request, and no setting turns that off.

const INSTRUCTIONS = /^AGENTS(?:\.override)?\.md$/i;
/** Through links, it would index the user's sessions under paths that are about to go. */
const HISTORY = /\.sqlite|sessions$/;
/** Codex renews its login in place and under this lock, so the user's sessions must share both. */
const LOGIN = { file: 'auth.json', lock: 'auth.lock' } as const;

/**
 * Makes `folder` a home of links to the user's own, without the instructions. Resolves to false if
 * there are none to leave out, or Codex could not work from there.
 */
export async function linkCodexHome(
  folder: string,
  isLoggedIn: () => Promise<boolean>,
): Promise<boolean> {
  const home = codexFolder();
  const names = existsSync(home) ? readdirSync(home) : [];
  if (!names.some((name) => INSTRUCTIONS.test(name))) return false;
  // A login in the system's keyring is filed under the home's path.
  if (!names.includes(LOGIN.file) && (await isLoggedIn())) return false;
  try {
    mkdirSync(folder);
    for (const name of new Set([...names, LOGIN.lock]))
      if (!INSTRUCTIONS.test(name) && !HISTORY.test(name))
        symlinkSync(join(home, name), join(folder, name));
    return true;
  } catch {
    // Windows lets few users make links.
    return false;
  }
}
