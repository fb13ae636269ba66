import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { nodeOf } from './registry.js';

export const HAS_WINE = spawnSync('wine', ['--version']).status === 0;

/** A Windows of its own, under Wine, for a user of this name. */
export function startWindows(user) {
  const folder = mkdtempSync(join(tmpdir(), 'threadlore-wine-'));
  const env = {
    PATH: '/usr/bin:/bin',
    HOME: folder,
    USER: user,
    LANG: 'C.UTF-8',
    TZ: 'UTC',
    WINEPREFIX: join(folder, 'prefix'),
    WINEDEBUG: '-all',
    WINEDLLOVERRIDES: 'mscoree,mshtml,winemenubuilder.exe=',
  };
  const quietly = (file, ...args) => execFileSync(file, args, { env, stdio: 'ignore' });
  quietly('wine', 'wineboot', '-i');
  quietly('wine', 'winecfg', '-v', 'win10');

  return {
    /** Where a path on drive C really is. */
    onDisk: (path) => join(env.WINEPREFIX, 'drive_c', ...path.slice(3).split('\\')),

    /** Runs an export of a module in Windows' Node, and resolves to its result. */
    async call(module, name, ...args) {
      // Wine cannot give a Windows program a Unix pipe.
      const [script, result, log] = ['call.mjs', 'result.json', 'log'].map((file) =>
        join(folder, file),
      );
      writeFileSync(
        script,
        `import { writeFileSync } from 'node:fs';
         import { ${name} } from ${JSON.stringify(`file:///Z:${module}`)};
         writeFileSync(${JSON.stringify(`Z:${result}`)}, JSON.stringify(await ${name}(...${JSON.stringify(args)})));`,
      );
      const output = openSync(log, 'w+');
      const child = spawn('wine', [nodeOf('windows'), `Z:${script}`], {
        env,
        stdio: [output, output, output],
      });
      const [status] = await once(child, 'exit');
      closeSync(output);
      if (status !== 0) throw new Error(readFileSync(log, 'utf8'));
      return JSON.parse(readFileSync(result, 'utf8'));
    },

    stop() {
      spawnSync('wineserver', ['-k'], { env });
      spawnSync('wineserver', ['-w'], { env });
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
