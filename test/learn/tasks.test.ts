import { describe, expect, test } from 'vitest';
import { exported, rebuilt, restored } from '../support/keeping.js';
import { run } from '../support/processes.js';
import { bytesUnder } from '../support/scratch.js';
import {
  CAUSE,
  DECISION,
  OPEN,
  OUTCOME,
  refundWork,
  themeWork,
  workplace,
} from '../support/work.js';

const notesOf = ({ notes }) => notes.map(({ kind, text }) => [kind, text]);

test('a task has what was asked, found, decided and done, what is open, and the message behind each', async () => {
  const { memory, session, tasks } = workplace();
  await session('refunds', refundWork, 'fix/double-refund');
  const [task, ...others] = await tasks('refunds');

  expect(others).toEqual([]);
  expect(task).toMatchObject({
    title: 'Make the refund webhook idempotent',
    files: ['src/refunds/webhook.ts'],
  });
  expect(notesOf(task)).toEqual([
    ['asked', 'customers get refunded twice when the webhook retries, see issue #412'],
    ['done', OUTCOME],
    ['found', CAUSE],
    ['decided', DECISION],
    ['open', OPEN],
  ]);
  expect(task.handles).toEqual(
    expect.arrayContaining([
      { kind: 'branch', name: 'fix/double-refund' },
      { kind: 'issue', name: '#412' },
      { kind: 'commit', name: '3f2a9c1' },
    ]),
  );
  const { messages } = await memory.getMessages({ threadId: 'refunds', limit: 100 });
  for (const { text, message } of task.notes)
    expect(messages.find(({ uuid }) => uuid === message).content).toContain(text);
});

test('other work in the same thread is another task, and steering is not', async () => {
  const { session, tasks } = workplace();
  await session('both', (turns) => [...refundWork(turns), ...themeWork(turns)]);
  expect((await tasks('both')).map(({ title, files }) => [title, files])).toEqual([
    ['Make the refund webhook idempotent', ['src/refunds/webhook.ts']],
    ['Stop the sidebar flickering in the dark theme', ['web/sidebar.css']],
  ]);
});

test('a thread that is read turn by turn gets the same tasks as one that is read at once', async () => {
  const [whole, stepwise] = [workplace(), workplace()];
  const write = (turns) => [...refundWork(turns), ...themeWork(turns)];
  await whole.session('both', write);
  let lines;
  for (const count of [4, 7, 10, 11, 16])
    await stepwise.session('both', (turns) => (lines ??= write(turns)).slice(0, count));
  const told = async ({ tasks }) =>
    (await tasks('both')).map((task) => [task.title, notesOf(task)]);
  expect(await told(stepwise)).toEqual(await told(whole));
});

test('a task of a thousand steps is cut, and its end is still told', async () => {
  const { session, tasks } = workplace();
  await session('long', ({ user, assistant, edit }) => [
    user('rename the ledger module to accounts in every package'),
    ...Array.from({ length: 1000 }, (_, at) => edit(`src/m${at % 7}.ts`)),
    assistant('Renamed the ledger module to accounts in all seven packages.'),
  ]);
  expect((await tasks('long')).flatMap(notesOf)).toContainEqual([
    'done',
    'Renamed the ledger module to accounts in all seven packages.',
  ]);
});

test.each([
  [
    'Japanese',
    '請求書の合計が1円ずれるのを直して',
    '請求書の合計を整数で計算するように修正しました。',
  ],
  ['Chinese', '發票總額差了一分錢，幫我修一下', '已修正發票總額的計算，現在全部以整數加總。'],
  [
    'German',
    'die Rechnungssumme weicht um einen Cent ab',
    'Die Rechnungssumme wird jetzt in ganzen Cent gerechnet.',
  ],
])('work in %s has its request and its outcome', async (_, asked, done) => {
  const { session, tasks } = workplace();
  await session('sum', ({ user, assistant, edit }) => [
    user(asked),
    edit('src/invoice.ts'),
    assistant(done),
  ]);
  expect(notesOf((await tasks('sum'))[0])).toEqual([
    ['asked', asked],
    ['done', done],
  ]);
});

test.each([
  'All fixed. The refund webhook tests and lint pass.',
  'refund webhook 的 253 個測試全部通過！',
  "Now I'll update the refund webhook handler and its retry queue.",
  'Should the refund webhook retry queue keep its old rows?',
  '```ts\nconst refund = await webhook.retry(queue, ledger);\n```',
  '12:04:11 refund webhook retry queued for ledger row',
])('%j is no outcome', async (reply) => {
  const { session, tasks } = workplace();
  await session('refunds', ({ user, assistant, edit }) => [
    user('the refund webhook retries for ever'),
    edit('src/webhook.ts'),
    assistant(reply),
  ]);
  expect((await tasks('refunds'))[0].notes.map(({ kind }) => kind)).toEqual(['asked']);
});

test("an outcome stands, though another agent's message got the last reply", async () => {
  const { session, tasks } = workplace();
  await session('refunds', ({ user, assistant, edit }) => [
    user('the refund webhook retries for ever'),
    edit('src/webhook.ts'),
    assistant(OUTCOME),
    user('<peer-message from="tester">I am idle now.</peer-message>'),
    assistant('Noted.'),
  ]);
  expect(notesOf((await tasks('refunds'))[0])).toContainEqual(['done', OUTCOME]);
});

