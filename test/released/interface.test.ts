import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as z from 'zod';
import { argumentsOf } from '../../scripts/tools-page.js';
import { buildProgram } from '../../src/cli/program.js';
import { SETTING_NAMES } from '../../src/config/settings.js';
import { ERROR_CODES } from '../../src/errors.js';
import { ROUTES } from '../../src/http/routes.js';
import { connect, ROOT } from '../support/processes.js';
import { scratchFolder } from '../support/scratch.js';

/** One line for each thing that a caller can rely on, so that a break shows as a line that has gone. */
function linesOfSchema(owner, schema) {
  return argumentsOf(schema).flatMap(({ path, type, values, isRequired }) => [
    `${owner} ${path}: ${type}${isRequired ? ', required' : ''}`,
    ...values.map((value) => `${owner} ${path} = ${value}`),
  ]);
}

function linesOfCommand(command, parent = 'command') {
  const owner = `${parent} ${command.name()}`;
  const choices = (name, { argChoices = [] }) =>
    argChoices.map((choice) => `${owner} ${name} = ${choice}`);
  return [
    owner,
    ...command.aliases().map((alias) => `${parent} ${alias}`),
    ...command.registeredArguments.flatMap((argument) => [
      `${owner} ${argument.name().toUpperCase()}${argument.variadic ? '…' : ''}${argument.required ? ', required' : ''}`,
      ...choices(argument.name().toUpperCase(), argument),
    ]),
    ...command.options.flatMap((option) => [
      `${owner} ${option.flags}${option.mandatory ? ', required' : ''}`,
      ...choices(option.long, option),
    ]),
    ...command.commands
      .filter((inner) => inner.name() !== 'self-check')
      .flatMap((inner) => linesOfCommand(inner, owner)),
  ];
}

async function linesOfTools(set) {
  const { tools } = await (await connect({ args: ['--tools', set] })).client.listTools();
  return set === 'core'
    ? tools.map(({ name }) => `core ${name}`)
    : tools.flatMap(({ name, inputSchema }) => [
        `tool ${name}`,
        ...linesOfSchema(`tool ${name}`, inputSchema),
      ]);
}

async function linesOfLibrary() {
  const entries = Object.entries(
    JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).exports,
  ).filter(([, { types }]) => types);
  const lines = [];
  for (const [entry, { types, default: code }] of entries) {
    const typeNames = [
      ...readFileSync(join(ROOT, types), 'utf8').matchAll(/^export (?:type )?\{(.*?)\}/gm),
    ].flatMap(([, names]) => names.match(/\b[A-Z]\w+/g) ?? []);
    const library = await import(join(ROOT, code));
    lines.push(
      ...[...Object.keys(library), ...typeNames].map(
        (name) => `export ${join('threadlore', entry)} ${name}`,
      ),
    );
    const memory = await library.openMemory?.({ home: scratchFolder() });
    lines.push(...Object.keys(memory ?? {}).map((method) => `method ${method}`));
    await memory?.close();
  }
  return lines;
}

test('tools, commands, routes, settings and the library are as they were released', async () => {
  const lines = [
    ...(await linesOfTools('core')),
    ...(await linesOfTools('all')),
    ...buildProgram().commands.flatMap((command) => linesOfCommand(command)),
    ...ROUTES.flatMap(({ method, path, input }) => [
      `route ${method} ${path}`,
      ...linesOfSchema(`route ${method} ${path}`, z.toJSONSchema(input, { io: 'input' })),
    ]),
    ...SETTING_NAMES.map((name) => `setting ${name}`),
    ...ERROR_CODES.map((code) => `error ${code}`),
    ...(await linesOfLibrary()),
  ];
  await expect(`${lines.sort().join('\n')}\n`).toMatchFileSnapshot('interface.txt');
});
