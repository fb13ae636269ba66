import { spawnSync } from 'node:child_process';
import {
  constants,
  copyFileSync,
  cpSync,
  existsSync,
  linkSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmdirSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { codeOf, messageOf, ThreadloreError } from '../../errors.js';
import { TREE_SITTER, TREE_SITTER_FILES, treeSitterFolder } from '../../documents/code/grammars.js';
import { packageFolder } from '../../package.js';
import { SQLITE_BINARY, sqliteFolder } from '../../store/native.js';
import { VECTOR_BINARY, vectorBinary } from '../../store/vector-extension.js';
import { compileScript } from './compile.js';
import { shellCommand, type Launch } from './patch.js';

// Clients run a copy of Threadlore, with the very Node that its SQLite module was built for. So
// nothing breaks when npx's cache is cleared or the default Node changes, and the command in their
// settings is the same after every upgrade.

const IS_WINDOWS = process.platform === 'win32';
const NODE = IS_WINDOWS ? 'node.exe' : 'node';
const SQLITE = join('node_modules', 'better-sqlite3');

export function installFolder(): string {
  return join(
    IS_WINDOWS ? (process.env.LOCALAPPDATA ?? homedir()) : join(homedir(), '.local', 'share'),
    'threadlore',
  );
}

const runtimeFolder = (): string => join(installFolder(), 'runtime');

export function launchFor(home: string, folder = runtimeFolder()): Launch {
  return { node: join(folder, NODE), script: join(folder, 'bin', 'threadlore.js'), home };
}

/** A command for people, for when `threadlore` is not on their PATH. */
export function launcherPath(): string {
  return join(installFolder(), IS_WINDOWS ? 'threadlore.cmd' : 'threadlore');
}

export function isRuntimeCurrent(): boolean {
  const stampOf = (folder: string): string | undefined =>
    existsSync(join(folder, 'dist', 'stamp'))
      ? readFileSync(join(folder, 'dist', 'stamp'), 'utf8')
      : undefined;
  return (
    stampOf(runtimeFolder()) === stampOf(packageFolder()) &&
    existsSync(launcherPath()) &&
    runtimeFault() === undefined
  );
}

/** Why the copy cannot run, if it cannot. */
export function runtimeFault(folder = runtimeFolder()): string | undefined {
  const { node, script } = launchFor('', folder);
  if (!existsSync(node) || !existsSync(script))
    return `${existsSync(node) ? script : node} is missing`;
  const probe = `require(${JSON.stringify(join(folder, SQLITE, SQLITE_BINARY))})`;
  const { status, stderr, error } = spawnSync(node, ['-e', probe], {
    cwd: folder,
    encoding: 'utf8',
    timeout: 20_000,
  });
  return status === 0
    ? undefined
    : (error?.message ??
        /^\w*Error.*/m.exec(stderr)?.[0] ??
        stderr.trim().split('\n')[0] ??
        'it does not start');
}

/** Builds the copy aside, proves that it runs, and only then puts it in place. */
export function installRuntime(): void {
  const [draft, old] = [`${runtimeFolder()}.new`, `${runtimeFolder()}.old`];
  for (const folder of [draft, old]) rmSync(folder, { recursive: true, force: true });
  for (const part of ['package.json', 'bin', 'dist'])
    cpSync(join(packageFolder(), part), join(draft, part), { recursive: true, dereference: true });
  for (const part of ['package.json', SQLITE_BINARY])
    cpSync(join(sqliteFolder(), part), join(draft, SQLITE, part), { dereference: true });
  copyVectorExtension(draft);
  const treeSitter = treeSitterFolder();
  for (const part of treeSitter ? TREE_SITTER_FILES : [])
    cpSync(join(treeSitter ?? '', part), join(draft, TREE_SITTER, part), { dereference: true });
  for (const script of readdirSync(join(draft, 'dist')).filter((name) => name.endsWith('.script')))
    compileScript(join(draft, 'dist', script));
  placeNode(draft);

  if (existsSync(runtimeFolder())) renameSync(runtimeFolder(), old);
  renameSync(draft, runtimeFolder());
  rmSync(old, { recursive: true, force: true });
  const { node, script } = launchFor('');
  const command = shellCommand([node, script]);
  writeFileSync(
    launcherPath(),
    IS_WINDOWS ? `@${command} %*\r\n` : `#!/bin/sh\nexec ${command} "$@"\n`,
    { mode: 0o755 },
  );
}

function copyVectorExtension(folder: string): void {
  try {
    cpSync(vectorBinary(), join(folder, VECTOR_BINARY), { dereference: true });
  } catch (error) {
    // Not every system has one. Search then goes by keyword, and doctor says why.
    if (codeOf(error) !== 'MODULE_NOT_FOUND') throw error;
  }
}

export function removeRuntime(): void {
  for (const path of [runtimeFolder(), launcherPath()])
    rmSync(path, { recursive: true, force: true });
  removeIfEmpty(installFolder());
}

/** A hard link costs no space and outlives the original. A Node that needs its libraries beside it can only be pointed at. */
function placeNode(folder: string): void {
  const [source, target] = [realpathSync(process.execPath), join(folder, NODE)];
  let fault: string | undefined;
  for (const place of [
    linkSync,
    (from: string, to: string) => copyFileSync(from, to, constants.COPYFILE_FICLONE),
    symlinkSync,
  ]) {
    try {
      rmSync(target, { force: true });
      place(source, target);
      fault = runtimeFault(folder);
      if (fault === undefined) return;
    } catch (error) {
      fault = messageOf(error);
    }
  }
  rmSync(folder, { recursive: true, force: true });
  throw new ThreadloreError(
    'CONFIG_ERROR',
    `A copy of Threadlore does not run from ${installFolder()}: ${fault}. Check that programs may run from that disk, then run init again.`,
  );
}

export function removeIfEmpty(folder: string): void {
  try {
    rmdirSync(folder);
  } catch {
    // It holds something of someone else's.
  }
}
