import { InvalidArgumentError, Option } from '@commander-js/extra-typings';
import { ourCommand } from '../config/command.js';

export const projectOption = new Option(
  '-p, --project <project>',
  'a name, a folder, or "*" to read from all (default: this folder\'s)',
);
/** Every command takes a project, so that one set of flags serves a whole script. */
export const wholeStoreOption = new Option('-p, --project <project>', 'makes no difference here');
export const jsonOption = new Option('--json', 'print the result as JSON');
export const asOfOption = new Option('--as-of <time>', 'answer as of this ISO 8601 time');

export function toNumber(text: string): number {
  if (text.trim() === '' || !Number.isFinite(Number(text)))
    throw new InvalidArgumentError('It must be a number.');
  return Number(text);
}

export function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

/** Made only when the help is shown, since finding our command reads the disk. */
export function example(...calls: readonly string[]): () => string {
  return () =>
    `\n${calls.length > 1 ? 'Examples' : 'Example'}:\n${calls.map((call) => `  ${ourCommand(call)}`).join('\n')}`;
}

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
  };
}
