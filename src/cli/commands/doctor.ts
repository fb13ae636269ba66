import type { Command } from '@commander-js/extra-typings';
import type { RestoreResult } from '../../api/keeping.js';
import { ourCommand } from '../../config/command.js';
import { findHome } from '../../config/settings.js';
import type { Check } from '../doctor.js';
import { table } from '../format.js';
import { describeRestore, restoreFrom } from '../keeping.js';
import { example, jsonOption } from '../options.js';
import { print, say } from '../output.js';

export function addDoctor(program: Command): void {
  program
    .command('doctor')
    .description('check the store, each client and its hooks, and say how to mend any fault')
    .option(
      '--salvage',
      'if the store is damaged, first set it aside and save what can be read into a new one',
    )
    .addOption(jsonOption)
    .addHelpText('after', example('doctor', 'doctor --salvage'))
    .action(async ({ json, salvage: isSalvaging }) => {
      const salvage = isSalvaging && (await salvageStore(json));
      const checks = await (await import('../doctor.js')).examine();
      const isHealthy = checks.every(({ status }) => status !== 'fail');
      print({ isHealthy, checks, salvage }, json, () => render(checks));
      if (!isHealthy) process.exitCode = 1;
    });
}

async function salvageStore(
  json?: boolean,
): Promise<(RestoreResult & { damagedFile: string }) | undefined> {
  const damagedFile = (await import('../../memory.js')).setAsideIfDamaged(findHome());
  if (damagedFile === undefined)
    return void say('The store is not damaged, so it was left as it is.\n', json);
  say(
    `Moved the damaged store to ${damagedFile}. If this is stopped, "${ourCommand('restore')}" with that path goes on.`,
    json,
  );
  const result = await restoreFrom(damagedFile);
  say(describeRestore(result), json);
  say(
    'Restart any client that is open. Forgetting does not reach the damaged file, so delete its folder when you are done with it.\n',
    json,
  );
  return { ...result, damagedFile };
}

function render(checks: readonly Check[]): string {
  return table(
    checks.flatMap(({ name, status, detail, fix }) => [
      [status === 'fail' ? 'FAIL' : status, name, detail],
      ...(fix ? [['', '', fix]] : []),
    ]),
  );
}
