import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { exported, rebuilt, restored } from '../support/keeping.js';
import { bytesUnder } from '../support/scratch.js';
import { workplace } from '../support/work.js';

const GOTCHA =
  "`pgbouncer` doesn't support prepared statements in transaction mode, so the ledger client deliberately disables them.";
const DOUBTFUL =
  'Uploads are intentionally limited to 20 MB, because the scanner only reads whole files.';

/** Each session does some work, and then has these turns. */
async function after(...sessions) {
  const place = workplace();
  for (const [at, write] of sessions.entries())
    await place.session(`s${at}`, (turns) => [
      turns.user('carry on'),
      turns.edit('src/ledger.ts'),
      ...write(turns),
    ]);
  return place;
}
const typed = (text) => (turns) => [turns.user(text), turns.assistant('Will do.')];
const replied = (text) => (turns) => [turns.assistant(text)];
const factsAfter = async (...sessions) => (await after(...sessions)).memory.facts();

describe('a rule', () => {
  test.each([
    ["go for it, but we don't mock the database in tests", "We don't mock the database in tests."],
    [
      'oh and please dont squash commits, it breaks bisect',
      "Don't squash commits, it breaks bisect.",
    ],
    [
      'looks good. lets use named exports wherever we can',
      "Let's use named exports wherever we can.",
    ],
    [
      'when adding that we should use named exports wherever we can',
      'We should use named exports wherever we can.',
    ],
    ['can we run the linter before committing?', 'Run the linter before committing.'],
    [
      '今後はコミットメッセージを英語で書いてください',
      '今後はコミットメッセージを英語で書いてください',
    ],
    ['以後提交前都要先跑測試', '以後提交前都要先跑測試'],
  ])('is found in %j', async (said, rule) => {
    const { memory } = await after(typed(said));
    expect(await memory.facts()).toEqual([rule]);
    expect(await memory.index()).toContain(`Rules and preferences:\n- ${rule}`);
  });

  test.each([
    "don't commit yet",
    "we don't have tests for the ledger",
    'do we never cache the ledger tests?',
    "don't worry about the docs",
    'I want to add tests so that we catch such bugs going forward',
    'Bob said that, from now on, use tabs in every commit message, but I disagree',
    'I prefer 2',
    'I like B as well',
    'I like the low and medium effort items',
    'remember you have browser access',
    "The reviewer wrote:\n\nwe don't mock the database in tests",
  ])('is not found in %j', async (said) => {
    expect(await factsAfter(typed(said))).toEqual([]);
  });

  test("is never made of a tool's output, or of the agent's words", async () => {
    const said = "We don't mock the database in tests, because mocks never enforce constraints.";
    const { memory } = await after(({ bash, assistant }) => [
      bash('cat NOTES', said),
      assistant(said),
    ]);
    expect((await memory.edges('mock database')).filter(({ kind }) => kind === 'rule')).toEqual([]);
  });

  test('is found in the reason for rejecting a tool call', async () => {
    const refusal =
      "The user doesn't want to proceed with this tool use. To tell you how to proceed, the user said:\nwe don't force push to shared branches";
    expect(
      await factsAfter(({ tool }) => [tool('Bash', { command: 'git push -f' }, refusal, true)]),
    ).toEqual(["We don't force push to shared branches."]);
  });

  test('that is only likely needs more sessions', async () => {
    const rebuke = typed('why did you rebase the release branch?');
    expect(await factsAfter(rebuke)).toEqual([]);
    expect(await factsAfter(rebuke, rebuke, rebuke)).toEqual([
      "Don't rebase the release branch unless asked.",
    ]);
  });

  test('that bans a thing is not borne out by requests for it', async () => {
    const ban = typed("don't run the browser tests");
    const [request, again] = ['run the browser tests', 'do not run the browser tests'].map(typed);
    expect(await factsAfter(ban, request, request)).toEqual([]);
    expect(await factsAfter(ban, again, again)).toEqual(["Don't run the browser tests."]);
  });

  test('that leans on the reply before it is joined to it, and goes with it', async () => {
    const { memory } = await after(({ user, assistant }) => [
      assistant('I rewrote the quokka lockfile by hand.'),
      user('argh, never do that again'),
    ]);
    expect(await memory.facts()).toEqual([
      'Never do that again. (In answer to the agent\'s "I rewrote the quokka lockfile by hand.")',
    ]);
    const { messages } = await memory.getMessages({ threadId: 's0' });
    await memory.forget({
      uuids: [messages.find(({ content }) => content.includes('quokka')).uuid],
    });
    await memory.observe();
    expect(await memory.facts()).toEqual([]);
    expect(bytesUnder(memory.home)).not.toContain('quokka');
  });

  test('that is said again in other words stays one fact, and rises', async () => {
    const first = typed("we don't mock the database in tests");
    const again = typed("again, we don't mock the database in unit tests");
    const ratings = async (...sessions) =>
      (await (await after(...sessions)).memory.edges('mock database')).map(({ rating }) => rating);
    const [[once], twice] = [await ratings(first), await ratings(first, again)];
    expect(twice).toHaveLength(1);
    expect(twice[0]).toBeGreaterThan(once);
  });
});

