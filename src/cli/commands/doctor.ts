import type { Command } from '@commander-js/extra-typings';
import type { Check } from '../doctor.js';
import { table } from '../format.js';
import { example, jsonOption } from '../options.js';
import { print } from '../output.js';

export function addDoctor(program: Command): void {
  program
    .command('doctor')
    .description('check the store, each client and its hooks, and say how to mend any fault')
    .addOption(jsonOption)
    .addHelpText('after', example('doctor'))
    .action(async ({ json }) => {
      const checks = await (await import('../doctor.js')).examine();
      const isHealthy = checks.every(({ status }) => status !== 'fail');
      print({ isHealthy, checks }, json, () => render(checks));
      if (!isHealthy) process.exitCode = 1;
    });
}

function render(checks: readonly Check[]): string {
  return table(
    checks.flatMap(({ name, status, detail, fix }) => [
      [status === 'fail' ? 'FAIL' : status, name, detail],
      ...(fix ? [['', '', fix]] : []),
    ]),
  );
}
