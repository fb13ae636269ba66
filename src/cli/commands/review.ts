import { InvalidArgumentError, Option, type Command } from '@commander-js/extra-typings';
import { example, jsonOption, projectOption, wholeNumber } from '../options.js';
import { print, withAdmin } from '../output.js';
import { describeList, describeVerdict } from '../review/format.js';

const LONGEST_LIST = 100;

export function addReview(program: Command): void {
  program
    .command('review')
    .description('accept or reject sentences that may be worth keeping (optional)')
    .option('-n, --limit <count>', 'how many (default: 10)', wholeNumber(1, LONGEST_LIST))
    .addOption(
      new Option('--accept <id>', 'store this one as a fact').argParser(once).conflicts('reject'),
    )
    .addOption(new Option('--reject <id>', 'never offer this one again').argParser(once))
    .addOption(projectOption)
    .addOption(jsonOption)
    .addHelpText(
      'after',
      `\nIn a terminal, one key answers each: a accepts, r rejects, s skips and q quits.\nWith --json, or without a terminal, it only lists them.`,
    )
    .addHelpText(
      'after',
      example('review', 'review --json --limit 25', 'review --accept 3fa85f64.9c1d07be'),
    )
    .action(({ accept, reject, json, project, limit }) =>
      withAdmin(async (admin) => {
        const id = accept ?? reject;
        if (id !== undefined) {
          const verdict = await admin.judgeCandidate({ id, isAccepted: accept !== undefined });
          return print(verdict, json, describeVerdict);
        }
        const listed = await admin.listCandidates({ project, limit });
        const namesProjects = project === '*';
        if (json || !process.stdin.isTTY || !process.stdout.isTTY || listed.candidates.length === 0)
          return print(listed, json, ({ candidates }) => describeList(candidates, namesProjects));
        const { askAboutEach } = await import('../review/ask.js');
        await askAboutEach(admin, listed.candidates, namesProjects);
      }),
    );
}

/** Commander would keep the last of several, and a script would believe that all were judged. */
function once(id: string, earlier: string | undefined): string {
  if (earlier === undefined) return id;
  throw new InvalidArgumentError('Give one id at a time.');
}
