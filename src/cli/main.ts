import { CommanderError } from '@commander-js/extra-typings';
import { failureOf } from '../api/envelope.js';
import { asThreadloreError, codeOf } from '../errors.js';
import { warn } from './output.js';
import { buildProgram, withDefaultCommand } from './program.js';

const EXIT = { failure: 1, wrongCall: 2 } as const;

// A reader such as `head` may leave before the output ends.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') throw error;
});

buildProgram()
  .parseAsync(withDefaultCommand(process.argv.slice(2)), { from: 'user' })
  .catch((error: unknown) => {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : EXIT.wrongCall;
      return;
    }
    const { code, message } = asThreadloreError(error);
    if (process.argv.includes('--json'))
      process.stdout.write(`${JSON.stringify(failureOf(error))}\n`);
    warn(`threadlore: ${code === 'INVALID_ARGUMENT' ? withFlags(message) : message}`);
    process.exitCode = code === 'INVALID_ARGUMENT' ? EXIT.wrongCall : EXIT.failure;
  });

/** A request's errors name the tool's arguments, which are flags here. */
function withFlags(message: string): string {
  return message
    .replace(
      /\b(?:searchFilters\.)?(maxTokens|asOf|validAt|limit|importance|after|before)(?= must)/g,
      (_, name: string) => `--${name.replace(/[A-Z]/g, '-$&').toLowerCase()}`,
    )
    .replace('centerNodeUuid', '--center');
}