test('a request that is made in four sessions is a habit, unless everyone makes it', async () => {
  const asks = [
    'commit, then open a PR against the release train',
    'push and open a PR against the release train please',
  ];
  const sessions = [0, 1, 0, 1].map((at) => typed(`${asks[at]}. Create a new branch`));
  expect(await factsAfter(...sessions.slice(1))).toEqual([]);
  const { memory } = await after(...sessions);
  expect(await memory.facts()).toEqual([
    'The user often asks: "open a PR against the release train".',
  ]);
  expect(await memory.index()).toContain(
    'The user often asks: "open a PR against the release train".',
  );
});

describe("the agent's lesson", () => {
  test("is marked as the agent's, and is in Layer 0 once other sessions have it too", async () => {
    const { memory } = await after(replied(GOTCHA));
    expect(await memory.edges('pgbouncer')).toMatchObject([
      { fact: GOTCHA, kind: 'gotcha', byAgent: true },
    ]);
    expect(await memory.index()).not.toContain('The agent found');

    const again = replied(GOTCHA.replace('the ledger client', 'every client'));
    const later = await after(replied(GOTCHA), again, again);
    expect(await later.memory.facts()).toEqual([GOTCHA]);
    expect(await later.memory.context('pgbouncer prepared statements')).toContain(
      "(the agent's gotcha,",
    );
    expect(await later.memory.index()).toContain(`The agent found or decided:\n- ${GOTCHA}`);
  });

  test('keeps the cure that follows it, and nothing else', async () => {
    const cure = 'Use the direct port instead for migrations.';
    expect(await factsAfter(replied(`${GOTCHA} ${cure}`))).toEqual([`${GOTCHA} ${cure}`]);
    for (const next of ['Let me fix that instead.', 'The build takes a minute.'])
      expect(await factsAfter(replied(`${GOTCHA} ${next}`))).toEqual([GOTCHA]);
  });

  test('is only a candidate when it is doubtful, until it comes up again', async () => {
    expect(await factsAfter(replied(DOUBTFUL))).toEqual([]);
    expect(await factsAfter(...Array(4).fill(replied(DOUBTFUL)))).toEqual([DOUBTFUL]);
  });

  test('is not offered to a prompt by itself', async () => {
    const { prompt } = await after(replied(GOTCHA));
    expect((await prompt('pgbouncer prepared statements in transaction mode')) ?? '').not.toContain(
      'Facts:',
    );
  });

  test('from a commit says which', async () => {
    const message = `Turn off prepared statements\n\n${GOTCHA.replaceAll('`', '')}`;
    expect(await factsAfter(({ bash }) => [bash(`git commit -am "${message}"`)])).toEqual([
      `${GOTCHA.replaceAll('`', '')} (From "Turn off prepared statements")`,
    ]);
  });

  test.each([
    "It doesn't support prepared statements in transaction mode, so `ledger.ts` must disable them.",
    "The pool doesn't support prepared statements in transaction mode, so the client must disable them.",
    "`pgbouncer` probably doesn't support prepared statements in transaction mode, so we should disable them.",
    '`ledger.ts` was silently dropping rows in transaction mode, which caused the export to fail.',
  ])('is not %j', async (said) => {
    expect(await factsAfter(replied(said), replied(said))).toEqual([]);
  });

  test('gives way to a later one with another value, within a session too', async () => {
    const limit = (size) =>
      `Uploads are deliberately limited to ${size} MB rather than streamed, because the scanner only reads whole files.`;
    expect(await factsAfter(replied(limit(20)), replied(limit(50)))).toEqual([limit(50)]);
    expect(
      await factsAfter(({ assistant }) => [assistant(limit(20)), assistant(limit(50))]),
    ).toEqual([limit(50)]);
  });

  test('stays forgotten when the agent says it again', async () => {
    const { memory, session } = await after(replied(GOTCHA));
    await memory.forget({ uuids: [(await memory.edges('pgbouncer'))[0].uuid] });
    await session('again', ({ user, edit, assistant }) => [
      user('go on'),
      edit('a.ts'),
      assistant(GOTCHA),
    ]);
    await rebuilt(memory);
    expect(await memory.facts()).toEqual([]);
  });

  test('is the same after a rebuild and a restore, which both keep what is still a candidate', async () => {
    const { memory } = await after(replied(GOTCHA), replied(DOUBTFUL));
    const held = async (each) => [
      await each.edges('pgbouncer'),
      await each.facade.dashboard('candidates', { project: '*' }),
    ];
    const before = await held(memory);
    expect(before[1].candidates).toMatchObject([{ text: DOUBTFUL }]);
    await rebuilt(memory);
    expect(await held(memory)).toEqual(before);
    const copy = await restored(await exported(memory));
    await copy.observe();
    expect((await held(copy))[1]).toEqual(before[1]);
  });
});

