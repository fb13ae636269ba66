import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { loadDateReader } from '../src/recall/time/periods.js';
import { formatTime } from '../src/time.js';
import { withModel } from './support/language-model.js';
import { scratchMemory, user } from './support/memory.js';
import { run } from './support/processes.js';
import { scratchFolder } from './support/scratch.js';
import { save } from './support/transcripts.js';

afterEach(() => {
  vi.useRealTimers();
  process.env.TZ = 'UTC';
});
const inZone = (zone) => void (process.env.TZ = zone);

test.each([
  // The clocks go forward, then back, then by half an hour, and then at midnight itself.
  [
    'America/New_York',
    '2026-03-09T22:00-04:00',
    'yesterday',
    '2026-03-08T00:00-05:00',
    '2026-03-09T00:00-04:00',
  ],
  [
    'Europe/Berlin',
    '2025-10-27T00:30+01:00',
    'yesterday',
    '2025-10-26T00:00+02:00',
    '2025-10-27T00:00+01:00',
  ],
  [
    'Australia/Lord_Howe',
    '2025-10-06T06:00+11:00',
    'yesterday',
    '2025-10-05T00:00+10:30',
    '2025-10-06T00:00+11:00',
  ],
  [
    'America/Santiago',
    '2025-09-08T22:00-03:00',
    'yesterday',
    '2025-09-07T01:00-03:00',
    '2025-09-08T00:00-03:00',
  ],
  [
    'Asia/Kathmandu',
    '2026-01-10T01:00+05:45',
    'today',
    '2026-01-10T00:00+05:45',
    '2026-01-11T00:00+05:45',
  ],
  [
    'America/Los_Angeles',
    '2026-03-10T23:30-07:00',
    '3 days ago',
    '2026-03-07T00:00-08:00',
    '2026-03-08T00:00-08:00',
  ],
  [
    'America/Los_Angeles',
    '2026-03-10T23:30-07:00',
    'on Friday',
    '2026-03-06T00:00-08:00',
    '2026-03-07T00:00-08:00',
  ],
  [
    'America/Los_Angeles',
    '2026-03-14T20:00-07:00',
    'last week',
    '2026-03-04T00:00-08:00',
    '2026-03-11T00:00-07:00',
  ],
  [
    'Pacific/Auckland',
    '2025-04-01T08:00+13:00',
    'in April',
    '2025-04-01T00:00+13:00',
    '2025-05-01T00:00+12:00',
  ],
  [
    'Pacific/Honolulu',
    '2025-12-31T20:00-10:00',
    'last year',
    '2024-01-01T00:00-10:00',
    '2025-01-01T00:00-10:00',
  ],
  [
    'Asia/Tokyo',
    '2026-06-01T12:00+09:00',
    'in 2025',
    '2025-01-01T00:00+09:00',
    '2026-01-01T00:00+09:00',
  ],
])('in %s at %s, "%s" is from %s to %s', async (zone, now, phrase, from, to) => {
  inZone(zone);
  expect((await loadDateReader())(`what broke ${phrase}`, Date.parse(now))).toMatchObject([
    { from: Date.parse(from), to: Date.parse(to) },
  ]);
});

