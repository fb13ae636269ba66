import { describe, expect, test } from 'vitest';
import { withModel } from '../support/language-model.js';
import { assistant, scratchMemory, user } from '../support/memory.js';
import { runAside } from '../support/processes.js';

async function learntFrom(...said) {
  const memory = scratchMemory();
  for (const text of said) await memory.addMessages({ messages: [assistant('Done.'), user(text)] });
  return memory;
}

describe('with no model', () => {
  test.each([
    ['I told you not to edit the generated files!', 'Do not edit the generated files.'],
    ['No!! I already told you to use tabs in Makefiles', 'Use tabs in Makefiles.'],
    ['How many times do I have to tell you not to mock the database?', 'Do not mock the database.'],
    ['I’ve asked you twice: don’t amend published commits.', 'Do not amend published commits.'],
    [
      'For the third time, stop adding emojis to commit messages',
      'Stop adding emojis to commit messages.',
    ],
    ['Why do you keep reformatting untouched files?', 'Stop reformatting untouched files.'],
    ['ugh, stop adding docstrings everywhere', 'Stop adding docstrings everywhere.'],
    [
      'wtf, you deleted my migration files',
      'Do not repeat this mistake: you deleted my migration files.',
    ],
    ['I told you to run the tests first', 'Run the tests first.'],
    ['I told you not to commit until I review the diff', 'Do not commit until I review the diff.'],
    ['I said no new dependencies', 'No new dependencies.'],
    ["Didn't I tell you not to push to main?", 'Do not push to main.'],
    ['I already told you we use pnpm', 'Use pnpm.'],
    ['STOP DELETING MY COMMENTS', 'Stop deleting my comments.'],
    ['Why the hell did you push to main?', 'Do not push to main unless asked.'],
  ])('"%s" is a rule in Layer 0', async (said, rule) => {
    const memory = await learntFrom(said);
    expect(await memory.facts()).toEqual([rule]);
    expect(await memory.index()).toContain(rule);
  });

  test.each([
    'Open a shell and stop running the server.',
    'Stop calling the JSON API from the shell script.',
    'this class is stupidly fast',
    'Hello! Damn, that was quick!! You fixed the parser again.',
    'WTF is a monad?',
    'Awesome!! You added dark mode support.',
    'You added the index, so run the benchmark again.',
    "Replace || with ?? in config.ts. Don't touch the tests.",
    'I told you to run the migration on staging.',
    "You keep working on the parser, I'll do the UI.",
    'Stop running the dev server and start the build again.',
    'I told you not to do that!',
    'I told you it would break.',
    'I asked you to fix the failing test.',
    'I said not to commit yet!',
    'ugh, the build is so slow',
    'Why did you choose Postgres?',
    'You keep the cache and I will take the queue.',
    'Use `a!!` here. Stop logging request bodies.',
    'The customer wrote: I told you not to send me emails!',
    "No, don't add comments to private methods.",
  ])('"%s" is no lesson', async (said) => {
    expect(await (await learntFrom(said)).facts()).toEqual([]);
  });

  test('a mild correction is a rule once it has been made twice', async () => {
    const memory = await learntFrom(
      "No, don't add comments to private methods.",
      'Stop adding comments to private methods',
    );
    expect(await memory.edges('comments')).toMatchObject([
      { kind: 'rule', episodes: { length: 2 } },
    ]);
  });

  test('memory_distill gives these lessons, and says how to get more', async () => {
    const memory = scratchMemory();
    await memory.say('I told you not to edit the generated files!', undefined, 't');
    expect(await memory.distill({ threadId: 't' })).toMatchObject({
      lessons: [{ fact: 'Do not edit the generated files.' }],
      notice: expect.stringContaining('config set llm'),
    });
  });

  test('a failure that recurs is an observation across threads, which gains each new time', async () => {
    const memory = scratchMemory();
    const fail = () =>
      memory.addMessages({
        messages: [
          {
            role: 'tool',
            content: "ModuleNotFoundError: No module named 'yaml'",
            toolCall: { name: 'Bash', command: 'pytest', exitCode: 1 },
          },
        ],
      });
    for (let times = 0; times < 4; times++) await fail();
    const pattern = { kind: 'pattern', name: 'pytest keeps failing', episodes: { length: 4 } };
    expect((await memory.listObservations()).observations).toMatchObject([pattern]);
    expect(
      (await memory.search({ query: 'yaml', scope: 'observations' })).observations,
    ).toMatchObject([pattern]);
    expect(await memory.index({ template: '%{observations types=[pattern]}' })).toMatch(
      /^- recurring: .*yaml/,
    );
  });
});

describe('with a model', () => {
  const THREAD = [
    user('Tidy up the exporter.'),
    assistant('I rewrote the lockfile by hand as well.'),
    user('Argh, never do that again!!'),
    user('shorter answers would suit me, by the way'),
  ];
  const DISTILL = {
    lessons: [
      { text: 'Never rewrite the lockfile by hand.', quote: 'never do that again', kind: 'rule' },
      { text: 'Give shorter answers.', quote: 'shorter answers would suit me', kind: 'preference' },
      { text: 'Never work on Fridays.', quote: 'never do that again', kind: 'rule' },
    ],
  };

  test('memory_distill keeps the lessons that the thread bears out, once', async () => {
    const { memory } = await withModel({ DISTILL });
    await memory.addMessages({ threadId: 't', messages: THREAD });
    await memory.distill({ threadId: 't' });
    const { lessons } = await memory.distill({ threadId: 't' });
    expect(lessons.map(({ kind, fact }) => `${kind}: ${fact}`)).toEqual([
      'rule: Never rewrite the lockfile by hand.',
      'preference: Give shorter answers.',
    ]);
  });

  test('the end of a thread does the same, and not before', async () => {
    const { memory, model, env } = await withModel({ DISTILL });
    await memory.addMessages({ threadId: 't', messages: THREAD });
    await memory.observe();
    expect(model.named('DISTILL')).toEqual([]);
    await runAside(['hook', 'claude-code'], {
      env,
      input: JSON.stringify({ hook_event_name: 'SessionEnd', session_id: 't' }),
    });
    await memory.observe();
    await memory.observe();
    expect([model.named('DISTILL').length, await memory.index()]).toEqual([
      1,
      expect.stringContaining('Never rewrite the lockfile by hand.'),
    ]);
  });
});
