// Five weeks of a made-up project, for the dashboard's tests and the README's picture.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const DAY = 86_400_000;
export const daysAgo = (days, minutes = 0) =>
  new Date(Date.now() - days * DAY - 3_600_000 + minutes * 60_000).toISOString();

const MISSING_TABLE = 'Error: relation "refunds" does not exist';
const TESTS = ['pnpm test', '42 passed'];

/** Days ago, the client, and then the turns: the user's words, a command with its output, a changed file, or the reply. */
const SESSIONS = [
  [
    34,
    'claude-code',
    'We use npm. Our backend is written in TypeScript. Set up the checkout service with Fastify and PostgreSQL.',
    { edits: 'src/checkout/server.ts' },
    ['npm test', '3 passed'],
    'The checkout service answers on port 4100, and stores orders in PostgreSQL.',
  ],
  [
    31,
    'claude-code',
    'We use Redis for the job queue. Send the receipts from src/jobs/receipts.ts with SendGrid.',
    { edits: 'src/jobs/receipts.ts' },
    { edits: 'src/jobs/queue.ts' },
    'Receipts are now sent by a worker.',
  ],
  [
    27,
    'codex',
    'Never log card numbers. Wire Stripe into src/checkout/pay.ts and src/checkout/server.ts.',
    { edits: 'src/checkout/pay.ts' },
    'Payments go through Stripe, and the log shows only the last four digits.',
  ],
  [
    23,
    'claude-code',
    'We moved from npm to pnpm, because installs took four minutes. Update the Dockerfile for GitHub Actions.',
    { edits: 'Dockerfile' },
    TESTS,
    'The image builds with pnpm, in 50 seconds.',
  ],
  [
    20,
    'codex',
    'The cart page in React is slow. Look at web/cart.tsx and web/prices.ts.',
    { edits: 'web/cart.tsx' },
    { edits: 'web/prices.ts' },
    TESTS,
    'Each row fetched its own price. They now share one request.',
  ],
  [
    16,
    'claude-code',
    'We decided to keep prices in cents, because floats rounded the totals. Change src/checkout/pay.ts and web/prices.ts.',
    { edits: 'web/prices.ts' },
    { edits: 'src/checkout/pay.ts' },
    TESTS,
    'All amounts are integers now.',
  ],
  [
    13,
    'codex',
    'Always run pnpm test before you commit. Add Playwright tests for web/cart.tsx with Vite and React.',
    { edits: 'web/cart.spec.ts' },
    TESTS,
    'Three browser tests cover the cart.',
  ],
  [
    9,
    'claude-code',
    'We moved the job queue from Redis to PostgreSQL, because a restart lost receipts. Change src/jobs/queue.ts.',
    { edits: 'src/jobs/queue.ts' },
    { edits: 'src/jobs/receipts.ts' },
    TESTS,
    'Jobs are rows now, and commit with their order.',
  ],
  [
    6,
    'codex',
    'Gotcha: Stripe sends a webhook twice when our reply takes over ten seconds.',
    'Noted. The handler in src/checkout/pay.ts now ignores an event that it has seen.',
  ],
  [
    3,
    'claude-code',
    'Deploy to Fly.io with Docker from GitHub Actions, and report errors to Sentry.',
    { edits: 'fly.toml' },
    { edits: 'Dockerfile' },
    'Each merge deploys, and Sentry has the release.',
  ],
  [
    1,
    'claude-code',
    'Add partial refunds with Stripe to src/checkout/refunds.ts.',
    { edits: 'src/checkout/refunds.ts' },
    ['pnpm test', MISSING_TABLE, 1],
    ['pnpm db:migrate', 'Applied 1 migration'],
    TESTS,
    'Partial refunds work for card payments. Refunds of gift cards are still to do.',
  ],
];

function claudeLines(sessionId, turns) {
  return turns.flatMap((turn, at) => {
    const line = (type, content) => ({
      type,
      sessionId,
      cwd: 'teashop',
      message: { role: type, content },
    });
    if (typeof turn === 'string')
      return line(
        at === 0 ? 'user' : 'assistant',
        at === 0 ? turn : [{ type: 'text', text: turn }],
      );
    const [command, output = 'ok', exitCode] = turn.edits ? [] : turn;
    const id = `${sessionId}-${at}`;
    const use = turn.edits
      ? { name: 'Edit', input: { file_path: turn.edits } }
      : { name: 'Bash', input: { command } };
    const content = exitCode ? `Exit code ${exitCode}\n${output}` : output;
    return [
      line('assistant', [{ type: 'tool_use', id, ...use }]),
      line('user', [
        { type: 'tool_result', tool_use_id: id, content, is_error: Boolean(exitCode) },
      ]),
    ];
  });
}

function codexLines(id, turns) {
  const item = (payload) => ({ type: 'response_item', payload });
  const lines = turns.flatMap((turn, at) => {
    if (typeof turn === 'string')
      return {
        type: 'event_msg',
        payload: { type: at === 0 ? 'user_message' : 'agent_message', message: turn },
      };
    const cmd = turn.edits ? `apply_patch\n*** Update File: ${turn.edits}` : turn[0];
    return [
      item({
        type: 'function_call',
        name: 'exec_command',
        call_id: `${id}-${at}`,
        arguments: JSON.stringify({ cmd }),
      }),
      item({
        type: 'function_call_output',
        call_id: `${id}-${at}`,
        output: `Process exited with code 0\nOutput:\n${turn[1] ?? ''}`,
      }),
    ];
  });
  return [{ type: 'session_meta', payload: { id, cwd: 'teashop' } }, ...lines];
}

/** Writes the transcripts of the project "teashop" into a folder, and returns that. */
export function writeExample(folder) {
  mkdirSync(folder, { recursive: true });
  for (const [days, client, ...turns] of SESSIONS) {
    const id = `day-${days}`;
    const lines = (client === 'codex' ? codexLines : claudeLines)(id, turns).map((line, at) =>
      JSON.stringify({ ...line, uuid: `${id}-line-${at}`, timestamp: daysAgo(days, at) }),
    );
    writeFileSync(join(folder, `${id}.jsonl`), `${lines.join('\n')}\n`);
  }
  return folder;
}
