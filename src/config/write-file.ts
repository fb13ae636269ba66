import {
  chmodSync,
  closeSync,
  existsSync,
  fsyncSync,
  lstatSync,
  mkdirSync,
  openSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, resolve } from 'node:path';

/** Replaces a file whole or not at all. A symbolic link stays one, and a file keeps its mode; a new one is private. */
export function writeAtomically(path: string, content: string | Uint8Array): void {
  replaceFile(path, (file) => writeFileSync(file, content));
}

/** The same for a writer that fills an empty draft, which it gets open and by its path. */
export function replaceFile(path: string, fill: (file: number, draft: string) => void): void {
  const isDangling =
    !existsSync(path) && lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
  const target = existsSync(path)
    ? realpathSync(path)
    : isDangling
      ? resolve(dirname(path), readlinkSync(path))
      : path;
  const draft = `${target}.${process.pid}.tmp`;
  mkdirSync(dirname(target), { recursive: true, mode: 0o700 });
  try {
    const file = openSync(draft, 'w', 0o600);
    try {
      fill(file, draft);
      fsyncSync(file);
    } finally {
      closeSync(file);
    }
    if (existsSync(target)) chmodSync(draft, statSync(target).mode);
    renameSync(draft, target);
  } finally {
    rmSync(draft, { force: true });
  }
}
