import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { decodeText } from '../text/decode.js';

/** What a folder says about the project that it belongs to. */
export interface Workplace {
  /** The folder that was asked about, with its links followed. */
  readonly folder: string;
  /** The main checkout, or the folder itself outside git. */
  readonly root: string;
  /** The top of the worktree that holds the folder. */
  readonly checkout: string;
  readonly isRepository: boolean;
  readonly remote?: string;
  /** Such as a fork's `upstream`. */
  readonly otherRemotes?: readonly string[];
  /** The same after a move or a new remote, and another for a repository cloned to the same path. */
  readonly repository?: string;
  /** The same for the root folder, which also outlasts a new .git. */
  readonly clone?: string;
  /** For a folder in a repository that is a project of its own: the repository, and the path in it. */
  readonly subfolder?: string;
}

/** Reads git's files itself: git may be missing, and starting it would double a hook's time. */
export function locateWorkplace(folder: string): Workplace {
  const start = realPath(resolve(process.platform === 'win32' ? withPlainDrive(folder) : folder));
  for (const checkout of selfAndParents(start)) {
    const common = commonGitDirectory(checkout);
    if (!common) continue;
    // A repository of dotfiles is around all of the user's folders, and says nothing of any.
    if (checkout !== start && isBelowHome(start) && !isBelowHome(checkout)) break;
    const root = basename(common) === '.git' ? dirname(common) : common;
    const [remote, ...otherRemotes] = remotesIn(readText(join(common, 'config')));
    return {
      folder: start,
      root,
      checkout,
      isRepository: true,
      remote,
      otherRemotes: otherRemotes.filter((other) => other !== undefined),
      repository: identityOf(common),
      clone: identityOf(root),
    };
  }
  return plainFolder(start);
}

/** Clients also write `C:\` as `\\?\C:\`, and as Git Bash's `/c/`. */
function withPlainDrive(path: string): string {
  return path.replace(/^(?:\\\\\?\\([a-z]):|\/([a-z]):?(?=\/))/i, '$1$2:');
}

function plainFolder(folder: string): Workplace {
  return { folder, root: folder, checkout: folder, isRepository: false };
}

/** A folder below the top of a checkout, as a place of its own that is the same in every worktree. */
export function subfolderAt(
  { folder, root, checkout, repository }: Workplace,
  path: string,
): Workplace {
  const inside = relative(checkout, path);
  const main = join(root, inside);
  return {
    folder,
    root: existsSync(main) ? main : path,
    checkout: path,
    isRepository: false,
    subfolder: repository && `${repository} ${inside}`,
  };
}

/** The folders from the one that was asked about up to the top of its checkout, without the top. */
export function foldersBelowTop({ folder, checkout }: Workplace): string[] {
  return selfAndParents(folder).filter((path) => path.length > checkout.length);
}

export function repositoriesIn(folder: string): string[] {
  try {
    return readdirSync(folder)
      .map((name) => join(folder, name))
      .filter((path) => existsSync(join(path, '.git')));
  } catch {
    return [];
  }
}

/** When the folder behind a `repository` or a `clone` was made. */
export function birthOf(identity: string | undefined): number {
  return Number(identity?.split(':')[1] ?? 0);
}

function identityOf(folder: string): string | undefined {
  const { ino, birthtimeMs } = statSync(folder);
  return birthtimeMs > 0 ? `${ino}:${birthtimeMs}` : undefined;
}

/** The home folder, if it is a repository and the place is a plain folder under it. */
export function dotfilesAround({ folder, isRepository }: Workplace): string | undefined {
  if (isRepository || !isBelowHome(folder)) return undefined;
  const home = locateWorkplace(homedir());
  return home.isRepository ? home.root : undefined;
}