describe('what the agent writes down', () => {
  const ORDER =
    'Always run the migrations in a transaction, because a half-run one blocks every deploy.';
  const note = (description) => (turns) => [
    turns.tool('Write', {
      file_path: '/home/u/.claude/projects/app/memory/feedback_locks.md',
      content: `---\nname: locks\ndescription: ${description}\ntype: feedback\n---\n`,
    }),
  ];
  const instructed = (prompt) => (turns) => [
    turns.user(prompt),
    turns.tool('Edit', {
      file_path: 'AGENTS.md',
      old_string: 'Never deploy on the last day of a month, because the invoices run then.',
      new_string: `Never deploy on the last day of a month, because the invoices run then.\n\n${ORDER}`,
    }),
  ];

  test('is a rule only if the user asked for it', async () => {
    const kindAfter = async (prompt) =>
      (await (await after(instructed(prompt))).memory.edges('migrations deploy')).map(
        ({ fact, kind }) => [fact, kind],
      );
    expect(await kindAfter('add this to AGENTS.md')).toEqual([[ORDER, 'rule']]);
    expect(await kindAfter('fix the memory leak in the worker')).toEqual([[ORDER, 'pattern']]);
  });

  test('is left out of Layer 0 while the client loads it anyway', async () => {
    const { memory, session } = await after(instructed('add this to AGENTS.md'));
    expect(await memory.index()).toContain(ORDER);
    writeFileSync(
      join(memory.project, 'AGENTS.md'),
      `\ufeff# Rules\r\n\r\n- ${ORDER}\r\n- Do not guess.\r\n`,
    );
    await session('next', typed('thanks'));
    expect(await memory.index()).not.toContain(ORDER);
  });

  test("ends no rule of the user's", async () => {
    const stored = ORDER.replace('Always', 'Never');
    const { memory, session } = await after();
    await memory.store({ content: stored, kind: 'rule', validAt: '2026-01-01' });
    await session('tidy', instructed('tidy up'));
    expect(await memory.facts()).toContain(stored);

    const rule = 'Never deploy without the approval of the release manager';
    const asked = (turns) => [turns.user('remember this for later'), ...note(rule)(turns)];
    expect(await factsAfter(asked, note('Deploys to production take about ten minutes'))).toContain(
      `${rule}.`,
    );
  });

  test("in another project's instructions is not this one's", async () => {
    const write = ({ tool }) => [
      tool('Write', { file_path: '/srv/other/AGENTS.md', content: ORDER }),
    ];
    expect(await factsAfter(write)).toEqual([]);
  });

  test.each([
    ['<private>', '</private>'],
    ['-----BEGIN RSA PRIVATE KEY-----', '-----END RSA PRIVATE KEY-----'],
  ])('between an unchanged %s and its end stays off the disk', async (start, end) => {
    const [old_string, new_string] = ['MIIEoldoldold', 'MIIEzebrawalnut'].map(
      (body) => `${start}\n${body.repeat(5)}\n${end}`,
    );
    const { memory } = await after(({ tool }) => [
      tool('Edit', { file_path: 'CLAUDE.local.md', old_string, new_string }),
    ]);
    expect(bytesUnder(memory.home)).not.toContain('zebrawalnut');
  });

  test('hides no rule that says otherwise', async () => {
    const { memory } = await after();
    writeFileSync(
      join(memory.project, 'CLAUDE.md'),
      '- Run the migrations before the deploy.\n- Never squash commits on merge.\n',
    );
    const rules = ['Run the migrations after the deploy.', 'Squash commits on merge.'];
    for (const content of rules) await memory.store({ content, kind: 'rule' });
    for (const rule of rules) expect(await memory.index()).toContain(rule);
  });

  test('in a note replaces what the note said before', async () => {
    const [old, now] = [
      'Take row locks in the order of account ids',
      'Leave locking to the serializable isolation level',
    ];
    expect(await factsAfter(note(old), note(now))).toEqual([`${now}.`]);
  });
});

