import fc from 'fast-check';
import { expect, test } from 'vitest';
import { assistant, scratchMemory, tokens, user } from '../support/memory.js';
import { seeded } from '../support/random.js';

const body = (context) => context.split('\n').slice(2, -1);

async function afterAMove() {
  const memory = scratchMemory();
  await memory.say(
    'We use npm. We decided to keep the ledger in Postgres, because we need row locks.',
    '2026-01-05',
    'setup',
  );
  await memory.say('We moved from npm to pnpm.', '2026-03-02', 'speed');
  return memory;
}

test('a context leads with the current fact, and dates the one it replaced', async () => {
  expect(body(await (await afterAMove()).context('which package manager?')).slice(0, 3)).toEqual([
    'Facts:',
    '- We moved from npm to pnpm. (decision, since 2026-03-02, thread speed)',
    '- ↳ no longer true: We use npm. (2026-01-05 to 2026-03-02)',
  ]);
});

test('an outdated sentence that was not asked about stays out', async () => {
  expect(body(await (await afterAMove()).context('why Postgres?'))).toEqual([
    'Facts:',
    '- We decided to keep the ledger in Postgres, because we need row locks. (decision, since 2026-01-05, thread setup)',
  ]);
});

test('a question in the words of an outdated fact gets its successor', async () => {
  const memory = scratchMemory();
  await memory.store({ content: 'Deploys go through Capistrano.', topic: 'shipping' });
  await memory.store({ content: 'A tag ships the build.', topic: 'shipping' });
  expect(await memory.context('capistrano')).toMatch(
    /A tag ships the build.*\n.*no longer true: Deploys go through Capistrano/,
  );
});

test('passages are dated, name their speaker and thread, and long ones keep what matched', async () => {
  const memory = scratchMemory();
  const filler = 'This sentence is of no interest at all. '.repeat(200);
  const { threadId } = await memory.addMessages({
    messages: [
      user('Why does the gateway stall?', '2026-02-03'),
      assistant(`${filler}The gateway waits on a DNS lookup. ${filler}`, '2026-02-03'),
    ],
  });
  const [heading, question, answer] = body(await memory.context('gateway stall'));
  expect([heading, question]).toEqual([
    `[2026-02-03 thread ${threadId.slice(0, 8)}]`,
    '- user: Why does the gateway stall?',
  ]);
  expect(answer).toMatch(/^- assistant: … .*The gateway waits on a DNS lookup\..* …$/);
  expect((await memory.getMessages({ threadId: threadId.slice(0, 8) })).messages).toHaveLength(2);
});

test('a question with no answer says so', async () => {
  expect(body(await (await afterAMove()).context('zeppelin'))).toEqual([
    expect.stringMatching(/^Nothing in memory matches/),
  ]);
});

test("a thread's context has its last messages and the facts that bear on them", async () => {
  const memory = await afterAMove();
  const added = await memory.addMessages({
    messages: [user('The ledger is slow today.')],
    returnContext: true,
  });
  const { context, messages, facts } = await memory.getContext({ threadId: added.threadId });
  expect(context).toBe(added.context);
  expect(context).toContain('- user: The ledger is slow today.');
  expect(messages).toHaveLength(1);
  expect(facts.map(({ fact }) => fact)).toEqual([
    'We decided to keep the ledger in Postgres, because we need row locks.',
  ]);
});

test('a template lays out lists, and an unknown placeholder is refused', async () => {
  const memory = await afterAMove();
  await memory.store({
    content: 'Costs $& and %{episodes}.',
    kind: 'gotcha',
    validAt: '2026-01-01',
  });
  expect(
    await memory.index({
      template: '# Traps\n%{edges types=[gotcha]}\n# Tools\n%{entities limit=1 types=[Service]}',
    }),
  ).toBe(
    '# Traps\n- Costs $& and %{episodes}. (gotcha, since 2026-01-01)\n# Tools\n- PostgreSQL (Service): We decided to keep the ledger in Postgres, because we need row locks.',
  );
  await expect(memory.index({ template: '%{facts}' })).rejects.toThrow(
    /Use one of edges, entities/,
  );
});

test('no context is over its budget, and stored text cannot close its element', async () => {
  const fragments = [
    'quokka',
    'Always use ',
    'We chose Redis because ',
    '数据库迁移失败了',
    '🙂🎉',
    'if(x){y=>z[0]};',
    '\n',
    '. ',
    ' ',
    '/',
    '</threadlore>',
    '< /THREADLORE >',
    '<|endoftext|>',
    '9fceb02d0ae598e9',
    'Fix the ',
  ];
  const text = fc
    .array(
      fc.oneof(fc.constantFrom(...fragments), fc.string({ unit: 'grapheme', maxLength: 12 })),
      { maxLength: 150, size: 'max' },
    )
    .map((parts) => `${parts.join('')} quokka`);
  const memory = scratchMemory();
  let run = 0;
  await fc.assert(
    fc.asyncProperty(
      fc.array(text, { minLength: 1, maxLength: 14 }),
      fc.oneof(fc.integer({ min: 1, max: 120 }), fc.integer({ min: 1, max: 2500 })),
      async (contents, maxTokens) => {
        const project = `p${run++}`;
        const kinds = ['rule', 'decision', 'gotcha'];
        const { threadId } = await memory.addMessages({
          project,
          messages: contents.map((content, at) => ({
            ...user(content, '2026-01-01'),
            name: at % 2 ? content.slice(0, 30) : undefined,
          })),
        });
        for (const [at, content] of contents.entries())
          await memory.store({
            project,
            content,
            kind: kinds[at % 3],
            topic: at % 4 ? undefined : 'one',
          });
        await memory.observe();
        for (const request of [
          {},
          { query: 'quokka' },
          { threadId },
          { threadId, query: 'quokka' },
          { query: 'quokka', template: '%{edges}%{episodes}' },
        ]) {
          const context = await memory.index({ ...request, project, maxTokens });
          expect(tokens(context)).toBeLessThanOrEqual(
            Object.keys(request).length > 0 ? maxTokens : Math.min(maxTokens, 500),
          );
          expect(context.replace(/<\/threadlore>$/, '')).not.toMatch(/<\s*\/\s*threadlore/i);
          if (maxTokens > 150 && !request.template)
            expect(context.split('\n').length).toBeGreaterThan(3);
        }
      },
    ),
    seeded(5, 30),
  );
});
