import type { Command } from '@commander-js/extra-typings';
import { ourCommand } from '../../config/command.js';
import { endPause, pausedSince, startPause } from '../../config/pause.js';
import { findHome } from '../../config/settings.js';
import { messageOf } from '../../errors.js';
import { formatMinute, formatTime } from '../../time.js';
import { example, jsonOption } from '../options.js';
import { print, warn, withAdmin } from '../output.js';

export function addPause(program: Command): void {
  program
    .command('pause')
    .description('stop capturing and recalling in all sessions; what is said meanwhile stays out')
    .addOption(jsonOption)
    .addHelpText('after', example('pause'))
    .action(({ json }) => {
      const changed = pausedSince(findHome()) === undefined;
      const since = startPause(findHome());
      print(
        { paused: true, changed, pausedSince: formatTime(since) },
        json,
        () =>
          `${changed ? 'Memory is paused.' : `Memory has been paused since ${formatMinute(since)}.`} Nothing that is said until "${ourCommand('resume')}" is kept, now or later.`,
      );
    });
}

export function addResume(program: Command): void {
  program
    .command('resume')
    .description('end a pause')
    .addOption(jsonOption)
    .addHelpText('after', example('resume'))
    .action(async ({ json }) => {
      const [since] = endPause(findHome()) ?? [];
      if (since !== undefined)
        await withAdmin((admin) => admin.noteEndOfPause(since)).catch((error) =>
          warn(`threadlore: The pause has ended, but the store has a fault: ${messageOf(error)}`),
        );
      print({ paused: false, changed: since !== undefined }, json, () =>
        since === undefined
          ? 'Memory was not paused.'
          : `Memory is on again. What was said since ${formatMinute(since)} stays out.`,
      );
    });
}
