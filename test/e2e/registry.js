import { execFile, execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const PLATFORMS = join(ROOT, 'test', 'e2e', 'platforms', 'node_modules');
const DEPENDENCIES = [
  ...['zod', 'sqlite-vec', 'sqlite-vec-linux-x64'].map((name) => join(ROOT, 'node_modules', name)),
  join(PLATFORMS, 'sqlite-vec-windows-x64'),
];

export const nodeOf = (version) =>
  join(PLATFORMS, `node-${version}`, 'bin', version === 'windows' ? 'node.exe' : 'node');

/** A folder for the PATH, with one Node, one npm and a shell. It has no compiler, Python or make. */
export function toolsIn(folder, node, npm) {
  mkdirSync(folder, { recursive: true });
  symlinkSync(nodeOf(node), join(folder, 'node'));
  symlinkSync('/bin/sh', join(folder, 'sh'));
  for (const name of ['npm', 'npx'])
    symlinkSync(join(PLATFORMS, `npm-${npm}`, 'bin', `${name}-cli.js`), join(folder, name));
  return folder;
}

/** Runs a command while this process goes on serving. */
export function runCommand(file, args, { input, ...options }) {
  const running = promisify(execFile)(file, args, options);
  running.child.stdin.on('error', () => {}).end(input);
  return running;
}

/** An npm registry on loopback that has what `npm pack` makes of this checkout, and what that depends on. */
export async function localRegistry() {
  const folder = mkdtempSync(join(tmpdir(), 'threadlore-registry-'));
  const packed = execFileSync('npm', ['pack', '--json', '--pack-destination', folder], {
    cwd: ROOT,
  });
  const tarball = join(folder, Object.values(JSON.parse(packed))[0].filename);
  const packages = [
    [ROOT, readFileSync(tarball)],
    ...DEPENDENCIES.map((source) => [source, archiveOf(source, folder)]),
  ];
  const replies = new Map();
  const server = createServer(({ url }, response) =>
    response.writeHead(replies.has(url) ? 200 : 404).end(replies.get(url)),
  ).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;

  for (const [source, bytes] of packages) {
    const manifest = JSON.parse(readFileSync(join(source, 'package.json'), 'utf8'));
    const { name, version } = manifest;
    const path = `/${name}/-/${name}-${version}.tgz`;
    const integrity = `sha512-${createHash('sha512').update(bytes).digest('base64')}`;
    const versions = { [version]: { ...manifest, dist: { tarball: url + path, integrity } } };
    replies.set(path, bytes);
    replies.set(`/${name}`, JSON.stringify({ name, 'dist-tags': { latest: version }, versions }));
  }
  return {
    tarball,
    env: {
      npm_config_registry: url,
      npm_config_audit: 'false',
      npm_config_update_notifier: 'false',
    },
    close() {
      server.close().closeAllConnections();
      rmSync(folder, { recursive: true });
    },
  };
}

function archiveOf(source, scratch) {
  cpSync(source, join(scratch, 'package'), { recursive: true });
  const bytes = execFileSync('tar', ['cz', 'package'], { cwd: scratch, maxBuffer: 2 ** 28 });
  rmSync(join(scratch, 'package'), { recursive: true });
  return bytes;
}
