import type { Client } from '../clients/client.js';
import { CLIENTS } from '../clients/clients.js';
import { hookRuns } from '../clients/hook-log.js';
import { turnsHooksOff, type Launch, type Patch } from '../clients/install/patch.js';
import { hooksPatch, isOnThisMachine, serverPatch } from '../clients/install/patches.js';
import { launchFor, runtimeFault } from '../clients/install/runtime.js';
import { readSettings } from '../clients/install/settings-file.js';
import { ourCommand, shortPath } from '../config/command.js';
import { installFolder } from '../config/install-folder.js';
import { isSessionOff, pausedSince } from '../config/pause.js';
import { findHome, loadSettings } from '../config/settings.js';
import { messageOf } from '../errors.js';
import { handshake } from '../mcp/handshake.js';
import { checkHealth } from '../memory.js';
import { DAY, MINUTE } from '../time.js';
import { describeModel, describePause, describeSearch, plural } from './format.js';
import { withFacade } from './output.js';

export interface Check {
  readonly name: string;
  readonly status: 'ok' | 'warn' | 'fail';
  readonly detail: string;
  /** How to mend it, unless the detail says. */
  readonly fix?: string;
}

/** Each starts a process, and most clients would ask the same of it. */
interface Probes {
  readonly runtimeFault: () => string | undefined;
  readonly handshake: typeof handshake;
}

export async function examine(): Promise<Check[]> {
  const home = findHome();
  const launch = launchFor(home);
  const clients = CLIENTS.filter(
    (client) => isOnThisMachine(client) || hookRuns(home, client.name).length > 0,
  );
  const probes = { runtimeFault: remembered(runtimeFault), handshake: remembered(handshake) };
  const health = checkHealth(home);
  const checks: Check[] = [
    ...health,
    ...examinePause(home),
    ...(health.some(({ name, status }) => name === 'Store' && status === 'ok') &&
    !health.some(({ status }) => status === 'fail')
      ? await examineModels(home)
      : []),
    ...clients.flatMap((client) => examineClient(client, launch, probes)),
  ];
  if (clients.length === 0)
    checks.push({
      name: 'Clients',
      status: 'warn',
      detail: 'found no coding agent',
      fix: `Install one, then run "${ourCommand('init')}".`,
    });
  return checks;
}

function examinePause(home: string): Check[] {
  const since = pausedSince(home);
  const details = [
    since !== undefined && `is paused ${describePause(since)}`,
    isSessionOff() &&
      'is off for clients that start from this shell, which has THREADLORE_OFF set.',
  ];
  return details.flatMap((detail) => (detail ? { name: 'Memory', status: 'warn', detail } : []));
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

function examineClient(client: Client, launch: Launch, probes: Probes): Check[] {
  const { title } = client;
  const again = `Run "${ourCommand(`init --${client.name}`)}".`;
  const [server, hooks] = [serverPatch(client, launch), hooksPatch(client, launch)];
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
  const serverText = textOf(server, `${title} server`);
  // One file may hold both, and its fault is told once.
  const isTold = hooks?.path === server.path && serverText === undefined;
  const hooksText = hooks && !isTold ? textOf(hooks, `${title} hooks`) : undefined;
  const entry = serverText === undefined ? undefined : server.entry(serverText);
  const hasHooks = hooksText !== undefined && hooks?.isPresent(hooksText) === true;
  if (!entry && !hasHooks) {
    const unwired: Check[] =
      checks.length > 0
        ? checks
        : [{ name: title, status: 'warn', detail: 'is not set up', fix: again }];
    return [...unwired, ...examineRuns(client, launch.home, false)];
  }

  const fault = hasHooks || server.isPresent(serverText ?? '') ? probes.runtimeFault() : undefined;
  if (fault)
    checks.push({
      name: `${title} program`,
      status: 'fail',
      detail: `the copy in ${shortPath(installFolder())} cannot run: ${fault}`,
      fix: 'Run init again, the way that you first ran it.',
    });
  if (entry) {
    const { tools, problem } = probes.handshake(entry);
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
  if (hooks && hooksText !== undefined)
    checks.push(examineHooks(hooks, hooksText, `${title} hooks`, again));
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
  { name, title, nextStep }: Client,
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

function remembered<Args extends unknown[], Result>(
  work: (...args: Args) => Result,
): (...args: Args) => Result {
  const results = new Map<string, Result>();
  return (...args) => {
    const key = JSON.stringify(args);
    if (!results.has(key)) results.set(key, work(...args));
    return results.get(key) as Result;
  };
}

function ago(time: number): string {
  const passed = Date.now() - time;
  if (passed < MINUTE) return 'just now';
  if (passed < 120 * MINUTE) return `${plural(Math.round(passed / MINUTE), 'minute')} ago`;
  return passed < 2 * DAY
    ? `${Math.round(passed / (60 * MINUTE))} hours ago`
    : `${Math.round(passed / DAY)} days ago`;
}