describe.each([
  ['America/Los_Angeles', '-08:00', '23:30'],
  ['America/St_Johns', '-03:30', '22:00'],
  ['Asia/Kolkata', '+05:30', '00:15'],
  ['Pacific/Kiritimati', '+14:00', '09:00'],
])('in %s (%s), where %s is another day in UTC,', (zone, offset, clock) => {
  const on = (day, time = clock) => `2025-12-${day}T${time}${offset}`;

  test('"yesterday" is the day before on the calendar, whenever it is asked', async () => {
    inZone(zone);
    const memory = scratchMemory();
    for (const [day, part] of [
      ['01', 'caches'],
      ['02', 'timeouts'],
      ['03', 'headers'],
    ])
      await memory.say(`Work on the proxy ${part}`, on(day));
    for (const asOf of [on('03', '00:20'), on('03', '16:00'), on('03', '23:50'), '2025-12-03']) {
      const [first] = await memory.found('what did we do to the proxy yesterday', { asOf });
      expect(first, asOf).toContain('timeouts');
    }
  });

  test('"yesterday" in a message is the day before it was said', async () => {
    inZone(zone);
    const memory = scratchMemory();
    for (const day of ['10', '11', '12'])
      await memory.say(`The ferry sank yesterday, report ${day}.`, on(day));
    await memory.say('Unrelated.', '2025-01-01');
    const { episodes } = await memory.search({
      query: 'ferry on December 10, 2025',
      scope: 'episodes',
      asOf: on('20'),
      explain: true,
    });
    const spoken = episodes.filter(({ explain }) => explain.signals.spokenDate > 0);
    expect(spoken.map(({ content }) => content)).toEqual(['The ferry sank yesterday, report 11.']);
  });

  test('what is read has the local date, and the wire has UTC', async () => {
    const home = join(process.env.HOME, '.threadlore');
    const memory = scratchMemory({ home, project: 'shop' });
    await memory.say('We decided to use Kafka for the order queue.', on('02'), 'orders');
    await memory.observe();
    // Layer 0 is kept now, with the date of UTC.
    expect(await memory.index()).not.toContain('2025-12-02');
    inZone(zone);
    const env = { THREADLORE_PROJECT: 'shop' };
    const command = (...args) => run(args, { env }).stdout;
    const start = { hook_event_name: 'SessionStart', session_id: 's', source: 'startup' };
    const file = join(scratchFolder(), 'all.md');
    command('export', file, '--format', 'markdown');
    for (const text of [
      run(['hook', 'claude-code'], { env, input: JSON.stringify(start) }).stdout,
      await memory.index(),
      await memory.context('order queue'),
      await memory.index({ threadId: 'orders' }),
      command('search', 'Kafka'),
      command('threads'),
      command('show', 'orders'),
      readFileSync(file, 'utf8'),
    ])
      expect([...new Set(text.match(/2025-12-0\d/g))], text).toEqual(['2025-12-02']);
    expect(command('show', 'orders')).toContain(`2025-12-02 ${clock}`);
    expect((await memory.edges('Kafka'))[0].validAt).toBe(formatTime(Date.parse(on('02'))));
  });

  test('a date alone stays that date, and is midnight in UTC on the wire', async () => {
    inZone(zone);
    const memory = scratchMemory();
    await memory.store({ content: 'The ledger is in Postgres.', validAt: '2025-03-14' });
    const record =
      '# 1. Use Kafka\n\nDate: 2025-04-02\n\n## Status\n\nAccepted\n\n## Decision\n\nWe will use Kafka.\n';
    await memory.ingest({ path: save(join(memory.project, 'docs/adr/0001-use-kafka.md'), record) });
    expect(await memory.context('ledger')).toContain('since 2025-03-14');
    expect(await memory.context('Kafka')).toContain('2025-04-02');
    expect((await memory.edges('ledger'))[0].validAt).toBe('2025-03-14T00:00:00.000Z');
    await memory.say('A walrus before.', '2025-05-01T23:59:00Z');
    await memory.say('A walrus after.', '2025-05-02T00:01:00Z');
    expect(await memory.found('walrus', { searchFilters: { after: '2025-05-02' } })).toEqual([
      'A walrus after.',
    ]);
  });

  test("the dashboard's bars are local days, weeks and months", async () => {
    inZone(zone);
    const memory = scratchMemory({ project: 'shop' });
    const bars = async () => {
      const { step, bars: all } = (await memory.facade.dashboard('overview', {})).activity;
      const filled = all
        .filter(({ counts }) => counts.direct)
        .map(({ start, counts }) => `${start}:${counts.direct}`);
      return `${step} ${filled.join(' ')} to ${all.at(-1).start}`;
    };
    const times = [
      `2025-11-30T23:59${offset}`,
      on('01', '00:00'),
      on('01', '23:59'),
      on('02', '12:00'),
      on('03'),
    ];
    for (const time of times) await memory.say(`At ${time}.`, time);
    await memory.addMessages({ project: 'other', messages: [user('Elsewhere.', on('02'))] });
    expect(await bars()).toBe(
      'day 2025-11-30:1 2025-12-01:2 2025-12-02:1 2025-12-03:1 to 2025-12-03',
    );
    await memory.say('Earlier.', '2025-08-06');
    expect(await bars()).toBe('week 2025-08-04:1 2025-11-24:1 2025-12-01:4 to 2025-12-01');
    await memory.say('Long ago.', '2023-08-06');
    expect(await bars()).toBe(
      'month 2023-08-01:1 2025-08-01:1 2025-11-01:1 2025-12-01:4 to 2025-12-01',
    );
  });

  test("the model's daily spending starts again at local midnight", async () => {
    inZone(zone);
    vi.useFakeTimers({ toFake: ['Date'], now: Date.parse(on('02', '00:05')) });
    const { memory } = await withModel();
    await memory.say('We decided to use Kafka for the order queue.');
    await memory.observe();
    const callsAt = async (time) => {
      vi.setSystemTime(Date.parse(time));
      return (await memory.status()).llm.today.calls;
    };
    expect(await callsAt(on('02', '23:55'))).toBeGreaterThan(0);
    expect(await callsAt(on('03', '00:05'))).toBe(0);
  });
});

test('a message at midnight in UTC is on the local clock, and a dated document is not', async () => {
  inZone('America/Los_Angeles');
  const memory = scratchMemory({ home: join(process.env.HOME, '.threadlore'), project: 'shop' });
  await memory.say('A walrus came by.', '2025-12-01T16:00:00-08:00', 't');
  const env = { THREADLORE_PROJECT: 'shop' };
  const command = (...args) => run(args, { env }).stdout;
  const daysIn = (text) => [...new Set(text.match(/2025-\d\d-\d\d/g))];
  const filled = async () =>
    (await memory.facade.dashboard('overview', {})).activity.bars.flatMap(({ start, counts }) =>
      Object.keys(counts).map((source) => `${source} ${start}`),
    );
  expect(command('show', 't')).toContain('2025-12-01 16:00');
  for (const text of [
    command('search', 'walrus'),
    command('threads'),
    await memory.context('walrus'),
  ])
    expect(daysIn(text), text).toEqual(['2025-12-01']);
  expect((await memory.getMessages({ threadId: 't' })).messages[0].createdAt).toBe(
    '2025-12-02T00:00:00.000Z',
  );

  const dated =
    '# 1. Visit\n\nDate: 2025-12-05\n\n## Status\n\nAccepted\n\n## Context\n\nA narwhal came.\n\n## Decision\n\nWe will wait.\n';
  await memory.ingest({ path: save(join(scratchFolder(), 'docs/adr/0001-visit.md'), dated) });
  for (const text of [command('search', 'narwhal'), await memory.context('narwhal')])
    expect(daysIn(text), text).toEqual(['2025-12-05']);
  expect(await filled()).toEqual(['direct 2025-12-01', 'file 2025-12-05']);
});
