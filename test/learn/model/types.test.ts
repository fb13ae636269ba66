import { describe, expect, test } from 'vitest';
import * as z from 'zod';
import { claim, withModel } from '../../support/language-model.js';
import { scratchMemory } from '../../support/memory.js';
import { connect, runAside } from '../../support/processes.js';

const pairs = (values) => Object.entries(values).map(([name, value]) => ({ name, value }));

describe('custom types', () => {
  const ONTOLOGY = {
    entityTypes: [
      {
        name: 'Cluster',
        description: 'A group of machines',
        attributes: [
          { name: 'nodes', type: 'number' },
          { name: 'region', type: 'text' },
          { name: 'tier', type: 'regex', pattern: 'gold|silver' },
        ],
      },
    ],
    edgeTypes: [
      {
        name: 'ON_CALL_FOR',
        description: 'Answers its alerts',
        sourceTargets: [{ source: 'Person', target: 'Cluster' }],
        attributes: [{ name: 'paid', type: 'boolean' }],
      },
    ],
    excludedEntityTypes: ['Location'],
  };
  const ZOD = {
    ...ONTOLOGY,
    entityTypes: [
      {
        name: 'Cluster',
        attributes: z
          .object({
            nodes: z.int().optional(),
            region: z.string().nullable(),
            tier: z.enum(['gold', 'silver']),
          })
          .describe('A group of machines'),
      },
    ],
    edgeTypes: [{ ...ONTOLOGY.edgeTypes[0], attributes: z.object({ paid: z.boolean() }) }],
  };
  const onCall = (text, source, target) =>
    claim(text, { source, target, relation: 'OnCallFor', attributes: pairs({ paid: 'yes' }) });
  const facts = [
    onCall('Ana answers alerts for Borealis.', 'Ana', 'Borealis'),
    onCall('Borealis pages Ana loudly.', 'Borealis', 'Ana'),
    onCall('Ana visits Lisbon.', 'Ana', 'Lisbon'),
  ];
  const STUDY = {
    entities: [
      {
        name: 'Borealis',
        type: 'cluster',
        attributes: pairs({ nodes: 12, region: 'Antarctica', tier: 'bronze', colour: 'nodes' }),
      },
      { name: 'Ana', type: 'Person' },
      { name: 'Lisbon', type: 'Location' },
    ],
    facts,
  };
  const SAID = `Borealis has 12 nodes. ${facts.map(({ text }) => text).join(' ')}`;

  test.each([
    ['config.json', { ontology: ONTOLOGY }, () => undefined],
    [
      'the tool',
      {},
      async ({ env }) =>
        (await connect({ env, args: ['--tools', 'all'] })).call('memory_set_ontology', ONTOLOGY),
    ],
    ['zod schemas', {}, ({ memory }) => memory.setOntology(ZOD)],
  ])(
    'from %s give typed attributes, allowed ends, exclusions, filters and sections',
    async (_, settings, set) => {
      const made = await withModel({ STUDY }, settings);
      const { memory, model } = made;
      await set(made);
      await memory.say(SAID);
      await memory.observe();
      expect(model.calls[0].system).toMatch(
        /Cluster \(A group of machines; attribute nodes \(number\)/,
      );

      const { nodes } = await memory.search({
        query: 'Borealis Ana Lisbon',
        scope: 'nodes',
        searchFilters: { entityTypes: ['Cluster', 'Location'] },
      });
      expect(nodes.map(({ name, labels, attributes }) => [name, labels, attributes])).toEqual([
        ['Borealis', ['Cluster'], { nodes: 12 }],
      ]);
      expect(
        await memory.edges('Ana', { searchFilters: { edgeTypes: ['ON_CALL_FOR'] } }),
      ).toMatchObject([{ fact: facts[0].text, attributes: { paid: true } }]);
      expect((await memory.edges('Ana')).map(({ name }) => name).sort()).toEqual([
        'ON_CALL_FOR',
        'RELATES_TO',
      ]);
      expect(
        await memory.index({
          template: 'C:\n%{entities types=[Cluster]}\nE:\n%{edges types=[ON_CALL_FOR]}',
        }),
      ).toMatch(/^C:\n- Borealis \(Cluster\).* \{nodes: 12\}\nE:\n- Ana answers.* \{paid: true\}$/);
    },
  );

  test('replace the earlier ones, and leave old nodes as they are', async () => {
    const { memory } = await withModel({ STUDY });
    await memory.setOntology(ONTOLOGY);
    await memory.say(SAID);
    await memory.observe();
    const before = await memory.explore({ name: 'Borealis' });
    const { entityTypes, edgeTypes } = await memory.setOntology({});
    expect(entityTypes).toEqual(
      expect.arrayContaining(
        'User Assistant Preference Procedure Location Event Object Topic Organization Document File Library Service'.split(
          ' ',
        ),
      ),
    );
    expect([entityTypes.includes('Cluster'), edgeTypes.slice(0, 2)]).toEqual([
      false,
      ['LOCATED_AT', 'OCCURRED_AT'],
    ]);
    expect(await memory.explore({ name: 'Borealis' })).toEqual(before);
  });

  const type = (more) => ({ entityTypes: [{ name: 'Cluster', description: '', ...more }] });
  test.each([
    ...['uuid', 'name', 'group_id', 'Created_At', 'summary', 'labels'].map((name) => [
      type({ attributes: [{ name, type: 'text' }] }),
      /reserved/,
    ]),
    [type({ name: 'Entity' }), /reserved/],
    [type({ name: 'Two words' }), /must be a letter/],
    [type({ attributes: [{ name: 'a', type: 'regex', pattern: '(a)\\1' }] }), /RE2/],
    [type({ attributes: z.object({ list: z.array(z.string()) }) }), /"list" has a zod type/],
    [
      { edgeTypes: [{ name: 'OWNS', description: '', sourceTargets: [{ source: 'Nobody' }] }] },
      /"Nobody", which is not an entity type/,
    ],
  ])('%# is refused with its cause', async (ontology, cause) => {
    await expect(scratchMemory().setOntology(ontology)).rejects.toMatchObject({
      code: 'INVALID_ARGUMENT',
      message: expect.stringMatching(cause),
    });
  });

  test('a bad one in the settings is named, and the messages wait', async () => {
    const bad = type({ name: 'Entity' });
    const { memory, env } = await withModel({}, { ontology: bad });
    await memory.say(SAID);
    expect(await memory.observe()).toMatchObject({
      failures: [{ error: expect.stringMatching(/ontology setting.*reserved/) }],
      llm: { pending: 1 },
    });
    expect(
      (await runAside(['config', 'set', 'ontology', JSON.stringify(bad)], { env })).stderr,
    ).toContain('reserved');
  });
});

describe('questions about a thread', () => {
  async function extracting(values, request) {
    const { memory, model } = await withModel({
      EXTRACT: { values: Object.entries(values).map(([field, value]) => ({ field, value })) },
    });
    await memory.addMessages({
      threadId: 't',
      messages: ['one', 'two', 'three'].map((content) => ({ role: 'user', content })),
    });
    return { model, result: await memory.extract({ threadId: 't', ...request }) };
  }

  test.each([
    ['text', ' Acme ', 'Acme', 'x'.repeat(3_000)],
    ['number', '1,252', 1252, '12.5'],
    ['float', '$19.90', 19.9, '19,90'],
    ['boolean', 'No', false, 'perhaps'],
    ['date', '2026-02-28', '2026-02-28', '2026-02-30'],
    ['dateTime', '2026-07-01T15:00', '2026-07-01T15:00:00-04:00', 'at three'],
    ['dateTime', '2026-01-01T15:00:00Z', '2026-01-01T10:00:00-05:00', '2026-01-01'],
    ['email', 'ana@example.com', 'ana@example.com', 'ana at example'],
    ['phone', '+1 (255) 234-5678', '+12552345678', '12-34'],
    ['postalCode', 'sw1a 1aa', 'SW1A 1AA', 'London'],
    ['regex', 'ABC-12345', 'ABC-12345', 'see ABC-12345'],
  ])('a %s of %j is read as %j, and a wrong one left out', async (type, good, read, bad) => {
    const fields = ['good', 'bad'].map((name) => ({
      name,
      type,
      ...(type === 'regex' && { pattern: '[A-Z]{3}-\\d{5}' }),
    }));
    const { result } = await extracting({ good, bad }, { fields, timeZone: 'America/New_York' });
    expect(result).toEqual({ data: { good: read }, missing: ['bad'], invalid: ['bad'] });
  });

  test('nested fields merge with earlier results, from the last messages, at the given time', async () => {
    const fields = z.object({
      name: z.string(),
      seats: z.int(),
      address: z
        .object({ city: z.string(), zip: z.string().regex(/^\d{5}$/) })
        .describe('Of the office'),
    });
    const { model, result } = await extracting(
      { seats: 4, name: null, 'address.city': 'Lyon', other: 'x' },
      {
        fields,
        lastN: 2,
        previous: { name: 'Ana', seats: 2, stray: 1 },
        currentDateTime: '2026-03-14T23:30:00+01:00',
      },
    );
    expect(result).toEqual({
      data: { name: 'Ana', seats: 4, address: { city: 'Lyon' } },
      missing: ['address.zip'],
      invalid: [],
    });
    expect(model.calls[0].user).toMatch(
      /^Current time: Saturday 2026-03-14T23:30:00\+01:00[^]*address\.city \(text\): Of the office[^]*\n\nuser: two\nuser: three$/,
    );
  });

  test('the middle of a long message is read too', async () => {
    const { memory, model } = await withModel({ EXTRACT: { values: [] } });
    const filler = 'Nothing to see. '.repeat(400);
    await memory.say(`${filler}Write to ana@example.com. ${filler}`, undefined, 't');
    await memory.extract({ threadId: 't', fields: [{ name: 'email', type: 'email' }] });
    expect(model.calls[0].user).toContain('ana@example.com');
  });

  test('a pattern that would backtrack for ever does not', async () => {
    const { result } = await extracting(
      { a: `${'a'.repeat(1_500)}!` },
      { fields: [{ name: 'a', type: 'regex', pattern: '(a+)+' }] },
    );
    expect(result.invalid).toEqual(['a']);
  });

  test.each([
    [{ timeZone: 'Mars/Olympus' }, /timeZone cannot be/],
    [{ currentDateTime: 'noon' }, /ISO 8601/],
    [{ fields: [{ name: 'a', type: 'regex' }] }, /must have a pattern/],
    [{ fields: [{ name: '__proto__', type: 'text' }] }, /must be a letter/],
    [{ threadId: 'absent' }, /no thread/],
  ])('%j is refused', async (request, cause) => {
    await expect(
      extracting({}, { fields: [{ name: 'a', type: 'text' }], ...request }),
    ).rejects.toThrow(cause);
  });

  test('classify gives one of the labels or an error, never another word', async () => {
    const { memory, model } = await withModel({ CLASSIFY: { label: ' bug REPORT' } });
    await memory.say('It crashes.', undefined, 't');
    const classify = () => memory.classify({ threadId: 't', labels: ['Bug report', 'Wish'] });
    expect(await classify()).toEqual({ label: 'Bug report' });
    model.script.CLASSIFY = { label: 'Complaint' };
    await expect(classify()).rejects.toMatchObject({ code: 'MODEL_ERROR' });
  });

  test('the library makes a standalone question', async () => {
    const question = 'Which port does the ledger use?';
    const { memory, model } = await withModel({ STANDALONE_QUESTION: { question } });
    for (const text of ['The ledger is up.', 'Which port does it use?'])
      await memory.say(text, undefined, 't');
    expect(await memory.standaloneQuestion({ threadId: 't' })).toEqual({ question });
    expect(model.calls[0].user).toBe('user: The ledger is up.\nuser: Which port does it use?');
  });

  test('with no model, each says how to set one up', async () => {
    const { call } = await connect({ args: ['--tools', 'all'] });
    const error = {
      code: 'CONFIG_ERROR',
      message: expect.stringContaining('threadlore config set llm'),
    };
    const nested = [{ name: 'a', type: 'object', fields: [{ name: 'b', type: 'text' }] }];
    expect(await call('memory_extract', { threadId: 't', fields: nested })).toMatchObject({
      error,
    });
    expect(await call('memory_classify', { threadId: 't', labels: ['a'] })).toMatchObject({
      error,
    });
    await expect(scratchMemory().standaloneQuestion({ threadId: 't' })).rejects.toMatchObject(
      error,
    );
  });
});
