import { existsSync } from 'node:fs';
import { MEMORY_TITLES } from '../api/vocabulary.js';
import type { Client } from '../clients/client.js';
import { CLIENTS } from '../clients/clients.js';
import { historyOf, findHistory } from '../clients/history.js';
import { turnsHooksOff, type Launch } from '../clients/install/patch.js';
import { hooksPatch, isOnThisMachine, patchesOf } from '../clients/install/patches.js';
import { recordHookFile } from '../clients/install/record.js';
import { installRuntime, isRuntimeCurrent, launchFor } from '../clients/install/runtime.js';
import { install, readSettings, type Change } from '../clients/install/settings-file.js';
import { findMemories } from '../clients/memories.js';
import { ourCommand, shortPath } from '../config/command.js';
import { configPath, readConfig, writeConfig } from '../config/config-file.js';
import type { SettingName } from '../config/definitions.js';
import { installFolder } from '../config/install-folder.js';
import { findHome, masked, resolveSetting, SETTING_NAMES } from '../config/settings.js';
import { messageOf, ThreadloreError } from '../errors.js';
import type { Facade } from '../memory.js';
import { clip, oneLine } from '../text/clip.js';
import { plural } from './format.js';
import { describeImport, FOR_IMPORT, importAndLearn } from './importing.js';
import { describeDownload, fetchModel } from './model.js';
import { offerLanguageModel } from './offer-model.js';
import { offerPath } from './offer-path.js';
import { print, say, warn, withFacade } from './output.js';
import { changeAsJson, confirm, namedClients, reportProblems } from './setup.js';

export interface InitFlags {
  readonly yes?: boolean;
  readonly dryRun?: boolean;
  readonly import: boolean;
  readonly download: boolean;
  readonly path?: boolean;
  readonly json?: boolean;
}

const FACTS_SHOWN = 3;

export async function init(flags: InitFlags): Promise<void> {
  const home = findHome();
  const launch = launchFor(home);
  const clients = chooseClients(flags);
  const settings = settingsToKeep(home);
  const needsRuntime = !isRuntimeCurrent();
  const isUpgrade = needsRuntime && existsSync(launch.script);
  const planned = clients.map((client) => ({ client, changes: wire(client, launch, true) }));
  const allPlanned = planned.flatMap(({ changes }) => changes);
  const download = flags.download ? describeDownload(home) : undefined;
  const pathOffer = offerPath(flags);
  const hasChanges =
    needsRuntime ||
    pathOffer !== undefined ||
    settings.length > 0 ||
    allPlanned.some(({ action }) => action !== 'none');

  const plan = [
    ...planned.flatMap(({ client, changes }) => [client.title, ...changes.map(describeChange)]),
    ...(needsRuntime ? [`Put a copy of Threadlore in ${shortPath(installFolder())}`] : []),
    ...(pathOffer ? [pathOffer.plan] : []),
    ...settings.map(
      ([name, value]) =>
        `Set ${name} to ${JSON.stringify(masked(name, value))} in ${shortPath(configPath(home))}`,
    ),
    ...(download ? [download] : []),
    ...(flags.import ? [describeHistory(clients, home), ...describeMemories(clients)] : []),
  ];
  say(plan.join('\n'), flags.json);
  if (flags.dryRun) {
    print(
      { isDryRun: true, changes: allPlanned.map(changeAsJson) },
      flags.json,
      () => '\nThis was a dry run: nothing was changed.',
    );
    return reportProblems(allPlanned, 'init');
  }
  // A script that runs init again must not fail because the model could not be fetched last time.
  const asks = hasChanges || (download !== undefined && process.stdin.isTTY);
  if (asks && !flags.yes && !(await confirm('\nGo ahead?', true)))
    return say('Nothing was changed.', flags.json);

  // The store opens first: hooks that could not open it would be no use.
  await withFacade(async (facade) => {
    for (const [name, value] of settings) writeConfig(home, name, value);
    if (needsRuntime) installRuntime();
    const pathStep = pathOffer?.accept();
    const done = clients.map((client) => ({ client, changes: wire(client, launch, false) }));
    // Offline, everything else still works.
    if (download) await fetchModel(home).catch((error) => warn(`threadlore: ${messageOf(error)}`));
    const imported = flags.import
      ? await importAndLearn(facade, { clients: clients.map(({ name }) => name) })
      : undefined;

    const steps = done.map(({ client, changes }) => describeOutcome(client, changes));
    const paragraphs = [
      imported && (imported.files > 0 || imported.memories) && describeImport(imported),
      await describeMemory(facade),
      steps.join('\n'),
      isUpgrade && 'Restart the clients that are open, since they still run the earlier version.',
      `To check it at any time: ${ourCommand('doctor')}`,
      pathStep,
    ];
    const changes = done.flatMap((each) => each.changes);
    print(
      { changes: changes.map(changeAsJson), imported },
      flags.json,
      () => `\n${paragraphs.filter(Boolean).join('\n\n')}`,
    );
    reportProblems(changes, 'init');
    if (!flags.yes) await offerLanguageModel(facade, home, clients, flags.json);
  }, FOR_IMPORT);
}

