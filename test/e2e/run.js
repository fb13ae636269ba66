// `npm run test:e2e`: installs the real clients if need be, then runs the tests that drive them.
import { execSync, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const clients = fileURLToPath(new URL('clients', import.meta.url));
if (!existsSync(`${clients}/node_modules/@openai/agents`))
  execSync('npm ci --ignore-scripts', { cwd: clients, stdio: 'inherit' });

// Where the system allows it, they run with no network but loopback.
const isolated = ['-rn', 'sh', '-c', 'ip link set lo up && exec "$@"', 'sh'];
const canIsolate = spawnSync('unshare', [...isolated, 'true']).status === 0;
const vitest = [process.execPath, 'node_modules/vitest/vitest.mjs', 'run', '--mode', 'e2e'];
const [command, ...args] = canIsolate ? ['unshare', ...isolated, ...vitest] : vitest;
process.exitCode = spawnSync(command, args, { stdio: 'inherit' }).status ?? 1;
