import { describe, expect, test } from 'vitest';
import { chained, datedNow, scratchSession } from '../support/transcripts.js';

const [FIRST, SECOND] = ['Always indent with tabs.', 'Never deploy on a Friday.'];

describe('a rewind in Claude Code', () => {
  function rewound({ user, assistant, bash }, taken = FIRST) {
    const start = [user('Look at the build.'), assistant('It has one step.')];
    return chained([
      start,
      user(taken),
      bash('make test'),
      assistant('Done so.'),
      user(SECOND, { parentUuid: start[1].uuid }),
      assistant('Noted.'),
    ]);
  }

  test.each(['at once', 'as it grows', 'again from a copy'])(
    'takes back the turn and what it taught, when the file is read %s',
    async (how) => {
      const { memory, claude, load, voices } = scratchSession();
      const lines = rewound(claude);
      if (how === 'as it grows') await load(lines.slice(0, -2));
      await load(lines);
      if (how === 'again from a copy') await load(lines, 'copy');
      expect(await voices()).toEqual([
        'user: Look at the build.',
        'assistant: It has one step.',
        `withdrawn: ${FIRST}`,
        'withdrawn: $ make test\nok',
        'withdrawn: Done so.',
        `user: ${SECOND}`,
        'assistant: Noted.',
      ]);
      expect(await memory.facts()).toEqual([SECOND]);
      expect(await memory.index()).not.toContain('tabs');
      expect(await memory.context('indent with tabs')).not.toContain(FIRST);
    },
  );

  test('lets the fact that the turn had closed hold again', async () => {
    const { memory, claude, load } = scratchSession();
    await memory.say('We use Jest.', '2026-01-01T00:00:00Z', 'earlier');
    const lines = rewound(claude, "Let's switch from Jest to Vitest.");
    await load(lines.slice(0, -2));
    expect(await memory.facts()).not.toContain('We use Jest.');
    await load(lines);
    expect(await memory.facts()).toEqual([SECOND, 'We use Jest.']);
  });

  test('takes back what hooks had learnt, and nothing that came after', async () => {
    const { memory, claude, fire, write, kept } = scratchSession();
    const { user, assistant } = claude;
    const lines = [];
    for (const prompt of [FIRST, SECOND]) {
      fire('UserPromptSubmit', { prompt });
      lines.push(
        ...[user(prompt, { parentUuid: null }), assistant(`Noted: ${prompt}`)].map(datedNow),
      );
      fire('Stop', {
        transcript_path: write(chained(lines)),
        last_assistant_message: `Noted: ${prompt}`,
      });
    }
    expect(await kept('withdrawn')).toEqual([FIRST, `Noted: ${FIRST}`]);
    expect(await kept('assistant')).toEqual([`Noted: ${SECOND}`]);
    expect(await memory.facts()).toEqual([SECOND]);
    expect(fire('SessionStart', { session_id: 'next' })).not.toContain('tabs');
  });

  test('is not seen in tool results that share a parent, or in subagents that have none', async () => {
    const { memory, claude, load, kept } = scratchSession();
    const { user, bash } = claude;
    const prompt = user(FIRST);
    const [[one, first], [two, second]] = [bash('ls a'), bash('ls b')];
    const briefs = ['a', 'b'].map((agentId) =>
      user(`Read ${agentId}.`, { isSidechain: true, agentId, parentUuid: null }),
    );
    const results = [first, second].map((line) => ({ ...line, parentUuid: two.uuid }));
    await load(chained([prompt, one, two, results, briefs, user(SECOND)]));
    expect(await kept('withdrawn')).toEqual([]);
    expect(await memory.facts()).toEqual([FIRST, SECOND]);
  });
});

