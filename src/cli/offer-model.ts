import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Client } from '../clients/client.js';
import { findOnPath, ourCommand } from '../config/command.js';
import { writeConfig } from '../config/config-file.js';
import { loadSettings, resolveSetting } from '../config/settings.js';
import { writeAtomically } from '../config/write-file.js';
import type { Facade } from '../memory.js';
import { describeEstimate, plural } from './format.js';
import { say, warn } from './output.js';
import { confirm } from './setup.js';

/** Claude Code comes first, since it adds a fifth as many tokens of its own to a call. */
const PROGRAMS = [
  { program: 'claude', llm: 'claude-cli', client: 'claude-code' },
  { program: 'codex', llm: 'codex-cli', client: 'codex' },
] as const;

/** Whoever has set one of these, even to "none", has found the setting. */
const CHOICES = ['llm', 'llmModel', 'llmProgram'] as const;
const ALL_PROJECTS = { project: '*' } as const;

/** Asks, once in the life of a memory, whether a program that the user has may be its language model. */
export async function offerLanguageModel(
  facade: Facade,
  home: string,
  clients: readonly Client[],
  json: boolean | undefined,
): Promise<void> {
  const marker = join(home, 'model-offered');
  const found = PROGRAMS.filter(({ program }) => findOnPath(program));
  const choice =
    found.find(({ client }) => clients.some(({ name }) => name === client)) ?? found[0];
  const isChosen = CHOICES.some((name) => resolveSetting(home, name).source !== 'default');
  const { llmDailyTokens } = loadSettings(home);
  const canAsk = process.stdin.isTTY && process.stderr.isTTY;
  if (!choice || !canAsk || isChosen || llmDailyTokens === 0 || existsSync(marker)) return;

  const { program, llm } = choice;
  const { messages, estimate } = await facade.study(ALL_PROJECTS, llm);
  const command = ourCommand();
  const terms = [
    '',
    `Threadlore can learn more with a language model, and found ${program} on the PATH.`,
    `  It would send excerpts from all projects, with secrets masked, through your ${program} login. That counts against your plan.`,
    messages > 0
      ? `  Estimate for your history of ${plural(messages, 'message')}: ${describeEstimate(estimate)}`
      : '  There is no history yet, so it would start with your next session.',
    `  The cap is ${plural(llmDailyTokens, 'token')} a day (llmDailyTokens).`,
    `  To turn it off at any time: ${command} config set llm none`,
  ];
  // Beside the question, so that nobody agrees to terms that went into a pipe.
  warn(terms.join('\n'));
  const isAccepted = await confirm(`Use ${program} as the language model?`, false);
  writeAtomically(marker, 'While this file is here, "threadlore init" offers no language model.\n');
  if (!isAccepted)
    return say(
      `It stays off, and init will not ask again. To turn it on: ${command} config set llm ${llm}`,
      json,
    );

  writeConfig(home, 'llm', llm);
  await facade.study({ ...ALL_PROJECTS, confirmed: true });
  const history = ` It reads the history during your sessions, newest first. To do that now: ${command} observe`;
  say(`The language model is on.${messages > 0 ? history : ''}`, json);
}
