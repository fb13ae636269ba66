import { Argument, type Command } from '@commander-js/extra-typings';
import { namesOf } from '../../clients/clients.js';
import { example } from '../options.js';

/** For its help only: bin/threadlore.js hands a real call to hook-main.ts, which starts faster. */
export function addHook(program: Command): void {
  program
    .command('hook')
    .description("answer a client's hook, given its JSON on stdin; always exits 0")
    .addArgument(new Argument('<client>').choices(namesOf('hooks')))
    .option('--home <folder>', 'in place of THREADLORE_HOME')
    .addHelpText('after', example('hook claude-code < payload.json'));
}
