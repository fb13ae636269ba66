import { claudeSession, codexMessage, codexSession, cursorLine } from '../support/transcripts.js';

// Valid inputs that between them take most branches of the parsers.

const CWD = '/work/shop';
const claude = claudeSession('claude', CWD);
const codex = codexSession('codex', CWD, { git: { repository_url: 'git@x:a/b', branch: 'main' } });
const PATCH = '*** Begin Patch\n*** Update File: a.ts\n+const a = 1;\n*** End Patch';
const call = (call_id, name, input, output) => [
  codex.item({ type: 'function_call', call_id, name, arguments: input }),
  codex.item({ type: 'function_call_output', call_id, output }),
];

/** With ids that are the same in every run. */
const repeatable = (lines) => {
  const ids = new Map();
  const numbered = (id) => ids.get(id) ?? ids.set(id, `id-${ids.size}`).get(id);
  return JSON.parse(JSON.stringify(lines.flat()).replace(/[\da-f-]{36}/g, numbered));
};

export const TRANSCRIPTS = [
  [
    claude.user('<system-reminder>x</system-reminder>We use Kafka.'),
    claude.bash('npm test', 'Error: no such file', 1),
    claude.edit(`${CWD}/a.ts`),
    claude.assistant('Fixed.', { isSidechain: true, agentId: 'a' }),
  ],
  [
    claude.user('<bash-input>ls</bash-input>'),
    claude.user('<bash-stdout>a.ts</bash-stdout>'),
    claude.tool('Read', { file_path: 'a' }, "The user doesn't want to. the user said:\nNo.", true),
    claude.line('attachment', '', { attachment: { type: 'queued_command', prompt: 'Go on.' } }),
  ],
  [
    codex.header,
    codex.event({ type: 'user_message', message: 'Always use pnpm.' }),
    call('1', 'exec_command', { cmd: ['sh', '-c', 'make'] }, 'Process running with session ID 7'),
    call('2', 'write_stdin', { session_id: 7 }, 'Process exited with code 2\nOutput:\nfailed'),
    call('3', 'apply_patch', PATCH, '{"output":"ok","metadata":{"exit_code":0}}'),
  ],
  [
    codex.header,
    codex.completed({ type: 'CommandExecution', id: '1', command: ['make'], exit_code: 1 }),
    codex.completed({ type: 'FileChange', status: 'done', changes: { a: { unified_diff: '+a' } } }),
    codex.completed({ type: 'McpToolCall', server: 's', tool: 't', result: { content: ['ok'] } }),
  ],
  [
    { id: 'bare', timestamp: '2025-05-01T10:00:00Z' },
    codexMessage('user', `<environment_context><cwd>${CWD}</cwd></environment_context>`),
    codexMessage('assistant', 'Done.'),
  ],
  [
    cursorLine(
      'user',
      '<timestamp>Monday, Aug 24, 2026, 3:01 PM (UTC-5)</timestamp><user_query>Hi</user_query>',
    ),
    cursorLine('assistant', 'On it.', { type: 'tool_use', name: 'Shell', input: { command: 'a' } }),
  ],
].map(repeatable);

export const CURSOR_ROWS = {
  'composerData:chat': {
    createdAt: Date.UTC(2026, 0),
    lastUpdatedAt: 1,
    status: 'completed',
    fullConversationHeadersOnly: [{ bubbleId: '1', type: 2 }],
    conversation: [{ type: 1, text: 'We use Kafka.', createdAt: '2026-01-02' }],
    workspaceIdentifier: { uri: { fsPath: CWD } },
  },
  'bubbleId:chat:1': {
    text: 'Running it.',
    toolFormerData: {
      name: 'run_terminal_cmd',
      rawArgs: { command: ['make', 'all'] },
      result: '{"output":"built","exitCode":0}',
    },
  },
};

export const HOOK_PAYLOADS = [
  { hook_event_name: 'UserPromptSubmit', prompt: 'We use Kafka.', prompt_id: '1' },
  { hook_event_name: 'Stop', last_assistant_message: 'Done.', transcript_path: '/a.jsonl' },
  {
    hook_event_name: 'PostToolUse',
    tool_name: 'Shell',
    tool_input: { command: ['sh', '-c', 'make'] },
    tool_response: { exit_code: 1, stderr: 'fatal: no rule' },
    tool_output: '{"output":"no","exitCode":1}',
  },
  { hook_event_name: 'afterFileEdit', cursor_version: '2', file_path: 'a', edits: [{}] },
].map((payload) => ({ session_id: 's', cwd: CWD, workspace_roots: [CWD], ...payload }));

export const MARKDOWN = [
  `---
status: accepted
date: 3 March 2026
supersedes: [ADR-0001]
---
# 2. Use Postgres

## Context

We need transactions, and the line that says so is long enough for an editor
to have wrapped it. See [the first](0001-use-mongo.md).

## Decision

We use Postgres in \`src/db.ts\`.

## Links

- Superseded by [ADR-0003](0003-use-sqlite.md), 2026-04-01
`,
  `# Feature: Checkout

**Feature ID:** FEAT-1 | **Status:** draft

## Dependencies

- FEAT-DB (the database)

## Tasks

- [x] T001 Add the cart
- [ ] T002 Pay (depends on T001-T002)

| ID | Name | Status |
| -- | ---- | ------ |
| T003 | Ship | open |
`,
  `Shop
====

[![badge](a.svg)](b) A shop for walruses.

## Tech stack

| Part | Choice |
| ---- | ------ |
| Queue | Kafka |

## Architecture

> Note: one process.

\`\`\`sh
# no heading
\`\`\`

### TASK-1: Split it

Depends on:
- TASK-2
`,
];

export const MEMORY_FILE = [
  { type: 'entity', name: 'Mira', entityType: 'team_lead', observations: ['Likes tea', 'Is tall'] },
  { type: 'relation', from: 'Mira', to: 'Shop', relationType: 'works_on' },
];

export const SOURCES = {
  typescript: `// Orders.
import fs, { read as load } from './a.js';
import * as all from '@/b';
const { x, y: z } = await import('c');
/** A cart. */
export default class Cart extends Base<T> implements I { add = () => this.sum(); sum() { load(); } }
export const LIMIT = 3, view = () => new all.View();
exports.old = function () { require('d').e(); };
`,
  python: `"""Orders."""
from ..shop import orders as o, cart
import os.path
@cached
class Cart(Base):
    """A cart."""
    def add(self): return self.sum(o.total())
`,
};

export const SPEECH = [
  'From now on, always use pnpm in this repo. Never push to main without asking.',
  'We moved the job queue from Redis to Kafka 3.1, because it lost jobs.',
  "I'm Mira, a backend engineer based in Cape Town. I prefer tabs, and my editor is Vim.",
  'I work at Acme. I live in Oslo.',
  'Ugh, I told you twice not to edit `dist/index.js`! Why did you delete the lock file again?',
  'Gotcha: the build fails unless NODE_ENV is set. Remember that our staging host is quokka-7.',
  'We use Vitest, Playwright and ESLint for tests instead of Jest. Fix this:\n```\nError: x\n```',
  'I fixed the parser in src/a.ts, and the tests now pass. TODO: the docs still need work.',
];

export const QUERIES = [
  'what did we decide about `retryWithBackoff` 3 days ago?',
  'Postgres errors between March 3 and 5 April 2025, before we moved to pnpm',
  'what did you say last Tuesday, since 2024-02-29 or in the past 2 weeks',
  'TypeError: x is not a function\n  at src/a.ts:12\n"数据库迁移" E1101 --force',
];
