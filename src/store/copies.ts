import { closeSync, openSync, readdirSync, readSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { replaceFile } from '../config/write-file.js';
import { openDatabase } from './sqlite/index.js';

/** "TLor", in the file's header. */
export const APPLICATION_ID = 0x544c6f72;
export const SQLITE_MARK = 'SQLite format 3\0';
export const HEADER = {
  bytes: 100,
  pageSize: 16,
  writeVersion: 18,
  format: 60,
  application: 68,
} as const;

/** One snapshot of a store, whatever is being written to it, as a single file with no free pages. */
export function copyStore(path: string, copy: string): void {
  // Through a connection of its own, because one that holds the write lock cannot VACUUM.
  const reader = openDatabase(path, { readonly: true, timeout: 20_000 });
  try {
    replaceFile(copy, (_, draft) => void reader.prepare('VACUUM INTO ?').run(draft));
  } finally {
    reader.close();
  }
}

/** Never call it on a store that this process has open: closing any handle on a file drops our locks on it. */
export function headerOf(path: string): Buffer {
  const file = openSync(path, 'r');
  try {
    const header = Buffer.alloc(HEADER.bytes);
    return header.subarray(0, readSync(file, header, 0, HEADER.bytes, 0));
  } finally {
    closeSync(file);
  }
}

/** A store that has been used is in WAL mode, and a copy is not. */
export function isBackupHeader(header: Buffer): boolean {
  return (
    header.length === HEADER.bytes &&
    header.toString('latin1').startsWith(SQLITE_MARK) &&
    header.readUInt32BE(HEADER.application) === APPLICATION_ID &&
    header[HEADER.writeVersion] === 1
  );
}

/** Where the copy goes that is made before a migration from this format. */
export function backupPathOf(path: string, format: number): string {
  return `${path}.format-${format}.bak`;
}

/** Where a restore keeps its working copy. */
export function workFolderOf(path: string): string {
  return `${path}.restoring-${process.pid}`;
}

/** Those that were made unasked, with what a process that was killed has left of one. */
export function removeOwnCopies(path: string): void {
  const [folder, name] = [dirname(path), basename(path)];
  for (const entry of readdirSync(folder)) {
    const rest = entry.startsWith(name) ? entry.slice(name.length) : '';
    const restorer = /^\.restoring-(\d+)$/.exec(rest)?.[1];
    if (restorer ? !isRunning(Number(restorer)) : /^\.format-\d+\.bak(?:\.\d+\.tmp.*)?$/.test(rest))
      rmSync(join(folder, entry), { recursive: true, force: true });
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}