describe('a rollback in Codex', () => {
  test.each([
    [[1], ['Look.', FIRST]],
    [[2], ['Look.']],
    [[1, 1], ['Look.']],
    [[9], []],
  ])('of %j turns takes back just those, however often it is read', async (counts, left) => {
    const { memory, codex, load, kept } = scratchSession();
    const { header, user, assistant, event } = codex();
    const lines = [
      header,
      ...['Look.', FIRST, 'Always squash commits.'].map((text) => [
        user(text),
        assistant(`Ok: ${text}`),
      ]),
      counts.map((num_turns) => event({ type: 'thread_rolled_back', num_turns })),
      user(SECOND),
    ];
    for (const name of ['s', 'copy']) {
      await load(lines, name);
      expect(await kept('user')).toEqual([...left, SECOND]);
      expect(await memory.facts()).toEqual([...left.slice(1), SECOND]);
    }
  });

  test('takes back a prompt that a hook heard first', async () => {
    const { memory, codex, fire, load, kept } = scratchSession();
    const { header, user, event } = codex();
    fire('UserPromptSubmit', { prompt: FIRST }, { client: 'codex' });
    const lines = [
      header,
      datedNow(user(FIRST)),
      datedNow(event({ type: 'thread_rolled_back', num_turns: 1 })),
    ];
    fire('UserPromptSubmit', { prompt: SECOND }, { client: 'codex' });
    await load([...lines, datedNow(user(SECOND))]);
    expect(await kept('withdrawn')).toEqual([FIRST]);
    expect(await memory.facts()).toEqual([SECOND]);
  });
});

describe('a fork in Codex', () => {
  const [OLD, NEW] = ['Always rebase before merging.', 'Never rebase before merging.'];
  const FORKED_AT = Date.parse('2026-02-03T10:00:00Z');
  const at = (after, line) => ({ ...line, timestamp: new Date(FORKED_AT + after).toISOString() });

  async function withParent() {
    const session = scratchSession();
    const { header, user, assistant } = session.codex('parent');
    const parent = [header, user(OLD), assistant('I will.')];
    await session.load(parent, 'parent');
    await session.memory.say(NEW, '2026-02-02T10:00:00Z', 'later');
    return { ...session, parent };
  }

  test.each([
    ['new', (line, number) => at(number + 1, line)],
    ['their own', (line) => line],
  ])("does not say again its parent's lines, with %s dates", async (_, dated) => {
    const { memory, codex, parent, load, voices } = await withParent();
    const { header, user, assistant } = codex('s', { forked_from_id: 'parent' });
    const lines = [
      at(0, header),
      ...parent.map(dated),
      at(9_000, user('Add a probe.')),
      at(9_500, assistant('Added.')),
    ];
    for (const length of [3, 5, 6]) await load(lines.slice(0, length));
    expect(await voices()).toEqual(['user: Add a probe.', 'assistant: Added.']);
    expect(await voices('parent')).toEqual([`user: ${OLD}`, 'assistant: I will.']);
    expect(await memory.facts()).toEqual([NEW]);
  });

  test('keeps a prompt of its own that follows the replay at once', async () => {
    const { codex, parent, load, voices } = await withParent();
    const [id, turn_id] = ['1', '2'].map((digit) => `019c0000-000${digit}-7000-8000-000000000000`);
    const { header, user, event } = codex(id, { forked_from_id: 'parent' });
    const lines = [
      header,
      ...parent,
      event({ type: 'task_started', turn_id }),
      user('Add a probe.'),
    ];
    await load(lines.map((line, number) => at(number, line)));
    expect(await voices(id)).toEqual(['user: Add a probe.']);
  });

  test('keeps all of its own turn when the file is read as it grows', async () => {
    const { codex, parent, load, voices } = await withParent();
    const [id, turn_id] = ['1', '2'].map((digit) => `019c0000-000${digit}-7000-8000-000000000000`);
    const { header, user, assistant, event } = codex(id, { forked_from_id: 'parent' });
    const own = [
      event({ type: 'task_started', turn_id }),
      user('Add a probe.'),
      assistant('Added.'),
    ];
    const lines = [header, ...parent, ...own].map((line, number) => at(number * 50, line));
    await load(lines.slice(0, -1));
    await load(lines);
    expect(await voices(id)).toEqual(['user: Add a probe.', 'assistant: Added.']);
  });
});
