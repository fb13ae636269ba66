import { join } from 'node:path';
import { runHook } from '../../src/hook.js';
import { scratchMemory } from './memory.js';
import { git, repository, scratchFolder } from './scratch.js';
import { claudeSession, save } from './transcripts.js';

/** A repository with a memory, to which past sessions can be added and whose hooks can be fired. */
export function workplace() {
  const memory = scratchMemory({ project: repository(scratchFolder('app')) });
  let [days, sessions] = [0, 0];
  const fire = async (hook_event_name, fields) => {
    const payload = { session_id: `new-${sessions++}`, cwd: memory.project, hook_event_name };
    const answer = await runHook(
      'claude-code',
      JSON.stringify({ ...payload, ...fields }),
      memory.home,
    );
    return answer ? JSON.parse(answer).hookSpecificOutput?.additionalContext : undefined;
  };
  return {
    memory,
    fire,
    prompt: (prompt, session_id) =>
      fire('UserPromptSubmit', { prompt, ...(session_id && { session_id }) }),
    checkout: (branch) => git(memory.project, 'checkout', '-q', '-B', branch),
    tasks: async (id) => (await memory.facade.show({ id })).tasks,
    /** Imports a session, a day after the one before. */
    async session(id, write, gitBranch = 'main') {
      const start = new Date(Date.UTC(2026, 1, ++days, 10)).toISOString();
      const lines = write(claudeSession(id, memory.project, start)).flat();
      const path = join(scratchFolder(), `${id}.jsonl`);
      await memory.ingest({
        path: save(
          path,
          lines.map((line) => ({ ...line, gitBranch })),
        ),
      });
      await memory.observe();
    },
  };
}

export const CAUSE =
  'The root cause is that the webhook handler acknowledges a refund before the ledger row is written.';
export const OUTCOME =
  'The refund webhook now takes an idempotency key, so a retry cannot refund twice.';
export const DECISION =
  'I chose a unique index on the refund key instead of a Redis lock, since the webhook has no Redis.';
export const OPEN = 'The refunds of January still need a backfill.';

/** A bug that is found, fixed and committed, with the usual talk around it. */
export const refundWork = ({ user, assistant, bash, edit }) => [
  user('customers get refunded twice when the webhook retries, see issue #412'),
  assistant('Let me look at the refund webhook handler.'),
  bash('rg refund src', 'src/refunds/webhook.ts:12: await refund(order);'),
  assistant(CAUSE),
  edit('src/refunds/webhook.ts'),
  bash('npm test', '41 passed'),
  assistant(`Done! ${OUTCOME} ${DECISION}\n\nAll 41 tests pass.`),
  user('commit and push'),
  bash(
    'git commit -am "Make the refund webhook idempotent"',
    '[fix/double-refund 3f2a9c1] Make the refund',
  ),
  assistant(`Committed and pushed. ${OPEN}`),
];

export const themeWork = ({ user, assistant, bash, edit }) => [
  user('the sidebar flickers in dark theme when the page loads'),
  edit('web/sidebar.css'),
  assistant(
    'The sidebar now reads the dark theme before the first paint, so it no longer flickers.',
  ),
  user('commit and push'),
  bash('git commit -am "Stop the sidebar flickering in the dark theme"'),
  assistant('Committed and pushed.'),
];
