import type { Command } from '@commander-js/extra-typings';
import { ourCommand } from '../../config/command.js';
import { configPath, readConfig, writeConfig } from '../../config/config-file.js';
import type { SettingName, Settings } from '../../config/definitions.js';
import {
  findHome,
  masked,
  parseSetting,
  resolveSetting,
  SETTING_NAMES,
  settingNamed,
  variableOf,
  type Resolved,
} from '../../config/settings.js';
import { quote } from '../../errors.js';
import { table } from '../format.js';
import { example, jsonOption } from '../options.js';
import { print, warn } from '../output.js';

const whatIsSent = (): string =>
  `From now on, new messages go to this model in batches, with secrets masked, up to llmDailyTokens a day. "${ourCommand('study')}" sends earlier ones, after an estimate.`;

export function addConfig(program: Command): void {
  const config = program
    .command('config')
    .description('show or change settings')
    .addOption(jsonOption)
    .addHelpText('after', example('config', 'config get tools', 'config set tools all'));
  const json = (): boolean | undefined => config.opts().json;

  config
    .command('show', { isDefault: true })
    .description('list every setting, and where its value comes from')
    .addHelpText('after', example('config show --json'))
    .action(() => showAll(json()));
  config
    .command('get')
    .description("print one setting's value")
    .argument('<key>', SETTING_NAMES.join(', '))
    .addHelpText('after', example('config get observeThreshold'))
    .action((given) => {
      const key = settingNamed(given);
      const { value = null, source } = printable(findHome(), key);
      print({ key, value, source }, json(), () => shown(value));
    });
  config
    .command('set')
    .description('write one setting to config.json')
    .argument('<key>', SETTING_NAMES.join(', '))
    .argument('<value>')
    .addHelpText('after', example('config set tools all'))
    .action((key, value) => change(key, value, json()));
  config
    .command('unset')
    .description('remove one setting from config.json')
    .argument('<key>', SETTING_NAMES.join(', '))
    .addHelpText('after', example('config unset project'))
    .action((key) => change(key, undefined, json()));
}

function printable(home: string, name: SettingName): Resolved<Settings[SettingName]> {
  const { value, source } = resolveSetting(home, name);
  return { value: masked(name, value), source };
}

function showAll(json: boolean | undefined): void {
  const home = findHome();
  const resolved = SETTING_NAMES.map((name) => ({ name, ...printable(home, name) }));
  const result = {
    home,
    settings: Object.fromEntries(resolved.map(({ name, value }) => [name, value ?? null])),
    sources: Object.fromEntries(resolved.map(({ name, source }) => [name, source])),
  };
  print(
    result,
    json,
    () =>
      `${table(resolved.map(({ name, value, source }) => [name, shown(value) || '-', `(${source})`]))}\n\nFile: ${configPath(home)}`,
  );
  for (const key of Object.keys(readConfig(home)).filter((name) => !(name in result.settings))) {
    warn(`${quote(key)} in config.json is not a setting of this version, and is ignored.`);
  }
}

async function change(
  given: string,
  text: string | undefined,
  json: boolean | undefined,
): Promise<void> {
  const key = settingNamed(given);
  const value = text === undefined ? undefined : parseSetting(key, text, key, 'INVALID_ARGUMENT');
  if (key === 'ontology')
    (await import('../../api/check.js')).check(
      (await import('../../api/ontology.js')).ontology,
      value,
    );
  writeConfig(findHome(), key, value);
  print({ key, value: masked(key, value) ?? null }, json, () =>
    value === undefined ? `Removed ${key}.` : `Set ${key} to ${shown(masked(key, value))}.`,
  );
  if (key === 'llm' && text !== undefined && value !== 'none') warn(whatIsSent());
  if (process.env[variableOf(key)])
    warn(`${variableOf(key)} is set in the environment, and takes precedence.`);
}

function shown(value: Settings[SettingName] | null): string {
  return typeof value === 'object' && value && !Array.isArray(value)
    ? JSON.stringify(value)
    : [value ?? []].flat().join(',');
}
