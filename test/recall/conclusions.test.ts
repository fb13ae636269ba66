import { expect, test } from 'vitest';
import { assistant, tokens, user } from '../support/memory.js';
import { CAUSE, DECISION, refundWork, themeWork, workplace } from '../support/work.js';

async function withHistory() {
  const place = workplace();
  await place.session('refunds', refundWork);
  await place.session('theme', themeWork);
  return place;
}

test.each([
  ['Why were customers refunded twice?', CAUSE],
  ['Why is there no Redis lock for refunds?', DECISION],
])('"%s" gets the conclusion as a whole sentence, under its task', async (question, answer) => {
  const { memory } = await withHistory();
  const context = await memory.context(question, { maxTokens: 500 });
  expect(context).toContain(answer);
  expect(context).toMatch(/thread refunds.*Make the refund webhook idempotent/);
  expect(context).not.toMatch(/Let me look|sidebar/);
});

test('a question that matches only the old question gets the answer to it', async () => {
  const { memory, session } = await withHistory();
  await session('pdf', ({ user, assistant, bash }) => [
    user('why does the invoice PDF drop the euro sign'),
    assistant("I'll check the fonts."),
    bash('fc-list'),
    assistant('Helvetica lacks that glyph, so DejaVu must be embedded.'),
  ]);
  expect(await memory.context('Why did the invoice PDF drop the euro sign?')).toContain('DejaVu');
});

test.each([
  [
    '為什麼後來捲動時會閃爍呢？',
    '為什麼後來選單時會沒有呢？為什麼呢？',
    '閃爍的原因是圖層太早被回收。',
  ],
  [
    '画面がちらつくのはなぜだったんでしょうか',
    '遅いのはなぜだったんでしょうか',
    '画面のちらつきは二重描画が原因でした。',
  ],
  [
    'Warum ist das denn so mit dem Flackern?',
    'Warum ist das denn so mit dem Menü?',
    'Flackern entsteht durch doppeltes Zeichnen.',
  ],
])('%s is matched by its subject, and not by its grammar', async (question, alike, answer) => {
  const { memory, session } = await withHistory();
  await session('answer', ({ edit, assistant }) => [edit('src/view.ts'), assistant(answer)]);
  await session('alike', ({ edit, assistant }) => [edit('src/menu.ts'), assistant(alike)]);
  expect((await memory.found(question))[0]).toBe(answer);
});

test('the answer is picked from the middle of a long reply', async () => {
  const { memory, session } = workplace();
  const padding = (from) =>
    Array.from({ length: 40 }, (_, at) => `- Moved helper ${from + at} into its own module.`);
  const answer = 'The upload timeout is now 45 seconds, since large scans took half a minute.';
  await session('tidy', ({ user, assistant, edit }) => [
    user('tidy up the storage layer'),
    edit('src/storage.ts'),
    assistant([...padding(0), '', answer, '', ...padding(40)].join('\n')),
  ]);
  const context = await memory.context('What is the upload timeout?', { maxTokens: 200 });
  expect(context).toContain(answer);
  expect(tokens(context)).toBeLessThanOrEqual(200);
});

test("beside threads of work, chat still gives the user's own account first", async () => {
  const { memory } = await withHistory();
  await memory.addMessages({
    threadId: 'advice',
    messages: [assistant('A marathon in Lisbon is a fine first marathon to run.')],
  });
  await memory.addMessages({
    threadId: 'chat',
    messages: [user('I ran my first marathon in Porto, in the rain.')],
  });
  await memory.observe();
  expect((await memory.found('Where did I run my first marathon?'))[0]).toContain('Porto');
});

test("in a thread of work, the user's few typed words are found before the agent's like ones", async () => {
  const { memory, session } = workplace();
  const said = 'wait, migrations go in their own commit';
  await session('rule', ({ user, edit }) => [user(said), edit('db/7.sql')]);
  await session('later', ({ user, assistant, edit }) => [
    user('carry on'),
    edit('db/8.sql'),
    assistant('The migrations and the commit hook both ran.'),
  ]);
  expect((await memory.found('migrations commit'))[0]).toContain(said);
});
