import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { claim, linesOf, withModel } from '../../support/language-model.js';
import { assistant, user } from '../../support/memory.js';
import { connect } from '../../support/processes.js';
import { bytesUnder } from '../../support/scratch.js';

const always = (verdict) => (prompt) => ({
  verdicts: linesOf(prompt).map(({ number }) => ({ pair: number, verdict })),
});

/** Says each claim in a thread of its own, a day apart, and has the model find just that. */
async function telling(script, ...claims) {
  const made = await withModel(script);
  for (const [at, { entities = [], said, ...told }] of claims.entries()) {
    made.model.script.STUDY = { entities, facts: [told] };
    await made.memory.addMessages({
      messages: [(said ?? user)(`well... ${told.text.replace(/\.$/, '?')}`, `2026-03-0${at + 1}`)],
    });
    expect((await made.memory.observe()).failures).toEqual([]);
  }
  return made;
}
const edge = (text, source, relation, target, more) =>
  claim(text, { source, relation, target, ...more });

describe('contradictions', () => {
  const WORKS = edge('Ana works at Initech.', 'Ana', 'WORKS_AT', 'Initech');

  test.each([
    ['another employer', edge('Ana works at Globex.', 'Ana', 'WORKS_AT', 'Globex')],
    ['a denial', edge('Ana no longer works at Initech.', 'Ana', 'WORKS_AT', 'Initech')],
  ])('%s closes the earlier fact, if the model sees a conflict', async (_, later) => {
    const { memory } = await telling({ RESOLVE: always('conflict') }, WORKS, later);
    expect(await memory.facts()).toEqual([later.text]);
    expect(await memory.edges('Ana', { asOf: '2026-03-01T12:00Z' })).toMatchObject([
      { fact: WORKS.text },
    ]);
  });

  test.each([
    ['another relation', edge("Ana runs Initech's repos.", 'Ana', 'RUNS_REPOS_OF', 'Initech')],
    [
      'the same relation and the same ends',
      edge("Ana runs Initech's repos.", 'Ana', 'WORKS_AT', 'Initech'),
    ],
    ['no shared end', edge('Bo works at Initrode with Ana.', 'Bo', 'WORKS_AT', 'Initrode')],
    [
      "the assistant's word against the user's",
      edge('Ana works at Globex.', 'Ana', 'WORKS_AT', 'Globex', { said: assistant }),
    ],
  ])('with %s both stand, though the model claims a conflict', async (_, later) => {
    const { memory, model } = await telling({ RESOLVE: always('conflict') }, WORKS, later);
    expect([model.named('RESOLVE').length, (await memory.facts()).length]).toEqual([1, 2]);
  });

  test('a stored fact is closed by one on its topic', async () => {
    const { memory, model } = await withModel({ RESOLVE: always('conflict') });
    await memory.store({ content: 'Tuesday.', topic: 'release day', validAt: '2026-01-01' });
    model.script.STUDY = { facts: [claim('The release day has become Friday.')] };
    await memory.say('hm, the release day has become Friday');
    await memory.observe();
    expect(await memory.facts()).toEqual(['The release day has become Friday.']);
  });

  test('what exact matching settles, and what has nothing in common, costs no call', async () => {
    const { memory, model } = await withModel();
    for (const text of ['We use npm.', 'We moved from npm to pnpm.', 'Never squash commits.'])
      await memory.say(text);
    await memory.observe();
    expect([await memory.facts(), model.named('RESOLVE')]).toEqual([
      ['Never squash commits.', 'We moved from npm to pnpm.'],
      [],
    ]);
  });
});

test('one rule in ten wordings is one line of Layer 0', async () => {
  const wordings = [
    'Always write a changelog entry.',
    'Always record your work in the changelog.',
    'Always put a note in the changelog.',
    'Always mention fixes in the changelog.',
    'Always keep the changelog current.',
    'Always add a line to the changelog.',
    'Always describe patches in the changelog.',
    'Always extend the changelog.',
    'Always document edits in the changelog.',
    'Always fill in the changelog.',
  ];
  const { memory } = await withModel({ RESOLVE: always('same') });
  const stored = await memory.store({ content: wordings[0] });
  for (const text of wordings.slice(1)) await memory.say(text);
  const lines = async () => (await memory.index()).match(/^- .*Always.*/gm);
  expect((await lines()).length).toBeGreaterThan(5);
  await memory.observe();
  expect(await lines()).toEqual([`- ${wordings[0]}`]);
  expect((await memory.explore({ uuid: stored.uuid })).edge.fact).toBe(wordings[0]);
});

test("a model's second wording of a fact becomes evidence for the first", async () => {
  const { memory } = await telling(
    { RESOLVE: always('same') },
    edge('Ana looks after billing.', 'Ana', 'OWNS', 'billing'),
    edge('Billing is in the hands of Ana.', 'Ana', 'OWNS', 'billing'),
  );
  expect(await memory.edges('billing')).toMatchObject([
    { fact: 'Ana looks after billing.', episodes: { length: 2 } },
  ]);
});

