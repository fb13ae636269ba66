import { describe, expect, test } from 'vitest';
import { DOUBTFUL_RULES, withCandidates } from '../support/doubtful.js';
import { exported, rebuilt, restored } from '../support/keeping.js';
import { scratchMemory } from '../support/memory.js';

const [DRAFTS, PRICES] = DOUBTFUL_RULES;
const LESSON =
  'Uploads are intentionally limited to 20 MB, because the scanner only reads whole files.';

const candidatesOf = async ({ facade }, project) =>
  (await facade.dashboard('candidates', { project })).candidates;
const listed = async (memory, project) =>
  (await candidatesOf(memory, project)).map(({ text }) => text);
const judge = ({ facade }, { id }, isAccepted) =>
  facade.dashboard('judgeCandidate', { id, isAccepted });

async function reviewing(rules = [DRAFTS, PRICES]) {
  const work = await withCandidates(rules);
  return { ...work, first: (await candidatesOf(work.memory))[0] };
}

/** The memory after a rebuild, and another into which it was restored. */
async function kept(memory) {
  const copy = await restored(await exported(memory), scratchMemory({ project: memory.project }));
  await rebuilt(memory);
  return [memory, copy];
}

test('a candidate has who said it and where, and is no fact', async () => {
  const { memory, first } = await reviewing();
  expect(first).toMatchObject({
    text: DRAFTS,
    kind: 'rule',
    saidBy: 'user',
    saidAt: expect.stringContaining('2026-02-02'),
    threadId: 'said-0',
    sessions: 1,
  });
  expect((await memory.facade.show({ id: first.message })).messages[0].content).toBe(DRAFTS);
  expect(await memory.facts()).toEqual([]);
});

test('the list is short, and refills', async () => {
  const { memory, first } = await reviewing(DOUBTFUL_RULES);
  expect(await listed(memory)).toEqual(DOUBTFUL_RULES.slice(0, 10));
  await judge(memory, first, false);
  expect(await listed(memory)).toEqual(DOUBTFUL_RULES.slice(1, 11));
});

test('hundreds that are settled do not hide one that is open', async () => {
  const { memory } = await reviewing([DRAFTS]);
  const word = (at) => [...`${at}`].map((digit) => 'bcdfghjklm'[digit]).join('o');
  for (let at = 100; at < 520; at++)
    await memory.say(`Never put za${word(at)} in zu${word(at)}.`, undefined, `rule-${at}`);
  await memory.observe();
  expect((await memory.facade.dashboard('overview', {})).counts.facts).toBeGreaterThan(400);
  expect(await listed(memory)).toEqual([DRAFTS]);
});

test('what two projects say is judged in each', async () => {
  const { memory, first } = await reviewing([DRAFTS]);
  await memory.addMessages({ project: 'other', messages: [{ role: 'user', content: DRAFTS }] });
  await memory.observe();
  expect(await listed(memory, '*')).toEqual([DRAFTS, DRAFTS]);
  await judge(memory, first, false);
  expect(await candidatesOf(memory, '*')).toMatchObject([{ project: 'other' }]);
});

describe('one that is accepted', () => {
  test('is a fact that search finds and is not listed, also after a rebuild or a restore', async () => {
    const { memory, first } = await reviewing();
    const { uuid } = await judge(memory, first, true);
    expect(await listed(memory)).toEqual([PRICES]);
    for (const each of await kept(memory)) {
      expect(await each.edges('drafts')).toMatchObject([{ uuid, fact: DRAFTS, kind: 'rule' }]);
      expect(await listed(each)).toEqual([PRICES]);
    }
  });

  test('is stored once, and cannot be rejected from an older list', async () => {
    const { memory, first } = await reviewing();
    const { uuid } = await judge(memory, first, true);
    expect(await judge(memory, first, true)).toMatchObject({ uuid });
    expect(await memory.edges('drafts')).toMatchObject([{ episodes: [expect.any(String)] }]);
    await expect(judge(memory, first, false)).rejects.toThrow(
      `threadlore forget ${uuid.slice(0, 8)}`,
    );
  });

  test('is not offered again when its fact is forgotten', async () => {
    const { memory, first } = await reviewing();
    await memory.forget({ uuids: [(await judge(memory, first, true)).uuid] });
    expect(await memory.facts()).toEqual([]);
    expect(await listed(memory)).toEqual([PRICES]);
  });
});

describe('one that is rejected', () => {
  test('stays in its message and is not listed, also after a rebuild or a restore', async () => {
    const { memory, first } = await reviewing();
    await judge(memory, first, false);
    for (const each of await kept(memory)) {
      expect(await listed(each)).toEqual([PRICES]);
      expect(await each.facts()).toEqual([]);
      expect(await each.found('drafts')).toContain(DRAFTS);
    }
  });

  test.each([
    [false, [LESSON]],
    [true, []],
  ])(
    'does not become a fact when the agent repeats it (rejected: %s)',
    async (isRejected, facts) => {
      const { memory, session } = await withCandidates([]);
      const say = (id) =>
        session(id, ({ user, bash, assistant }) => [
          user('look into it'),
          bash('ls'),
          assistant(LESSON),
        ]);
      await say('first');
      const [candidate] = await candidatesOf(memory);
      expect(candidate).toMatchObject({ text: LESSON, saidBy: 'agent' });
      if (isRejected) await judge(memory, candidate, false);
      for (const id of ['second', 'third', 'fourth']) await say(id);
      expect(await memory.facts()).toEqual(facts);
      for (const each of await kept(memory)) {
        expect(await each.facts()).toEqual(facts);
        expect(await listed(each)).toEqual([]);
      }
    },
  );

  test('stays out after a rebuild, though older threads repeated it', async () => {
    const memory = scratchMemory();
    const say = async (threadId, message) => {
      await memory.addMessages({ threadId, messages: [message] });
      await memory.observe();
    };
    for (const id of 'abcd')
      await say(id, { role: 'tool', content: 'ok', toolCall: { name: 'Bash', command: 'ls' } });
    await say('d', { role: 'assistant', content: LESSON });
    await judge(memory, (await candidatesOf(memory))[0], false);
    for (const id of 'abc') await say(id, { role: 'assistant', content: LESSON });
    for (const each of await kept(memory)) expect(await each.facts()).toEqual([]);
  });

  test('can still be accepted by its id', async () => {
    const { memory, first } = await reviewing();
    await judge(memory, first, false);
    await judge(memory, first, true);
    for (const each of await kept(memory)) expect(await each.facts()).toEqual([DRAFTS]);
  });
});

test('a wrong id, or one whose message was forgotten, is named in the error', async () => {
  const { memory, first } = await reviewing();
  const refused = (id) =>
    expect(judge(memory, { id }, true), id).rejects.toMatchObject({
      code: 'NOT_FOUND',
      message: expect.stringContaining(`No candidate has the id "${id}"`),
    });
  for (const id of [
    '.',
    first.message,
    `${first.message}.`,
    `${first.message}.00000000`,
    `${first.id}.0`,
  ])
    await refused(id);
  await memory.forget({ uuids: [first.message] });
  await refused(first.id);
  expect(await listed(memory)).toEqual([PRICES]);
});
