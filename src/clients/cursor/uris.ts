import { homedir } from 'node:os';
import { join } from 'node:path';
import { embedded, object, text } from '../json.js';

interface Uri {
  readonly authority: string;
  readonly path: string;
}

const URI = /^[a-z][\w+.-]+:\/\/([^/]*)(.*)$/is;
const WSL_SHARE = /^[\\/]{2}wsl(?:\$|\.localhost)[\\/][^\\/]+(?=[\\/])/i;

/**
 * The paths by which a user may know a file or folder, the best first. The editor writes one as a
 * path, as a URI or as an object of a URI's parts, and it may be in WSL, a container or another machine.
 */
export function pathsOf(written: unknown): string[] {
  const { authority, path } = parsed(written);
  if (path === '') return [];
  const [, kind, host = ''] = /^([\w-]+)\+([^@]*)/.exec(authority) ?? [];
  if (kind === undefined)
    return localPaths(/^(?:localhost)?$/.test(authority) ? path : `//${authority}${path}`);
  const inHome = /^\/(?:root|(?:home|Users)\/[^/]+)(\/.+)/.exec(path)?.[1];
  return [
    ...(kind === 'dev-container' ? hostPaths(host) : []),
    ...localPaths(path),
    ...(kind === 'wsl'
      ? ['wsl.localhost', 'wsl$'].map((share) => `//${share}/${host}${path}`)
      : []),
    // "~/work" also means the home folder over there.
    ...(inHome ? [join(homedir(), inHome)] : []),
  ];
}

function parsed(written: unknown): Uri {
  if (typeof written === 'string') {
    const [, authority, path = ''] = URI.exec(written) ?? [];
    return authority === undefined
      ? { authority: '', path: written }
      : { authority: decoded(authority), path: decoded(path) };
  }
  const { external, authority, path, fsPath } = object(written);
  if (text(external) && !text(path)) return parsed(external);
  return { authority: text(authority) ?? '', path: text(path) ?? text(fsPath) ?? '' };
}

/** Windows and WSL each have a name for the other's files. */
function localPaths(written: string): string[] {
  const path = written.replace(/^\/(?=[a-z]:)/i, '');
  if (WSL_SHARE.test(path)) {
    const inside = path.replace(WSL_SHARE, '').replaceAll('\\', '/');
    return process.platform === 'win32' ? [path, inside] : [inside, path];
  }
  const [, drive, rest = ''] =
    /^([a-z]):(.*)/i.exec(path) ?? /^\/mnt\/([a-z])(\/.*)/.exec(path) ?? [];
  if (drive === undefined) return [path];
  const tail = rest.replaceAll('\\', '/');
  return [path, `${drive.toUpperCase()}:${tail}`, `/mnt/${drive.toLowerCase()}${tail}`];
}

/** A container is named, in hex, after the folder that it was made from, or after JSON with that in it. */
function hostPaths(hex: string): string[] {
  const name = Buffer.from(hex, 'hex').toString();
  const path = text(embedded(name).hostPath) ?? name;
  return /^(?:[a-z]:)?[\\/]/i.test(path) ? localPaths(path) : [];
}

function decoded(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    // A "%" that stands for itself.
    return part;
  }
}
