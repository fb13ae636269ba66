import { describe, expect, test } from 'vitest';
import { bytesUnder } from '../support/scratch.js';
import { scratchSession } from '../support/transcripts.js';

const PROMPT = 'Fix the rounding of invoices.';
const byModel = (aiTitle) => ({ type: 'ai-title', sessionId: 's', aiTitle });
const byUser = (customTitle) => ({ type: 'custom-title', sessionId: 's', customTitle });
const compacted = ({ user }, text) =>
  user(
    `This session is being continued from an earlier one.\nAnalysis:\nLet me think.\n\nSummary:\n${text}\n\nPlease continue the conversation now.`,
    { isCompactSummary: true },
  );

describe('a title', () => {
  test.each([
    ["the model's latest", [byModel('Rounding'), byModel('Cents')]],
    ["the user's, given later", [byModel('Rounding'), byUser('Cents')]],
    ["the user's, given earlier", [byUser('Cents'), byModel('Rounding')]],
    ["the user's latest", [byUser('Rounding'), byUser('Cents')]],
  ])('is %s', async (_, rows) => {
    const { claude, load, titles } = scratchSession();
    const lines = [claude.user(PROMPT), ...rows];
    for (const length of [2, 3]) await load(lines.slice(0, length));
    expect(await titles()).toEqual(['Cents']);
  });

  test('that is written before the first prompt is kept', async () => {
    const { claude, load, titles } = scratchSession();
    const lines = [byUser('Cents'), claude.user(PROMPT)];
    for (const length of [1, 2]) await load(lines.slice(0, length));
    expect(await titles()).toEqual(['Cents']);
  });

  test("in an older version's file goes only to the session that has its line", async () => {
    const { claude, load, titles } = scratchSession();
    const prompt = claude.user(PROMPT);
    const title = (summary, leafUuid) => ({ type: 'summary', summary, leafUuid });
    await load([title('Cents', prompt.uuid), title('Other work', 'elsewhere'), prompt]);
    expect(await titles()).toEqual(['Cents']);
  });
});

describe('a summary', () => {
  const TEXT = 'The walrus totals drift. Always round last.';

  test.each(['Claude Code', 'Codex'])(
    'of %s is kept once, can be found, and makes no rule',
    async (client) => {
      const { memory, claude, codex, load, voices } = scratchSession();
      const { header, user, event } = codex();
      const lines =
        client === 'Codex'
          ? [header, user(PROMPT), { ...event({ message: TEXT }), type: 'compacted' }]
          : [claude.user(PROMPT), compacted(claude, TEXT)];
      for (const name of ['s', 'copy']) await load(lines, name);
      expect(await voices()).toEqual([`user: ${PROMPT}`, `summary: ${TEXT}`]);
      expect(await memory.found('walrus')).toContain(TEXT);
      expect(await memory.facts()).toEqual([]);
    },
  );
});