describe('entities', () => {
  const naming = (name, type, rest) =>
    edge(`${name} ${rest}.`, name, 'IS', null, { entities: [{ name, type }] });
  const pair = (one, other, type, verdict = 'same') =>
    telling(
      {
        RESOLVE: (prompt) => ({
          verdicts: linesOf(prompt).map(({ number, text }) => ({
            pair: number,
            verdict: text.startsWith('the name') ? verdict : 'apart',
          })),
        }),
      },
      naming(one, type, 'sits upstairs'),
      naming(other, type, 'wakes early'),
    );
  const askedAboutNames = (model) =>
    model.named('RESOLVE').some((call) => call.user.includes('the name'));

  test.each([
    ['Billing Service', 'billing-service'],
    ['Payment Gateway', 'payment gateways'],
    ['Hollowmere', 'Holowmere'],
  ])('%s and %s are one without asking', async (one, other) => {
    const { memory, model } = await pair(one, other, 'Service', 'apart');
    expect([(await memory.explore({ name: one })).facts.length, askedAboutNames(model)]).toEqual([
      2,
      false,
    ]);
  });

  test('one letter inside a name is for the model to judge', async () => {
    const { memory, model } = await pair('shard-a-primary', 'shard-b-primary', 'Service', 'apart');
    expect([
      (await memory.explore({ name: 'shard-a-primary' })).facts.length,
      askedAboutNames(model),
    ]).toEqual([1, true]);
  });

  test('names that differ in a number are two without asking', async () => {
    const { memory, model } = await pair('Cluster 11', 'Cluster 12', 'Service');
    expect([
      (await memory.explore({ name: 'Cluster 11' })).facts.length,
      askedAboutNames(model),
    ]).toEqual([1, false]);
  });

  test('the model decides on a short form, which then is an alias', async () => {
    const { memory } = await pair('Robert Hale', 'Rob', 'Person');
    await memory.store({ content: 'Rob signs the releases.', subject: 'Rob' });
    expect(await memory.explore({ name: 'Rob' })).toMatchObject({
      node: { name: 'Robert Hale', attributes: { aliases: ['Rob'] } },
      facts: { length: 3 },
    });
    const apart = await pair('Robert Hale', 'Rob', 'Person', 'apart');
    expect((await apart.memory.explore({ name: 'Rob' })).facts).toHaveLength(1);
  });
});

