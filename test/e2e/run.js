// `npm run test:e2e [FILE…]`: installs the real clients and Nodes if need be, then runs the tests that drive them.
import { execSync, spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

install('clients', '');
install('platforms', '--force --no-bin-links');
if (process.argv.includes('--install-only')) process.exit();

// Where the system allows it, they run with no network but loopback.
const isolated = ['-rn', 'sh', '-c', 'ip link set lo up && exec "$@"', 'sh'];
const canIsolate = spawnSync('unshare', [...isolated, 'true']).status === 0;
const vitest = [
  process.execPath,
  'node_modules/vitest/vitest.mjs',
  'run',
  '--mode',
  'e2e',
  ...process.argv.slice(2),
];
const [command, ...args] = canIsolate ? ['unshare', ...isolated, ...vitest] : vitest;
process.exitCode = spawnSync(command, args, { stdio: 'inherit' }).status ?? 1;

function install(name, flags) {
  const cwd = fileURLToPath(new URL(name, import.meta.url));
  const [lock, installed] = [`${cwd}/package-lock.json`, `${cwd}/node_modules/installed-lock.json`];
  if (existsSync(installed) && readFileSync(installed).equals(readFileSync(lock))) return;
  execSync(`npm ci --ignore-scripts --no-audit --no-fund ${flags}`, { cwd, stdio: 'inherit' });
  copyFileSync(lock, installed);
}
