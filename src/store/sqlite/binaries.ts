import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageFolder } from '../../package.js';

// The build copies both drivers' binaries into dist/sqlite/SYSTEM/. As dependencies, they would
// bring an install script and ask for Node 22, and some package managers refuse either.

export type DriverName = 'better-sqlite3' | 'photostructure';

export function binaryOf(driver: DriverName): string {
  return join(packageFolder(), 'dist', 'sqlite', systemName(), `${driver}-${process.arch}.node`);
}

/** `linux`, `linuxmusl`, `darwin` or `win32`, where there are binaries. */
export function systemName(): string {
  return process.platform === 'linux' && usesMusl() ? 'linuxmusl' : process.platform;
}

function usesMusl(): boolean {
  try {
    return readFileSync('/proc/self/maps', 'latin1').includes('/ld-musl-');
  } catch {
    return false;
  }
}
