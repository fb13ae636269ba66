import { describe, expect, test } from 'vitest';
import { bytesUnder } from '../support/scratch.js';
import { scratchSession } from '../support/transcripts.js';

const RULE = 'Never deploy on a Friday.';
const TOKEN = `ghp_${'a1B2c3'.repeat(6)}`;

describe('a plan', () => {
  const PLAN = `# Receipts\n\n${'- Move one more template over.\n'.repeat(60)}\nAlways print on walrus paper.`;

  test('that was approved is kept whole and once, can be found, and makes no rule', async () => {
    const { memory, claude, load, voices } = scratchSession();
    const lines = claude.tool('ExitPlanMode', { plan: PLAN }, 'Approved.');
    for (const name of ['s', 'copy']) await load(lines, name);
    expect(await voices()).toEqual([`plan: ${PLAN}`]);
    expect(await memory.found('walrus')).toEqual([expect.stringContaining('walrus paper')]);
    expect(await memory.facts()).toEqual([]);
  });

  test('is kept as the user edited it, and not if it was turned down', async () => {
    const { claude, load, voices } = scratchSession();
    const refused = claude.tool(
      'ExitPlanMode',
      { plan: '# Fax' },
      "The user doesn't want to go on.",
      true,
    );
    const [call, result] = claude.tool('ExitPlanMode', { plan: '# Mail' });
    await load([refused, call, { ...result, toolUseResult: { plan: PLAN } }]);
    expect(await voices()).toEqual([`plan: ${PLAN}`]);
  });

  test("that opens a fresh session is not the user's, but the feedback on it is", async () => {
    const { memory, claude, load, voices } = scratchSession();
    const trailer = 'If you need specific details from before exiting plan mode, see the log.';
    await load([
      claude.user(
        `Implement the following plan:\n\n${PLAN}\n\n${trailer}\n\nUser feedback on this plan: ${RULE}`,
      ),
    ]);
    expect(await voices()).toEqual([`plan: ${PLAN}`, `user: ${RULE}`]);
    expect(await memory.facts()).toEqual([RULE]);
  });

  test("of Codex's is kept whole", async () => {
    const { codex, load, voices } = scratchSession();
    const { header, completed } = codex();
    await load([header, completed({ type: 'Plan', id: 'p', text: PLAN })]);
    expect(await voices()).toEqual([`plan: ${PLAN}`]);
  });
});

describe("answers to the agent's questions", () => {
  const options = [
    { label: 'Nightly', description: 'At three, when the shop is quiet' },
    { label: 'Hourly', description: 'Costs more' },
  ];
  const questions = [
    { id: 'when', question: 'When should it "sync"?', options },
    { id: 'else', question: 'Anything else?', options: [] },
  ];
  const answers = { [questions[0].question]: 'Nightly', [questions[1].question]: RULE };

  test.each(['in a field', 'only in the text'])(
    "are the user's, once, when they are %s",
    async (where) => {
      const { memory, claude, load, voices } = scratchSession();
      const pairs = Object.entries(answers).map(([asked, answer]) => `"${asked}"="${answer}"`);
      const [call, result] = claude.tool(
        'AskUserQuestion',
        { questions },
        `Answered: ${pairs.join(', ')}. Go on.`,
      );
      const lines = [
        call,
        where === 'in a field' ? { ...result, toolUseResult: { answers } } : result,
      ];
      for (const name of ['s', 'copy']) await load(lines, name);
      expect(await voices()).toEqual([
        'assistant: When should it "sync"?\n- Nightly: At three, when the shop is quiet',
        'user: Nightly',
        'assistant: Anything else?',
        `user: ${RULE}`,
      ]);
      expect(await memory.facts()).toEqual([RULE]);
    },
  );

  test("are the user's in Codex, and a question that was passed over has none", async () => {
    const { memory, codex, load, kept } = scratchSession();
    const { header, item } = codex();
    const output = JSON.stringify({ answers: { else: { answers: [`user_note: ${RULE}`] } } });
    await load([
      header,
      item({
        type: 'function_call',
        name: 'request_user_input',
        call_id: 'q',
        arguments: JSON.stringify({ questions }),
      }),
      item({ type: 'function_call_output', call_id: 'q', output }),
    ]);
    expect(await kept('user')).toEqual([RULE]);
    expect(await memory.facts()).toEqual([RULE]);
  });

  test('stay forgotten when a copy of the file is read', async () => {
    const { memory, claude, load, messages, kept } = scratchSession();
    const [call, result] = claude.tool('AskUserQuestion', { questions });
    const lines = [call, { ...result, toolUseResult: { answers } }];
    await load(lines);
    await memory.forget({ uuids: [(await messages()).at(-1).uuid] });
    await load(lines, 'copy');
    expect(await kept('user')).toEqual(['Nightly']);
    expect(await memory.facts()).toEqual([]);
  });
});

test('plans and answers are kept without secrets and private parts', async () => {
  const { memory, claude, load, voices } = scratchSession();
  const text = `Use ${TOKEN} here.<private>quince</private>`;
  const [call, result] = claude.tool('AskUserQuestion', { questions: [{ question: text }] });
  await load([
    call,
    { ...result, toolUseResult: { answers: { [text]: text } } },
    claude.tool('ExitPlanMode', { plan: text }),
    claude.user(`Implement the following plan:\n${text}`),
  ]);
  expect(await voices()).toEqual(
    ['assistant', 'user', 'plan', 'plan'].map((whose) =>
      expect.stringMatching(`^${whose}: Use \\S+ here\\.$`),
    ),
  );
  expect(bytesUnder(memory.home)).not.toMatch(/a1b2c3a1|quince/);
});