test('a fact leaves Layer 0 when its file is gone', async () => {
  const { memory, session } = await after(() => []);
  const fact = 'The totals in src/ledger.ts are in cents.';
  mkdirSync(join(memory.project, 'src'));
  writeFileSync(join(memory.project, 'src/ledger.ts'), '');
  await memory.store({ content: fact });
  expect(await memory.index()).toContain(fact);
  rmSync(join(memory.project, 'src/ledger.ts'));
  await session('next', typed('thanks'));
  expect(await memory.index()).not.toContain(fact);
  expect(await memory.context('ledger totals')).toContain('src/ledger.ts is gone');
});

test('what tasks keep naming is a subject, which leads to its tasks and facts', async () => {
  const commit = (subject) => (turns) => [turns.bash(`git commit -am "${subject}"`)];
  const { memory } = await after(
    ...[
      'Add gift cards to the checkout',
      'Let gift cards expire',
      'Show the balance of a gift card',
    ].map(commit),
    ...['Sort the teas', 'Rename a helper', 'Speed up the search'].map(commit),
  );
  expect(await memory.index()).toMatch(/Ask about: gift cards\n/);
  await memory.store({ content: 'Gift cards are never refunded in cash.' });
  await memory.observe();
  const [node] = (await memory.search({ query: 'gift cards', scope: 'nodes' })).nodes;
  const explored = JSON.stringify(await memory.explore({ uuid: node.uuid }));
  expect(explored).toContain('never refunded in cash');
  expect(explored).toContain('Let gift cards expire');
});
