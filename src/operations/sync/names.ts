import { execFileSync } from 'node:child_process';
import { userInfo } from 'node:os';
import { LIMITS } from '../../api/limits.js';
import { aliasesOf, GLOBAL_PROJECT_ID, type Project } from '../../archive/projects.js';
import { redact } from '../../archive/redact.js';
import { locateWorkplace } from '../../archive/workplace.js';
import { ThreadloreError } from '../../errors.js';
import { isAuthorName } from '../../sync/records.js';
import { checkoutOf } from '../scope.js';
import type { Session } from '../session.js';

// What a shared project and its author are called on the server.

export function checkedName(flag: string, given: string): string {
  const name = given.trim();
  if (isAuthorName(name) && name.length <= LIMITS.nameCharacters && redact(name) === name)
    return name;
  throw new ThreadloreError(
    'INVALID_ARGUMENT',
    `Give ${flag} a name of one line other than "local", with no secret in it and at most ${LIMITS.nameCharacters} characters.`,
  );
}

/** What every clone has in common. */
export function usualKey(session: Session, project: Project, author: string): string {
  if (project.id === GLOBAL_PROJECT_ID) return `personal/${author.toLowerCase()}`;
  const checkout = checkoutOf(session, project.id);
  const remotes = aliasesOf(session.store, project, 'remote');
  // A folder that is a project of its own has no part in the remote of the repository around it.
  const remote =
    remotes.length > 0 ? ((checkout && locateWorkplace(checkout).remote) ?? remotes[0]) : undefined;
  // A remote that is a folder has another path on each machine.
  const isFolder = remote !== undefined && /^(?:[\\/]|[a-z]:[\\/])/i.test(remote);
  const key = isFolder ? /([^\\/]+?)[\\/]?(?:\.git)?[\\/]?$/.exec(remote)?.[1] : remote;
  return (key || project.name).toLowerCase();
}

export function usualAuthor(session: Session, project: Project): string {
  const cwd = checkoutOf(session, project.id);
  const guesses = [
    () => process.env.GIT_AUTHOR_NAME,
    () => execFileSync('git', ['config', 'user.name'], { cwd, encoding: 'utf8', stdio: 'pipe' }),
    () => userInfo().username,
  ];
  for (const guess of guesses) {
    try {
      const name = guess()?.trim();
      if (name) return name;
    } catch {
      // No git, no name in it, or a user id with no account.
    }
  }
  return '';
}
