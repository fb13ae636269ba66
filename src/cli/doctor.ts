import { hookRuns } from '../clients/hook-log.js';
import { INSTALLERS, isOnThisMachine } from '../clients/install/installers.js';
import {
  turnsHooksOff,
  type Installer,
  type Launch,
  type Patch,
} from '../clients/install/patch.js';
import { launchFor, runtimeFault } from '../clients/install/runtime.js';
import { readSettings } from '../clients/install/settings-file.js';
import { ourCommand, shortPath } from '../config/command.js';
import { installFolder } from '../config/install-folder.js';
import { findHome, loadSettings } from '../config/settings.js';
import { messageOf } from '../errors.js';
import { handshake } from '../mcp/handshake.js';
import { checkHealth } from '../memory.js';
import { DAY, MINUTE } from '../time.js';
import { describeModel, describeSearch, plural } from './format.js';
import { withFacade } from './output.js';

export interface Check {
  readonly name: string;
  readonly status: 'ok' | 'warn' | 'fail';
  readonly detail: string;
  /** How to mend it, unless the detail says. */
  readonly fix?: string;
}

export async function examine(): Promise<Check[]> {
  const home = findHome();
  const launch = launchFor(home);
  const clients = INSTALLERS.filter(
    (client) => isOnThisMachine(client) || hookRuns(home, client.name).length > 0,
  );
  const health = checkHealth(home);
  const checks: Check[] = [
    ...health,
    ...(health.some(({ name, status }) => name === 'Store' && status === 'ok') &&
    !health.some(({ status }) => status === 'fail')
      ? await examineModels(home)
      : []),
    ...clients.flatMap((client) => examineClient(client, launch)),
  ];
  if (clients.length === 0)
    checks.push({
      name: 'Clients',
      status: 'warn',
      detail: 'found no Claude Code, Codex or Cursor',
      fix: `Install one, then run "${ourCommand('init')}".`,
    });
  return checks;
}

async function examineModels(home: string): Promise<Check[]> {
  const { embeddings, llm } = await withFacade(({ memory }) => memory.status({ project: '*' }));
  const isAsWanted = embeddings.state === 'on' || loadSettings(home).embeddings === 'off';
  const checks: Check[] = [
    {
      name: 'Search',
      status: isAsWanted ? 'ok' : 'warn',
      detail: `is ${describeSearch(embeddings)}`,
    },
  ];
  if (llm.state !== 'off')
    checks.push({
      name: 'Language model',
      status: llm.state === 'on' ? 'ok' : 'warn',
      detail: `is ${describeModel(llm)}`,
    });
  return checks;
}

function examineClient(client: Installer, launch: Launch): Check[] {
  const { title } = client;
  const again = `Run "${ourCommand(`init --${client.name}`)}".`;
  const [server, hooks] = [client.server(launch), client.hooks(launch)];
  const checks: Check[] = [];
  const textOf = (patch: Patch, name: string): string | undefined => {
    try {
      const text = readSettings(patch.path) ?? '';
      patch.apply(text);
      return text;
    } catch (error) {
      checks.push({
        name,
        status: 'fail',
        detail: `cannot use ${shortPath(patch.path)}: ${messageOf(error)}`,
        fix: `Correct the file. ${again}`,
      });
      return undefined;
    }
  };
  const [serverText, hooksText] = [
    textOf(server, `${title} server`),
    textOf(hooks, `${title} hooks`),
  ];
  const entry = serverText === undefined ? undefined : server.entry(serverText);
  const hasHooks = hooksText !== undefined && hooks.isPresent(hooksText);
  if (!entry && !hasHooks) {
    const unwired: Check[] =
      checks.length > 0
        ? checks
        : [{ name: title, status: 'warn', detail: 'is not set up', fix: again }];
    return [...unwired, ...examineRuns(client, launch.home, false)];
  }

  const fault = hasHooks ? runtimeFault() : undefined;
  if (fault)
    checks.push({
      name: `${title} program`,
      status: 'fail',
      detail: `the copy in ${shortPath(installFolder())} cannot run: ${fault}`,
      fix: 'Run init again, the way that you first ran it.',
    });
  if (entry) {
    const { tools, problem } = handshake(entry);
    checks.push(
      problem === undefined
        ? {
            name: `${title} server`,
            status: 'ok',
            detail: `answers, with ${plural(tools, 'tool')}`,
          }
        : { name: `${title} server`, status: 'fail', detail: problem, fix: again },
    );
  } else if (serverText !== undefined) {
    checks.push({
      name: `${title} server`,
      status: 'fail',
      detail: `is not in ${shortPath(server.path)}`,
      fix: again,
    });
  }
  if (hooksText !== undefined) checks.push(examineHooks(hooks, hooksText, `${title} hooks`, again));
  return [...checks, ...examineRuns(client, launch.home, hasHooks)];
}

function examineHooks(patch: Patch, text: string, name: string, fix: string): Check {
  const where = shortPath(patch.path);
  if (!patch.isPresent(text)) return { name, status: 'fail', detail: `are not in ${where}`, fix };
  if (turnsHooksOff(text))
    return {
      name,
      status: 'fail',
      detail: `are turned off in ${where}`,
      fix: 'Remove "disableAllHooks" there.',
    };
  return patch.apply(text) === text
    ? { name, status: 'ok', detail: `are in ${where}` }
    : { name, status: 'fail', detail: `in ${where} are incomplete, or point elsewhere`, fix };
}

function examineRuns(
  { name, title, nextStep }: Installer,
  home: string,
  isExpected: boolean,
): Check[] {
  const runs = hookRuns(home, name);
  if (runs.length === 0)
    return isExpected
      ? [{ name: `${title} hooks`, status: 'warn', detail: 'have never fired', fix: nextStep }]
      : [];
  return runs.map(({ event, at, error }, place): Check => {
    if (error === undefined)
      return { name: `${title} ${event}`, status: 'ok', detail: `last fired ${ago(at)}` };
    // A hook that has worked since shows that the cause has passed.
    const hasPassed = runs.slice(0, place).some((later) => later.error === undefined);
    return {
      name: `${title} ${event}`,
      status: hasPassed ? 'warn' : 'fail',
      detail: `failed ${ago(at)}: ${error}`,
      fix: `Once that is mended, "${ourCommand('import')}" takes in what the hook missed.`,
    };
  });
}

function ago(time: number): string {
  const passed = Date.now() - time;
  if (passed < MINUTE) return 'just now';
  if (passed < 120 * MINUTE) return `${plural(Math.round(passed / MINUTE), 'minute')} ago`;
  return passed < 2 * DAY
    ? `${Math.round(passed / (60 * MINUTE))} hours ago`
    : `${Math.round(passed / DAY)} days ago`;
}