function chooseClients(flags: InitFlags): readonly Client[] {
  const clients = [namedClients(flags), CLIENTS.filter(isOnThisMachine)].find(
    (list) => list.length > 0,
  );
  if (clients) return clients;
  throw new ThreadloreError(
    'NOT_FOUND',
    `Found no coding agent here. Install one, or name it anyway: ${CLIENTS.map(({ name }) => `--${name}`).join(', ')}.`,
  );
}

function wire(client: Client, launch: Launch, isDryRun: boolean): Change[] {
  const changes = patchesOf(client, launch).map((patch) => install(patch, isDryRun));
  const hooks = changes.find(({ patch }) => patch.path === hooksPatch(client, launch)?.path);
  if (!isDryRun && hooks && !hooks.problem)
    recordHookFile(launch.home, client.name, hooks.patch.path);
  return changes;
}

/** Settings from the environment, which not every client passes on. */
function settingsToKeep(home: string): [SettingName, unknown][] {
  const config = readConfig(home);
  return SETTING_NAMES.flatMap((name): [SettingName, unknown][] => {
    const { value, source } = resolveSetting(home, name, config);
    return source === 'environment' && JSON.stringify(value) !== JSON.stringify(config[name])
      ? [[name, value]]
      : [];
  });
}

function describeOutcome({ title, nextStep }: Client, changes: readonly Change[]): string {
  if (changes.every(({ problem }) => problem)) return `${title} is not set up.`;
  if (changes.some(({ problem }) => problem)) return `${title} is set up only in part. ${nextStep}`;
  const silenced = changes.find(({ patch }) => turnsHooksOff(readSettings(patch.path) ?? ''));
  if (silenced)
    return `${title} is set up, but runs no hooks until you remove "disableAllHooks" from ${shortPath(silenced.patch.path)}.`;
  return changes.some(({ action }) => action !== 'none')
    ? `${title} is set up. ${nextStep}`
    : `${title} was set up already.`;
}

function describeChange({ patch, action, problem, isReplacing }: Change): string {
  const what = problem
    ? `leave alone, since ${problem}`
    : action === 'none'
      ? 'no change'
      : `${isReplacing ? 'replace your own entry with' : 'add'} ${patch.adds}${existsSync(patch.path) ? ' (after a backup)' : ''}`;
  return `  ${shortPath(patch.path)}: ${what}`;
}

function describeHistory(clients: readonly Client[], home: string): string {
  const files = findHistory(historyOf(clients.map(({ name }) => name)));
  const megabytes = Math.ceil(files.reduce((sum, { bytes }) => sum + bytes, 0) / 2 ** 20);
  return files.length > 0
    ? `Import what is new in ${plural(files.length, 'file')} of history (${megabytes} MB) into ${shortPath(home)}, with secrets masked`
    : 'There is no history to import yet';
}

function describeMemories(clients: readonly Client[]): string[] {
  const places = findMemories(clients.map(({ name }) => name));
  return Object.entries(MEMORY_TITLES).flatMap(([type, title]) => {
    const [first, ...others] = places.filter((place) => place.type === type);
    if (!first) return [];
    const more = others.length > 0 ? ` and ${plural(others.length, 'more folder')}` : '';
    return `Import ${title} from ${shortPath(first.path)}${more}, changing nothing there`;
  });
}

/** What it learnt, and a search that will find something. */
async function describeMemory(facade: Facade): Promise<string> {
  const { memory } = facade;
  const { facts: count, entities, projects, threads } = await memory.status();
  if (count + threads === 0)
    return `Memory starts with your next session. To try it now: ${ourCommand('store')} "We use pnpm, not npm"`;
  const facts = facade.leadingFacts(FACTS_SHOWN);
  const [latest] = (await memory.listThreads({ project: '*', limit: 1 })).threads;
  const words = (facts[0] ?? latest?.title ?? '').match(
    /[\p{L}\p{N}][\p{L}\p{N}_.-]{3,30}(?<![.-])/gu,
  ) ?? ['memory'];
  const longest = new Set(words.toSorted((a, b) => b.length - a.length).slice(0, 3));
  const query = [...longest].sort((a, b) => words.indexOf(a) - words.indexOf(b)).join(' ');
  return [
    `Memory holds ${plural(count, 'fact')} and ${plural(entities, 'entity', 'entities')} from ${plural(projects, 'project')}${facts.length > 0 ? ', such as:' : '.'}`,
    ...facts.map((fact) => `  ${clip(oneLine(fact), 110)}`),
    `Try: ${ourCommand('search')} "${query}" --project "*"`,
  ].join('\n');
}
