import type { Command } from '@commander-js/extra-typings';
import type { TokenSummary } from '../../api/admin.js';
import { day, shortId, table } from '../format.js';
import { collect, example, jsonOption } from '../options.js';
import { print, warn, withAdmin } from '../output.js';

export function addTokens(program: Command): void {
  const tokens = program
    .command('tokens')
    .description('list, create and revoke the tokens of "serve --http"')
    .addOption(jsonOption)
    .addHelpText(
      'after',
      example('tokens', 'tokens create ci --project shop', 'tokens revoke 3fa85f64'),
    )
    .action(async ({ json }) =>
      print(await withAdmin((admin) => admin.listTokens()), json, render),
    );
  tokens
    .command('create')
    .description('print a new token; from then on, every caller needs one')
    .argument('<user>', 'whose it is')
    .requiredOption(
      '-p, --project <project>',
      'a name or folder that it reaches; can be repeated, and the first is its default',
      collect,
    )
    .addHelpText('after', example('tokens create ci --project shop --project handbook'))
    .action(async (user, { project }) => {
      const created = await withAdmin((admin) => admin.createToken({ user, projects: project }));
      print(created, tokens.opts().json, ({ token }) => token);
      warn(
        `Token ${shortId(created.id)} lets ${user} read and change ${created.projects.join(', ')}. It is not shown again.`,
      );
    });
  tokens
    .command('revoke')
    .description('end a token, also in servers that are running')
    .argument('<id>', 'from "threadlore tokens"')
    .addHelpText('after', example('tokens revoke 3fa85f64'))
    .action(async (id) =>
      print(
        await withAdmin((admin) => admin.revokeToken(id)),
        tokens.opts().json,
        (token) => `Revoked ${token.user}'s token ${shortId(token.id)}.`,
      ),
    );
}

function render({ tokens }: { tokens: TokenSummary[] }): string {
  if (tokens.length === 0)
    return 'No tokens. Until there is one, "serve --http" listens only on this machine, and lets any program in.';
  const rows = tokens.map(({ id, user, projects, createdAt, revokedAt }) => [
    shortId(id),
    user,
    projects.join(', '),
    day(createdAt),
    revokedAt ? day(revokedAt) : '',
  ]);
  return table([['ID', 'USER', 'PROJECTS', 'CREATED', 'REVOKED'], ...rows]);
}