/** Tells whether a folder is in a place or in one of its worktrees, and not in another repository inside it. */
export function partOf({ root, subfolder }: Workplace): (folder: string) => boolean {
  const answers = new Map<string, boolean>();
  const decide = (own: Workplace): boolean =>
    own.root === root ||
    (subfolder !== undefined &&
      foldersBelowTop(own).some((path) => subfolderAt(own, path).subfolder === subfolder)) ||
    (isInside(own.folder, root) && !(own.isRepository && isInside(own.checkout, root)));
  return (folder) => {
    const answer = answers.get(folder) ?? decide(locateWorkplace(folder));
    answers.set(folder, answer);
    return answer;
  };
}

export function isInside(path: string, folder: string): boolean {
  return path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

function isBelowHome(path: string): boolean {
  try {
    const home = realPath(homedir());
    // A container's user may have the root for a home.
    return dirname(home) !== home && path !== home && isInside(path, home);
  } catch {
    // A user id with no account has no home.
    return false;
  }
}

/** Undefined outside git, and where no branch is checked out. */
export function branchAt({ checkout }: Workplace): string | undefined {
  const own = gitDirectory(checkout);
  // During a rebase, HEAD is detached.
  const [head = '', rebased] = ['HEAD', 'rebase-merge/head-name'].map((name) =>
    readText(join(own, name)),
  );
  const branch = /refs\/heads\/(\S+)/.exec(`${head} ${rebased}`)?.[1];
  // Git's newer reference store leaves this in HEAD.
  return branch === '.invalid' ? undefined : branch;
}

export function selfAndParents(path: string): string[] {
  return dirname(path) === path ? [path] : [path, ...selfAndParents(dirname(path))];
}

/** One spelling for the SSH, HTTPS and scp forms of a remote, without credentials or port. */
export function normaliseRemote(url: string): string | undefined {
  const address =
    /^(?!file:)[a-z+]+:\/\/(?:.*@)?([^/:]+)(?::\d*)?\/([^?#]+)/i.exec(url) ??
    /^(?:[^@/]+@)?([^/:\\]{2,}):(?!\/\/)(.+)/.exec(url);
  if (!address) return undefined;
  const [, host = '', path = ''] = address;
  return `${host.replace(/^(?:www|ssh)\./i, '')}/${path.replace(/^\/+|(?:\.git)?\/*$/g, '')}`.toLowerCase();
}

function gitDirectory(checkout: string): string {
  const dotGit = join(checkout, '.git');
  const pointer = /^gitdir: *(.+)/.exec(readText(dotGit))?.[1];
  return pointer ? resolve(checkout, pointer.trim()) : dotGit;
}

function commonGitDirectory(checkout: string): string | undefined {
  const own = gitDirectory(checkout);
  if (!existsSync(join(own, 'HEAD'))) return undefined;
  const common = resolve(own, readText(join(own, 'commondir')).trim());
  return existsSync(common) ? realPath(common) : undefined;
}

/** `origin` first, and then in their order. */
function remotesIn(config: string): (string | undefined)[] {
  const urls = new Map<string, string>();
  let remote: string | undefined;
  for (const line of config.split(/[\r\n]+/)) {
    if (/^\s*\[/.test(line)) remote = /^\s*\[remote\s+"(.+)"\]/i.exec(line)?.[1];
    const url = /^\s*url\s*=\s*(?:"([^"]+)"|([^#;]+))/i.exec(line);
    if (remote && url && !urls.has(remote)) urls.set(remote, (url[1] ?? url[2] ?? '').trim());
  }
  return [...urls]
    .sort(([a], [b]) => Number(b === 'origin') - Number(a === 'origin'))
    .map(([, url]) => remoteAt(url));
}

function remoteAt(url: string): string | undefined {
  // A remote on disk is known by its path.
  const local = /^(?:file:\/\/)?(\/.+?|[a-z]:[\\/].+?)(?:[\\/]?\.git)?[\\/]*$/i.exec(url)?.[1];
  return local ? realPath(local) : normaliseRemote(url);
}

/** Follows symbolic links as far as the path exists. */
function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return dirname(path) === path ? path : join(realPath(dirname(path)), basename(path));
  }
}

function readText(path: string): string {
  try {
    return decodeText(readFileSync(path));
  } catch {
    return '';
  }
}
