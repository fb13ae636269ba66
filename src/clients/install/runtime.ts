import { spawnSync } from 'node:child_process';
import { chmodSync, copyFileSync, existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, isAbsolute, join, sep } from 'node:path';
import { allOnPath } from '../../config/command.js';
import { installFolder, launcherPath } from '../../config/install-folder.js';
import { codeOf, ThreadloreError } from '../../errors.js';
import { packageFolder, STAMP, stampOf } from '../../package.js';
import { systemName } from '../../store/sqlite/binaries.js';
import { VECTOR_BINARY, vectorBinary } from '../../store/vector-extension.js';
import { shellCommand } from '../../text/shell.js';
import { filesUnder, removeFolder, removeIfEmpty, replaceFolder } from './replace-folder.js';
import type { Launch } from './patch.js';

// Clients run a copy of Threadlore. So nothing breaks when npx's cache is cleared, and the command
// in their settings is the same after every upgrade. Its `node` is a script that finds a Node.
// Windows starts no script without a shell, so there it is a copy of node.exe.

const IS_WINDOWS = process.platform === 'win32';

const runtimeFolder = (): string => join(installFolder(), 'runtime');

export function launchFor(home: string, folder = runtimeFolder()): Launch {
  return {
    node: join(folder, IS_WINDOWS ? 'node.exe' : 'node'),
    script: join(folder, 'bin', 'threadlore.js'),
    home,
  };
}

export function isRuntimeCurrent(): boolean {
  return (
    stampOf(runtimeFolder()) === stampOf(packageFolder()) &&
    existsSync(launcherPath()) &&
    runtimeFault() === undefined
  );
}

/** Why the copy cannot run, if it cannot. */
export function runtimeFault(folder = runtimeFolder()): string | undefined {
  const { node, script } = launchFor('', folder);
  const missing = [node, script].find((path) => !existsSync(path));
  if (missing) return `${missing} is missing`;
  const { status, stderr, error } = spawnSync(node, [script, 'self-check'], {
    encoding: 'utf8',
    timeout: 20_000,
  });
  if (status === 0) return undefined;
  const said = /^(?:threadlore: |(?=\w*Error))(.*)/m.exec(stderr ?? '')?.[1];
  return (
    (error?.message ?? said ?? stderr.trim().split('\n')[0])?.replace(/\.$/, '') ||
    'it does not start'
  );
}

/** Builds the copy aside, proves that it runs, and only then puts it in place. */
export function installRuntime(): void {
  const draft = `${runtimeFolder()}.new`;
  removeFolder(draft);
  for (const file of filesToCopy()) copy(join(packageFolder(), file), join(draft, file));
  copyVectorExtension(draft);
  const { node, script } = launchFor('', draft);
  placeNode(node);

  // These first runs also leave the compiled code that later ones start from.
  const fault = runtimeFault(draft);
  if (fault !== undefined) {
    removeFolder(draft);
    throw new ThreadloreError(
      'CONFIG_ERROR',
      `A copy of Threadlore does not run from ${installFolder()}: ${fault}. Check that programs may run from that disk, then run init again.`,
    );
  }
  spawnSync(node, [script, 'hook'], { stdio: 'ignore' });

  // With the stamp last, the next init finishes an upgrade that was interrupted.
  replaceFolder(runtimeFolder(), draft, STAMP);
  writeFileSync(launcherPath(), launcher(), { mode: 0o755 });
}

export function removeRuntime(): void {
  for (const folder of [runtimeFolder(), `${runtimeFolder()}.new`]) removeFolder(folder);
  rmSync(launcherPath(), { force: true });
  removeIfEmpty(installFolder());
}

/** Not the library, other systems' binaries or compiled code. A later Node may be for the other processor. */
function filesToCopy(): string[] {
  const isNeeded = (file: string): boolean => {
    const [, first = '', second] = file.split(sep);
    if (first === 'sqlite') return second === systemName();
    return !['types', 'index.js', 'agents.js'].includes(first) && !first.includes('.cache');
  };
  const under = (folder: string): string[] =>
    filesUnder(join(packageFolder(), folder)).map((file) => join(folder, file));
  return ['package.json', ...under('bin'), ...under('dist').filter(isNeeded)];
}

function copy(from: string, to: string): void {
  mkdirSync(dirname(to), { recursive: true });
  copyFileSync(from, to);
}

function copyVectorExtension(folder: string): void {
  try {
    copy(vectorBinary(), join(folder, VECTOR_BINARY));
  } catch (error) {
    // Not every system has one. Search then goes by keyword, and doctor says why.
    if (codeOf(error) !== 'MODULE_NOT_FOUND') throw error;
  }
}

function placeNode(path: string): void {
  // Not a hard link, which would keep the user's own Node from being upgraded while a server runs.
  if (IS_WINDOWS) return copy(process.execPath, path);
  copy(join(packageFolder(), 'bin', 'find-node.sh'), path);
  chmodSync(path, 0o755);
  // The name on the PATH outlasts an upgrade that moves the program itself, as Homebrew's does.
  const nodes = [process.execPath, ...allOnPath('node')].filter(
    (node) => isAbsolute(node) && !node.startsWith(runtimeFolder() + sep),
  );
  writeFileSync(join(dirname(path), 'nodes-at-init'), `${nodes.join('\n')}\n`);
}

function launcher(): string {
  if (IS_WINDOWS) return windowsLauncher('%~dp0');
  const { node, script } = launchFor('');
  return `#!/bin/sh\nexec ${shellCommand([node, script])} "$@"\n`;
}

/**
 * `folder` is a variable, since cmd reads a script in a code page that garbles accents. And it
 * reads on after each line, so the last one must end a script that `uninstall` may have deleted.
 */
export function windowsLauncher(folder: string): string {
  const command = `"${folder}runtime\\node.exe" "${folder}runtime\\bin\\threadlore.js" %*`;
  return `@${command} & if errorlevel 2 (exit /b 2) else if errorlevel 1 (exit /b 1) else if errorlevel 0 (exit /b 0) else exit /b 1\r\n`;
}