describe('neither brings back', () => {
  const retold = (claude) => [
    compacted(claude, 'The quince deal is off.'),
    byModel('The quince deal'),
  ];
  const queued = ({ line, assistant }, content) => [
    line('queue-operation', undefined, { operation: 'enqueue', content }),
    line('queue-operation', undefined, { operation: 'remove' }),
    assistant('Ok.'),
  ];
  const HIDDEN = '<private>The quince deal is off.</private>';

  test.each([
    ['part of a prompt', ({ user }) => user(`Go on. ${HIDDEN}`)],
    ['a whole prompt', ({ user }) => user(HIDDEN)],
    ['a prompt that only the queue has', (claude) => queued(claude, HIDDEN)],
    ["a command's output", ({ bash }) => bash('cat notes.md', `Notes\n${HIDDEN}`)],
    ['a plan', ({ tool }) => tool('ExitPlanMode', { plan: `# Plan\n${HIDDEN}` })],
    ['a reply', ({ assistant }) => assistant(`Noted. ${HIDDEN}`)],
    ['the text of a command of the user', ({ user }) => user(`Brief. ${HIDDEN}`, { isMeta: true })],
  ])('what was private in %s', async (_, hidden) => {
    const { memory, claude, load, kept } = scratchSession();
    await load([claude.user(PROMPT), hidden(claude), retold(claude)]);
    expect(await kept('user')).toContain(PROMPT);
    expect(bytesUnder(memory.home)).not.toContain('quince');
  });

  test('what was in an excluded file', async () => {
    const { memory, claude, load, voices } = scratchSession({ exclude: 'deals' });
    await load([
      claude.user(PROMPT),
      claude.tool('Read', { file_path: 'deals/may.md' }),
      retold(claude),
    ]);
    expect(await voices()).toEqual([`user: ${PROMPT}`]);
    expect(bytesUnder(memory.home)).not.toContain('quince');
  });

  test.each(['before', 'after'])('a message that was forgotten %s they were read', async (when) => {
    const { memory, claude, load, messages, voices } = scratchSession();
    const lines = [claude.user(PROMPT), claude.user('Is the quince deal off?'), retold(claude)];
    await load(when === 'before' ? lines.slice(0, 2) : lines);
    await memory.forget({ uuids: [(await messages())[1].uuid] });
    for (const name of ['s', 'copy']) await load(lines, name);
    expect(await voices()).toEqual([`user: ${PROMPT}`]);
    expect(bytesUnder(memory.home)).not.toContain('quince');
  });

  test('a fact that was forgotten', async () => {
    const { memory, claude, load, kept, titles } = scratchSession();
    await load([
      claude.user(PROMPT),
      claude.user('Never mention the quince deal.'),
      retold(claude),
    ]);
    await memory.forget({ uuids: (await memory.edges('quince')).map(({ uuid }) => uuid) });
    expect(await kept('summary')).toEqual([]);
    expect(await titles()).toEqual([expect.stringContaining('rounding')]);
  });

  test('a secret', async () => {
    const { memory, claude, load, kept, titles } = scratchSession();
    const text = `Rotate ghp_${'a1B2c3'.repeat(6)}`;
    await load([claude.user(PROMPT), compacted(claude, text), byModel(text)]);
    const masked = expect.stringMatching(/^Rotate \S+$/);
    expect([await kept('summary'), await titles()]).toEqual([[masked], [masked]]);
    expect(bytesUnder(memory.home)).not.toContain('a1b2c3a1');
  });
});

describe('what the session was told by us', () => {
  async function told() {
    const session = scratchSession();
    await session.memory.say('Never deploy the walrus service on a Friday.', undefined, 'earlier');
    await session.memory.observe();
    expect(session.fire('SessionStart', { source: 'startup' })).toContain('walrus service');
    return session;
  }

  test('is not kept again from a summary or a title', async () => {
    const { claude, load, kept, titles } = await told();
    const summary = [
      '- Invoices are now summed in cents.',
      '- The walrus service must never be deployed on a Friday.',
      '- Threadlore notes list the habits of this team.',
      '<threadlore>\n- An old note.\n</threadlore>',
    ];
    await load([
      claude.user(PROMPT),
      compacted(claude, summary.join('\n')),
      byModel('No Friday deploys of the walrus service'),
    ]);
    expect(await kept('summary')).toEqual([summary[0]]);
    expect(await titles()).toContainEqual(expect.stringContaining('rounding'));
  });

  test('does not cost a title on the subject that the user raised', async () => {
    const { claude, load, titles } = await told();
    await load([
      claude.user('Can you deploy the walrus service?'),
      byModel('Walrus service deploy'),
    ]);
    expect(await titles()).toContain('Walrus service deploy');
  });

  test('leaves no empty summary', async () => {
    const { claude, load, voices } = await told();
    await load([
      claude.user(PROMPT),
      compacted(claude, 'Never deploy the walrus service on a Friday.'),
    ]);
    expect(await voices()).toEqual([`user: ${PROMPT}`]);
  });
});