describe('what was wrong is not told as the outcome', () => {
  const WRONG = 'The export held every row in memory, so large ledgers crashed it.';
  const CURE = 'Stream the export rows in batches of a thousand.';
  const notesAfter = async (write) => {
    const { session, tasks } = workplace();
    await session('export', (turns) => [
      turns.user('the export of ledger rows runs out of memory'),
      turns.edit('src/export.ts'),
      ...write(turns),
    ]);
    return notesOf((await tasks('export'))[0]).slice(1);
  };

  test("in a commit's body", async () => {
    const message = `fix: bound the export's memory\n\n${WRONG}\n\n${CURE}`;
    expect(await notesAfter(({ bash }) => [bash(`git commit -am "${message}"`)])).toEqual([
      ['done', CURE],
      ['found', WRONG],
    ]);
  });

  test.each([
    `**Problem:** ${WRONG}\n\n**Fix:** ${CURE}`,
    `## Before\n\n${WRONG}\n\n## After\n\n${CURE}`,
  ])('in the reply %j', async (reply) => {
    expect(await notesAfter(({ assistant }) => [assistant(reply)])).toEqual([
      ['done', CURE],
      ['found', WRONG],
    ]);
  });

  test('nor is an entry in a list of files, or the tests that went with the work', async () => {
    const done = 'Switched the export to `streamLedgerRows` with `EXPORT_BATCH_SIZE` rows at once.';
    const reply = [
      '- `src/export.ts` - export ledger rows now leave memory',
      'Added tests of the export of ledger rows and its memory.',
      `All tests pass. ${done}`,
    ];
    expect((await notesAfter(({ assistant }) => [assistant(reply.join('\n\n'))]))[0]).toEqual([
      'done',
      done,
    ]);
  });
});

test('a remark that led to nothing is not listed as a task', async () => {
  const { session, tasks } = workplace();
  await session('remark', ({ user, assistant }) => [
    user('The supplier is called Wombat Leaves.'),
    assistant('Noted.'),
  ]);
  expect(await tasks('remark')).toEqual([]);
});

describe('a title', () => {
  test('is what the work was, in the tools and on the command line', async () => {
    const { memory, session } = workplace();
    await session('refunds', refundWork);
    const title = 'Make the refund webhook idempotent';
    expect((await memory.listThreads()).threads).toMatchObject([{ title }]);
    const cli = (...args) =>
      run(args, { cwd: memory.project, env: { THREADLORE_HOME: memory.home } }).stdout;
    expect(cli('threads')).toContain(title);
    expect(cli('show', 'refunds')).toMatch(new RegExp(`${title}[^]*${OPEN}[^]*commit and push`));
  });

  test('is not taken from a side commit, or from a first prompt that only steers', async () => {
    const { session, tasks } = workplace();
    await session('side', ({ user, bash, edit }) => [
      user('bump the linter, then make the export stream its rows'),
      edit('package.json'),
      bash('gh pr create --title "chore: bump the linter" --body ""'),
      edit('src/export.ts'),
      bash('git commit -am "feat: stream the rows of an export"'),
    ]);
    await session('steer', ({ user, assistant, edit }) => [
      user('hi'),
      assistant('Hello.'),
      user('the invoice export runs out of memory'),
      edit('src/export.ts'),
    ]);
    expect((await tasks('side'))[0].title).toBe('feat: stream the rows of an export');
    expect((await tasks('steer')).at(-1).title).toBe('the invoice export runs out of memory');
  });

  test('is not taken from a chore that ends other work', async () => {
    const { session, tasks } = workplace();
    const asked = 'draft the quarterly roadmap for invoices, refunds and ledger exports';
    await session('plan', ({ user, bash, edit }) => [
      user(asked),
      edit('ROADMAP.md'),
      bash('git commit -am "chore: bump version to 2.1.0"'),
    ]);
    const [task] = await tasks('plan');
    expect(task.title).toBe(asked);
  });

  test("that the user gave the session is kept by an export, and a rebuild's tasks are the same", async () => {
    const { memory, session, tasks } = workplace();
    await session('refunds', (turns) => [
      ...refundWork(turns),
      { type: 'custom-title', customTitle: 'Double refunds', sessionId: 'refunds' },
    ]);
    const before = await tasks('refunds');
    expect(before[0].title).toBe('Double refunds');

    const copy = await restored(await exported(memory));
    await copy.observe();
    expect((await copy.facade.show({ id: 'refunds' })).tasks).toEqual(before);
    await rebuilt(memory);
    expect(await tasks('refunds')).toEqual(before);
  });
});

test('a forgotten message leaves its task, and a forgotten thread leaves no word behind', async () => {
  const { memory, session, tasks } = workplace();
  await session('refunds', refundWork);
  await session('theme', themeWork);
  const { message } = (await tasks('refunds'))[0].notes.find(({ kind }) => kind === 'found');

  await memory.forget({ uuids: [message] });
  expect(JSON.stringify(await tasks('refunds'))).not.toContain('acknowledges');
  await memory.observe();
  expect(notesOf((await tasks('refunds'))[0])).toContainEqual(['done', OUTCOME]);
  expect(bytesUnder(memory.home)).not.toContain('acknowledg');

  await memory.forget({ threadId: 'theme' });
  await memory.observe();
  expect(bytesUnder(memory.home)).not.toContain('flicker');
});

test('a version bump and a return to main are not what was done', async () => {
  const { session, tasks } = workplace();
  const outcome = 'I added a CSV export to the invoices page.';
  await session('export', ({ user, edit, assistant, bash }) => [
    user('let people export the invoices page as CSV'),
    edit('src/invoices.ts'),
    bash('git commit -am "chore: bump version to v2.4.0"'),
    assistant(`Switched to main and deleted the stale invoices export branch. ${outcome}`),
  ]);
  const [{ notes }] = await tasks('export');
  expect(notes.filter(({ kind }) => kind === 'done').map(({ text }) => text)).toEqual([outcome]);
});
