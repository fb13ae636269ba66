import { expect, onTestFinished, test, vi } from 'vitest';
import { assistant, scratchMemory, tokens, user } from '../support/memory.js';

const bullets = (index) => index.split('\n').filter((line) => line.startsWith('- '));

test('an empty store says how to fill it', async () => {
  expect(await scratchMemory().index()).toMatch(
    /^<threadlore>\n.*\nMemory is empty.*memory_store.*\n<\/threadlore>$/,
  );
});

test('it gives the user, rules, last work, decisions, notes and topics, in that order', async () => {
  const memory = scratchMemory();
  await memory.say(
    "I'm a backend engineer. Never push to main. We chose Postgres because we need row locks. Gotcha: the sandbox rejects tiny amounts.",
    '2026-01-05',
  );
  await memory.say('How does Kafka compare?', '2026-01-06');
  await memory.addMessages({
    threadId: 'rounding',
    messages: [
      user('Fix the rounding bug.', '2026-02-01'),
      assistant('Fixed it by summing in cents. Refunds still need a test.', '2026-02-01'),
    ],
  });
  expect(await memory.index()).toBe(
    [
      '<threadlore>',
      'Notes recalled from earlier sessions (app). memory_search has more.',
      'User: is a backend engineer.',
      'Rules and preferences:',
      '- Never push to main.',
      'Last work (2026-02-01, thread rounding):',
      '- Asked: Fix the rounding bug.',
      '- Done: Fixed it by summing in cents.',
      '- Open: Refunds still need a test.',
      'Decisions:',
      '- We chose Postgres because we need row locks. (2026-01-05)',
      'Worth knowing:',
      '- The sandbox rejects tiny amounts.',
      'Ask about: Kafka',
      '</threadlore>',
    ].join('\n'),
  );
});

test.each([
  [
    [
      'Always run the tests before committing.',
      'Always run tests before you commit',
      'Never commit without running the tests.',
      'Please always run the test suite before a commit!',
      'From now on, run the tests before every commit.',
      'Remember to run tests before each commit.',
      'Before every commit, run the tests.',
      'You must always run all the tests prior to committing changes.',
      "Don't ever commit until the tests pass.",
      'Make sure you run the unit tests before you commit.',
    ],
  ],
  [
    [
      'Always use pnpm.',
      'Use pnpm, not npm.',
      'Always use pnpm instead of npm.',
      'From now on use pnpm.',
      'Please always use pnpm in this repo.',
      'Never use npm, use pnpm.',
      'We always use pnpm for installs.',
      'Remember to always use pnpm',
      'I prefer pnpm.',
      'Always install packages with pnpm.',
    ],
  ],
  [
    [
      'Never push to main.',
      'Never push directly to main.',
      "Don't ever push to main!",
      'Please never push to the main branch.',
      'You must never push straight to main.',
      'From now on, do not push to main.',
      'Rule: no pushing to main.',
      'We never push to main.',
      'Never ever push commits to main.',
      "In this repo, don't push to main.",
    ],
  ],
])('one rule in ten wordings is one line: %#', async (wordings) => {
  const [said, stored] = [scratchMemory(), scratchMemory()];
  for (const content of wordings) {
    await said.say(content);
    await stored.store({ content, kind: 'rule' });
  }
  expect(bullets(await said.index())).toHaveLength(1);
  expect(bullets(await stored.index())).toHaveLength(1);
});

test('rules that only look alike each keep their line', async () => {
  const rules = [
    'Always run the tests before committing.',
    'Always run the linter before committing.',
    'Never commit test fixtures.',
    'Always run the tests before deploying.',
    'Always use pnpm.',
    'Always run pnpm audit before a release.',
    'Keep functions under 40 lines.',
    'Keep files under 400 lines.',
    'Never push to main.',
    'Never push to release branches.',
    'Never import server code from client code.',
    'Never import client code from server code.',
    'Run migrations before a rollout.',
    'Run migrations after a rollout.',
  ];
  const memory = scratchMemory();
  for (const content of rules) await memory.store({ content, kind: 'rule' });
  expect(bullets(await memory.index()).sort()).toEqual(rules.map((rule) => `- ${rule}`).sort());
});

test('when there is too much, each section keeps a part and the best rated stay', async () => {
  const memory = scratchMemory();
  await memory.store({
    content: 'Never delete the audit log.',
    kind: 'rule',
    importance: 1,
    validAt: '2020-01-01',
  });
  for (let at = 0; at < 90; at++)
    await memory.store({
      content: `Module ${at} has a peculiar arrangement of its own.`,
      kind: ['rule', 'decision', 'gotcha'][at % 3],
    });
  const index = await memory.index();
  expect(tokens(index)).toBeLessThanOrEqual(500);
  expect(tokens(index)).toBeGreaterThan(400);
  expect(index).toMatch(
    /Rules and preferences:\n- Never delete the audit log[^]*Decisions:[^]*Worth knowing:/,
  );
});

test('a rule that was repeated often does not crowd the others out', async () => {
  const memory = scratchMemory();
  await memory.store({ content: 'Never delete the audit log.', kind: 'rule' });
  for (let at = 0; at < 100; at++) await memory.say('Always rebase before merging.');
  expect(bullets(await memory.index())).toEqual([
    '- Always rebase before merging.',
    '- Never delete the audit log.',
  ]);
});

test('it does not feed on itself', async () => {
  const memory = scratchMemory();
  await memory.say('Never push to main. We use Kafka.', '2026-01-01');
  const index = await memory.index();
  await memory.say(index, '2026-01-02');
  await memory.observe();
  expect((await memory.edges('main'))[0].episodes).toHaveLength(1);
  expect(await memory.index()).toBe(index);
});

test('it changes when a future fact comes into force, and when another connection writes', async () => {
  const memory = scratchMemory();
  const other = scratchMemory({ home: memory.home });
  await memory.store({ content: 'Ana is on call.', topic: 'on call' });
  await memory.store({ content: 'Ben is on call.', topic: 'on call', validAt: '2999-01-01' });
  expect(await memory.index()).toContain('Ana');
  await other.store({ content: 'Never push to main.', global: true });
  expect(await memory.index()).toContain('Never push to main.');
  vi.setSystemTime('2999-01-02');
  onTestFinished(() => vi.useRealTimers());
  expect(await memory.index()).toContain('Ben');
});
