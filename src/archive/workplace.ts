import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { decodeText } from '../text/decode.js';

/** What a folder says about the project that it belongs to. */
export interface Workplace {
  /** The main checkout, or the folder itself outside git. */
  readonly root: string;
  /** The top of the worktree that holds the folder. */
  readonly checkout: string;
  readonly remote?: string;
  /** Tells a repository whose remote was renamed from another cloned to the same path. */
  readonly repository?: string;
}

/** Reads git's files itself: git may be missing, and starting it would double a hook's time. */
export function locateWorkplace(folder: string): Workplace {
  const start = realPath(resolve(folder));
  for (const checkout of selfAndParents(start)) {
    const common = commonGitDirectory(checkout);
    if (!common) continue;
    const { ino, birthtimeMs } = statSync(common);
    return {
      root: basename(common) === '.git' ? dirname(common) : common,
      checkout,
      remote: mainRemote(readText(join(common, 'config'))),
      repository: birthtimeMs > 0 ? `${ino}:${birthtimeMs}` : undefined,
    };
  }
  return { root: start, checkout: start };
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

/** `origin`, or else the first. */
function mainRemote(config: string): string | undefined {
  const urls = new Map<string, string>();
  let remote: string | undefined;
  for (const line of config.split(/[\r\n]+/)) {
    if (/^\s*\[/.test(line)) remote = /^\s*\[remote\s+"(.+)"\]/i.exec(line)?.[1];
    const url = /^\s*url\s*=\s*(?:"([^"]+)"|([^#;]+))/i.exec(line);
    if (remote && url && !urls.has(remote)) urls.set(remote, (url[1] ?? url[2] ?? '').trim());
  }
  const url = urls.get('origin') ?? [...urls.values()][0];
  if (url === undefined) return undefined;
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