describe('summaries', () => {
  const TRAITS = [
    'keeps invoices',
    'runs nightly',
    'lives offsite',
    'signs receipts',
    'rounds cents',
    'hides drafts',
    'mails totals',
  ];
  async function summarised() {
    const SUMMARISE = (prompt) => ({
      summaries: prompt.split(/^(?=\[)/m).map((subject, at) => ({
        subject: at + 1,
        summary: `All told: ${subject.match(/(?<=^- ).*/gm).join(' ')}`,
      })),
    });
    const made = await withModel({ SUMMARISE });
    const tell = async (...traits) => {
      const stored = [];
      for (const trait of traits)
        stored.push(
          await made.memory.store({
            content: `Quillon ${trait}.`,
            subject: 'Quillon',
            object: 'Fernwick',
            topic: trait.split(' ')[0],
          }),
        );
      return stored;
    };
    const stored = await tell(...TRAITS.slice(0, 4));
    await made.memory.observe();
    const summary = async () => (await made.memory.explore({ name: 'Quillon' })).node.summary;
    return {
      ...made,
      tell,
      stored,
      summary,
      calls: async () => (await made.memory.observe(), made.model.named('SUMMARISE').length),
    };
  }

  test('of entities and communities are written in one call, and again only when enough has changed', async () => {
    const { memory, tell, summary, calls } = await summarised();
    expect(await summary()).toMatch(/^All told/);
    expect(
      (await memory.search({ query: 'Quillon', scope: 'communities' })).communities[0].summary,
    ).toContain('All told');
    await tell(TRAITS[4]);
    expect(await calls()).toBe(1);
    await tell(TRAITS[5]);
    expect([await calls(), await summary()]).toEqual([2, expect.stringContaining('hides drafts')]);
  });

  test('or when a fact is reversed; until then the stale one is not shown', async () => {
    const { tell, summary, calls } = await summarised();
    await tell('runs hourly');
    expect(await summary()).not.toMatch(/All told|nightly/);
    expect([await calls(), await summary()]).toEqual([
      2,
      expect.stringMatching(/^All told.*hourly/),
    ]);
  });

  test('or when they are overdue', async () => {
    const { tell, calls } = await summarised();
    onTestFinished(() => void vi.useRealTimers());
    vi.setSystemTime(Date.now() + 8 * 86_400_000);
    await tell(TRAITS[4]);
    expect(await calls()).toBe(2);
  });

  test('wait for a burst to end', async () => {
    const { model, env, tell } = await summarised();
    await tell(...TRAITS.slice(4));
    const { call } = await connect({ env, args: ['--tools', 'all'] });
    // This is due at once, and shows that the server has been through its queue.
    await call('memory_add_messages', { messages: [user('Hello there.', '2026-01-01')] });
    await expect
      .poll(async () => (await call('memory_status')).jobs.pending, { timeout: 60_000 })
      .toBe(0);
    expect([model.named('STUDY').length, model.named('SUMMARISE').length]).toEqual([1, 1]);
  });

  test('go with a fact that is forgotten', async () => {
    const { memory, stored, home } = await summarised();
    await memory.forget({ uuids: [stored[2].uuid] });
    expect(bytesUnder(home)).not.toContain('offsite');
  });
});

describe('observations across threads', () => {
  const STUDY = (prompt) => ({
    observations: linesOf(prompt).map(({ number, text }) => ({
      category: 'failed',
      priority: 1,
      summary: text.slice(6),
      from: [number],
    })),
  });
  const SLOW = {
    category: 'recurring',
    name: 'Slow staging',
    summary: 'Staging deploys keep timing out.',
  };
  async function observing() {
    const made = await withModel({ STUDY });
    let day = 0;
    const next = async (text, pattern) => {
      made.model.script.FIND_PATTERNS = { patterns: pattern ? [pattern] : [] };
      const { messageUuids } = await made.memory.say(text, `2026-03-0${++day}`, `t${day}`);
      await made.memory.observe();
      return messageUuids[0];
    };
    const first = await next('staging deploys timing out');
    return {
      ...made,
      next,
      first,
      listed: async (request) => (await made.memory.listObservations(request)).observations,
    };
  }

  test('are backed by evidence, searchable, merged, and retired when superseded', async () => {
    const { memory, next, first, listed } = await observing();
    const second = await next('staging deploys timing out on Monday', { ...SLOW, from: [1, 2] });
    const [found] = await listed();
    expect(found).toMatchObject({ ...SLOW, kind: 'pattern', episodes: [first, second] });
    expect(
      (await memory.search({ query: 'slow', scope: 'observations' })).observations,
    ).toMatchObject([{ uuid: found.uuid }]);

    await next('staging deploys timing out for the third week', {
      ...SLOW,
      name: 'Timeouts',
      from: [3],
      extends: 1,
    });
    expect(await listed()).toMatchObject([{ uuid: found.uuid, episodes: { length: 3 } }]);

    const change = {
      category: 'change',
      name: 'Staging mended',
      summary: 'Staging deploys are quick on the new runner.',
    };
    await next('staging deploys are quick on the new runner, at long last', {
      ...change,
      from: [4],
      replaces: 1,
    });
    expect(await listed()).toMatchObject([change]);
    const page = await memory.listObservations({ includeRetired: true, limit: 1 });
    expect(await listed({ includeRetired: true, cursor: page.nextCursor })).toMatchObject([
      { uuid: found.uuid, retiredAt: expect.any(String) },
    ]);
    expect(
      (await memory.search({ query: 'timeouts', scope: 'observations' })).observations,
    ).toEqual([]);
  });

  test.each([
    ['one thread', { ...SLOW, from: [2] }],
    ['no support', { ...SLOW, summary: 'The team dislikes meetings.', from: [1, 2] }],
  ])('need more than %s', async (_, pattern) => {
    const { next, listed, model } = await observing();
    await next('staging deploys timing out on Monday', pattern);
    expect([model.named('FIND_PATTERNS').length, await listed()]).toEqual([1, []]);
  });

  test('move with their project, as its types and waiting work do', async () => {
    const { memory, model, next, listed } = await observing();
    await next('staging deploys timing out on Monday', { ...SLOW, from: [1, 2] });
    await memory.setOntology({ excludedEntityTypes: ['Location'] });
    await memory.addData({ type: 'text', data: 'A waiting item.' });
    await memory.store({ content: 'Elsewhere.', project: 'other' });
    await memory.facade.mergeProjects({ from: 'shop', into: 'other' });
    expect(await listed({ project: 'other' })).toHaveLength(1);
    expect(await memory.observe()).toMatchObject({ failures: [], llm: { pending: 0 } });
    expect(model.named('STUDY').at(-1)).toMatchObject({
      user: expect.stringMatching(/^Project: other\n[^]*A waiting item/),
      system: expect.stringMatching(/Leave out anything of these types: location/i),
    });
  });

  test('are read-only, and go with their evidence', async () => {
    const { memory, next, listed, home } = await observing();
    await next('staging deploys timing out on Monday', { ...SLOW, from: [1, 2] });
    await expect(memory.forget({ uuids: [(await listed())[0].uuid] })).rejects.toMatchObject({
      code: 'FORBIDDEN',
    });
    await memory.forget({ threadId: 't1' });
    expect([await listed(), bytesUnder(home).includes('slow staging')]).toEqual([[], false]);
  });
});
