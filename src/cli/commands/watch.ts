import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from '@commander-js/extra-typings';
import { codeOf, messageOf } from '../../errors.js';
import type { Facade } from '../../memory.js';
import { describeImport, FOR_IMPORT } from '../importing.js';
import { example, jsonOption } from '../options.js';
import { print, warn, withFacade } from '../output.js';

/** Looking at sizes and times works on every disk and for folders that do not exist yet; file events do not. */
const LOOK_EVERY_MS = 1_000;
/** With a huge history it looks less often, so that it is idle nineteen parts in twenty. */
const REST_PER_LOOK = 20;
const LONGEST_REST_MS = 30_000;

export function addWatch(program: Command): void {
  program
    .command('watch')
    .description('keep importing transcripts as they grow, for a client whose hooks do not run')
    .argument('[paths...]', "files or folders (default: every client's history)")
    .option('-p, --project <project>', 'put new threads here, whatever folder they ran in')
    .addOption(jsonOption)
    .addHelpText('after', example('watch'))
    .action((path, { json, project }) =>
      withFacade((facade) => watch(facade, { path, project }, json), FOR_IMPORT),
    );
}

async function watch(
  facade: Facade,
  request: { path: string[]; project?: string },
  json: boolean | undefined,
): Promise<void> {
  // Each batch is a transaction with its bookmark, so any moment is a good one to stop.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'])
    process.on(signal, () => void facade.memory.close().then(() => process.exit(0)));
  facade.startWorker();
  warn('Watching for new messages. Press Ctrl+C to stop.');
  const warned = new Set<string>();
  const warnOnce = (text: string): void => {
    if (!warned.has(text)) warn(`threadlore: ${text}`);
    warned.add(text);
  };

  for (;;) {
    const started = Date.now();
    let wasIdle = true;
    try {
      const result = await facade.import(request, { isWatching: true });
      wasIdle = result.messages === 0;
      if (!wasIdle) print(result, json, describeImport);
      for (const { path, problem } of result.problems) warnOnce(`${path}: ${problem}`);
    } catch (error) {
      if (!['STORE_ERROR', 'CONFIG_ERROR'].includes(codeOf(error))) throw error;
      warnOnce(messageOf(error));
    }
    await sleep(
      Math.min(
        LONGEST_REST_MS,
        Math.max(LOOK_EVERY_MS, wasIdle ? (Date.now() - started) * REST_PER_LOOK : 0),
      ),
    );
  }
}
