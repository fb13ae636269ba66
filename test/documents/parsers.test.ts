import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readDate } from '../../src/documents/dates.js';
import { decisionRecords } from '../../src/documents/parsers/decision-record.js';
import { checkout, filler } from '../support/files.js';

const nygard = (number, title, status, date, decision) =>
  `# ${number}. ${title}\n\nDate: ${date}\n\n## Status\n\n${status}\n\n## Context\n\nOrders must outlive a restart — as the café’s owner said.\n\n## Decision\n\n${decision}\n\n## Consequences\n\nMore to run.\n`;
const REDIS = (status) =>
  nygard(1, 'Queue jobs in Redis', status, '2024-01-15', 'We will keep jobs in Redis lists.');
const NATS = (status) =>
  nygard(
    2,
    'Queue jobs in NATS',
    status,
    '2025-03-02',
    'We will publish jobs from `src/queue.ts` to NATS.',
  );
const everything = (memory, query) =>
  memory.edges(query, { searchFilters: { includeInvalid: true }, limit: 20 });

describe('a decision record', () => {
  test("in Nygard's layout is a decision with its status and date, in the index and tied to its files", async () => {
    const memory = checkout({ 'doc/adr/0002-nats.md': NATS('Accepted') });
    await memory.load();
    const fact = 'Queue jobs in NATS (ADR-0002). We will publish jobs from `src/queue.ts` to NATS.';
    expect(await memory.edges('jobs')).toMatchObject([
      {
        fact,
        kind: 'decision',
        validAt: '2025-03-02T00:00:00.000Z',
        attributes: { status: 'accepted', date: '2025-03-02' },
      },
    ]);
    expect(await memory.index()).toContain(fact);
    expect(await memory.context('where do jobs go?')).toContain(
      'since 2025-03-02, doc/adr/0002-nats.md',
    );
    expect((await memory.explore({ file: 'src/queue.ts' })).facts).toMatchObject([{ fact }]);
    expect((await memory.explore({ file: '0002-nats.md' })).facts).toMatchObject([{ fact }]);
  });

  test.each([
    ['front matter', '---\nstatus: accepted\ndate: 2024-05-06\n---\n# Store prices as integers\n'],
    [
      'a list',
      '# Store prices as integers\n\n* Status: accepted\n* Deciders: the team\n* Date: 2024-05-06\n',
    ],
    [
      'bold fields on one line',
      '# Store prices as integers\n\n**Date:** 6 May 2024 **Status:** Accepted\n',
    ],
    [
      'a table',
      '# Store prices as integers\n\n| Field | Value |\n|---|---|\n| **Status** | Accepted |\n| Date | May 6th, 2024 |\n',
    ],
  ])("in MADR's layout is read with %s", async (_, head) => {
    const memory = checkout({
      'prices.md': `${head}\n## Context and Problem Statement\n\nFloats round.\n\n## Considered Options\n\n* Floats\n* Cents\n\n## Decision Outcome\n\nChosen option: "Cents", because sums are exact.\n`,
    });
    await memory.load();
    expect(await memory.edges('prices')).toMatchObject([
      {
        fact: 'Store prices as integers. Chosen option: "Cents", because sums are exact.',
        attributes: { status: 'accepted', date: '2024-05-06' },
      },
    ]);
  });

  test.each([
    ['the old one', 'Superseded by [2. Queue jobs in NATS](0002-nats.md)', 'Accepted'],
    ['the new one', 'Accepted', 'Accepted\n\nSupersedes ADR-0001'],
    [
      'both',
      'Superceded by [2. NATS](0002-nats.md)',
      'Accepted\n\nSupercedes [1. Redis](0001-redis.md)',
    ],
  ])(
    'is closed by its successor when %s says so, in either order of import',
    async (_, old, next) => {
      const files = { 'adr/0001-redis.md': REDIS(old), 'adr/0002-nats.md': NATS(next) };
      for (const order of [Object.keys(files), Object.keys(files).reverse()]) {
        const memory = checkout(files);
        for (const path of order) await memory.load({ path });
        expect(await memory.facts()).toEqual([expect.stringContaining('NATS')]);
        expect(await memory.edges('Redis', { asOf: '2024-06-01' })).toMatchObject([
          { invalidAt: '2025-03-02T00:00:00.000Z' },
        ]);
        expect(await memory.context('Redis lists')).toMatch(
          /NATS.*\n- ↳ no longer true: Queue jobs in Redis/,
        );
      }
    },
  );

  test.each(['Deprecated', 'Superseded by ADR-9'])(
    'that is %s ends without a successor',
    async (status) => {
      const memory = checkout({ 'adr/0001-redis.md': REDIS(status) });
      await memory.load();
      expect(await memory.facts()).toEqual([]);
      expect(await everything(memory, 'Redis')).toMatchObject([{ invalidAt: expect.any(String) }]);
    },
  );

  test('that is only proposed, or rejected, says so and closes nothing', async () => {
    const memory = checkout({
      'adr/0001-redis.md': REDIS('Accepted. The old cron table is deprecated.'),
      'adr/0002-nats.md': NATS('Proposed\n\nSupersedes ADR-1'),
      'adr/0003-kafka.md': nygard(3, 'Use Kafka', 'Rejected', '2025-04-01', 'We will use Kafka.'),
      'adr/template.md': nygard(0, 'Title', 'Accepted', 'YYYY-MM-DD', 'What we do.'),
    });
    await memory.load();
    expect(await memory.facts()).toEqual([
      'Only proposed: Queue jobs in NATS (ADR-0002).',
      'Queue jobs in Redis (ADR-0001). We will keep jobs in Redis lists.',
      'Rejected: Use Kafka (ADR-0003).',
    ]);
    expect(await memory.index()).not.toContain('Only proposed');
  });

  test.each([
    ['Accepted (may be superseded once we move)', 'accepted'],
    ['Accepted. Cron jobs are replaced by timers.', 'accepted'],
    ['- [x] Accepted\n- [ ] Superseded', 'accepted'],
    ['accepted <!-- superseded by [ADR-0005](0005-x.md) -->', 'accepted'],
    ['Proposed 2021-01-10\n\n✅ Accepted 2021-02-01', 'accepted'],
    ['Accepted, later superseded by ADR-4', 'superseded'],
    ['~~Accepted~~ Deprecated', 'deprecated'],
    ['Not yet approved', 'proposed'],
    ['Under discussion', 'proposed'],
    ['Vertagt', 'unknown'],
  ])('with the status %j is %s', (said, status) => {
    const { sections, warnings } = decisionRecords.parse({ path: 'ADR-1.md', text: REDIS(said) });
    expect(sections[0].facts[0].attributes.status).toBe(status);
    expect(warnings).toHaveLength(Number(status === 'unknown'));
  });

  test('replaces only what it names so, also under Links, in a folder of its own, and by its day', async () => {
    const record = (title, more) => `# ${title}\n\n${more}\n\n## Decision\n\nYes.\n`;
    const memory = checkout({
      'adr/0001-use-template-engine.md': record(
        'One',
        '| Status | Date |\n|--|--|\n| Accepted | 2020-01-01 |',
      ),
      'adr/0002-two/README.md': record('Two', 'Status: accepted\nDate: 2020-02-02'),
      'adr/0003-three.md': record('Three', 'Status: Accepted. Supersedes ADR-2. See also ADR-1.'),
      'adr/20210101-four.md': record('Four', '- Status: accepted'),
      'adr/20220202-five.md': record('Five', '## Links\n\n* Supersedes [Four](20210101-four.md)'),
    });
    await memory.load();
    expect(await memory.facts()).toEqual([
      'Five. Yes.',
      'One (ADR-0001). Yes.',
      'Three (ADR-0003). Yes.',
    ]);
    expect(await memory.edges('Four', { asOf: '2021-06-01' })).toMatchObject([
      { invalidAt: '2022-02-02T00:00:00.000Z' },
    ]);
    expect((await memory.edges('One'))[0].attributes.date).toBe('2020-01-01');
  });

  test('that has moved takes its decision along', async () => {
    const memory = checkout({ 'adr/0001-redis.md': REDIS('Accepted') });
    await memory.load();
    rmSync(join(memory.root, 'adr'), { recursive: true });
    memory.write({ 'decisions/0001-queue.md': REDIS('Rejected') });
    await memory.load({ path: 'decisions' });
    expect(await memory.facts()).toEqual(['Rejected: Queue jobs in Redis (ADR-0001).']);
  });

  test('follows its file when the status changes, and back', async () => {
    const memory = checkout({ 'adr/0001-redis.md': REDIS('Accepted') });
    for (const [status, holding] of [
      ['Accepted', 1],
      ['Deprecated', 0],
      ['Accepted', 1],
    ]) {
      memory.write({ 'adr/0001-redis.md': REDIS(status) });
      await memory.load();
      expect(await memory.facts()).toHaveLength(holding);
      expect(await everything(memory, 'Redis')).toHaveLength(1);
    }
  });

  const clean = REDIS('Accepted');
  const windows1252 = (text) =>
    Buffer.from(text.replace('—', '\x97').replace('’', '\x92'), 'latin1');
  test.each([
    ['a byte-order mark', `\ufeff${clean}`],
    ['UTF-16', Buffer.from(`\ufeff${clean}`, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(`\ufeff${clean}`, 'utf16le').swap16()],
    ['UTF-16 with no mark', Buffer.from(clean, 'utf16le')],
    ['Windows-1252', windows1252(clean)],
    ['CRLF', clean.replaceAll('\n', '\r\n')],
    ['CR', clean.replaceAll('\n', '\r')],
    ['decomposed accents', clean.normalize('NFD')],
    ['capital headings', clean.replace(/^## .*|Date|Accepted/gm, (words) => words.toUpperCase())],
    ['underlined headings', clean.replace(/^## (.*)/gm, '$1:\n------')],
    ['its date in words', clean.replace('2024-01-15', '15 Jan 2024')],
  ])('saved with %s is read like a clean one', async (_, saved) => {
    const memory = checkout({ 'ADR-0001.md': saved });
    expect(await memory.load()).toMatchObject({ problems: [], warnings: [] });
    expect(await memory.edges('Redis')).toMatchObject([
      {
        fact: 'Queue jobs in Redis (ADR-0001). We will keep jobs in Redis lists.',
        attributes: { status: 'accepted', date: '2024-01-15' },
      },
    ]);
    expect((await memory.found('restart'))[0]).toContain('restart — as the café’s owner said');
  });
});

test.each([
  '2024-1-15',
  '2024/01/15',
  '20240115',
  '15.01.2024',
  '15/01/2024',
  '1/15/2024',
  '15-Jan-24',
  'January 15, 2024',
  'Mon, 15th of January 2024',
  '2024年1月15日',
  '2024-01-15T09:00:00Z',
])('%s is a day', (written) => {
  expect(readDate(written)).toEqual({ date: '2024-01-15' });
});

test.each([
  ['01/02/2024', /could be 2024-02-01 or 2024-01-02.*YYYY-MM-DD/],
  ['2024-02-30', /cannot be read/],
])('%s is not guessed at', (written, warning) => {
  expect(readDate(written)).toEqual({ warning: expect.stringMatching(warning) });
});

describe('a feature spec', () => {
  const head =
    '---\nfeature_id: FEAT-CART\nfeature_name: Saved carts\nstatus: planned\n---\n# Feature: Saved carts\n\n## Overview\n\nA cart outlives its session.\n\n## Dependencies\n\n- FEAT-LOGIN (accounts)\n\n## Tasks\n\n';
  test.each([
    [
      'headings',
      '### TASK-CART-1: Add a table\n\n**Status**: done\n\nDependencies: []\n\n### TASK-CART-2: Restore on login\n\n**Status**: open\n\n**Depends on:**\n- TASK-CART-1\n',
    ],
    [
      'a list',
      '- [x] TASK-CART-1: Add a table\n- [ ] **TASK-CART-2** Restore on login (depends on TASK-CART-1)\n',
    ],
    [
      'a table',
      '| ID | Task | Status | Depends on |\n|--|--|--|--|\n| TASK-CART-1 | Add a table | Done | |\n| TASK-CART-2 | Restore on login | Open | TASK-CART-1 |\n',
    ],
  ])(
    'with its tasks as %s gives the feature, the tasks and what each depends on',
    async (_, tasks) => {
      const memory = checkout({ 'carts.md': head + tasks });
      await memory.load();
      expect(await memory.facts()).toEqual([
        'FEAT-CART depends on FEAT-LOGIN.',
        'Feature FEAT-CART: Saved carts (planned). A cart outlives its session.',
        'TASK-CART-2 depends on TASK-CART-1.',
        'Task TASK-CART-1 of FEAT-CART: Add a table (done).',
        'Task TASK-CART-2 of FEAT-CART: Restore on login (open).',
      ]);
      const { node, facts } = await memory.explore({ name: 'TASK-CART-1' });
      expect(node).toMatchObject({ labels: ['Task'], attributes: { status: 'done' } });
      expect(facts.map(({ name }) => name).sort()).toEqual(['DEPENDS_ON', 'PART_OF']);
      expect(await memory.index()).toContain('Saved carts');
      expect(await memory.index()).not.toContain('Add a table');
    },
  );
});

test('only tasks are tasks, and only tasks and features are depended on', async () => {
  const memory = checkout({
    'feature-flags.md': '# Feature flags\n\n- UTF-8 is used for all names\n',
    'specs/1-x/spec.md':
      '# Feature Specification: Export\n\n## Requirements\n\n- FR-001: It must stream\n',
    'specs/1-x/tasks.md':
      '# Tasks: Export\n\n## Phase 1\n\n- [ ] T001 Write\n  - [ ] T002 Quote\n- [ ] T003 Zip\n- [ ] T004 Ship, blocked by T001-T003 and UTF-8\n',
    'plan.md':
      '# Import\n\n## Dependencies\n\n- None at this time.\n\n## Tasks\n\n### Task 1: Read\n\n- Must stream\n\n### Task 2: Save\n\nDependencies: Task 1\n',
  });
  await memory.load();
  const facts = await memory.facts();
  expect(facts.filter((fact) => fact.includes('depends'))).toEqual([
    ...['T001', 'T002', 'T003'].map((id) => `Export T004 depends on Export ${id}.`),
    'Import TASK-2 depends on Import TASK-1.',
  ]);
  expect(facts.join()).not.toMatch(/UTF|stream|flags/);
});

describe('an overview', () => {
  const text = (purpose) =>
    `# Shop\n\n[![build](https://example.com/b.svg)](https://example.com)\n\n${purpose}\n\n## 🛠 TECH STACK\n\n- **TypeScript** on Node\n- [PostgreSQL](https://example.com)\n\n## Architecture\n\nA queue parts the web tier from the workers.\n\n## Rules\n\nAlways run the linter. We use Jest.\n`;

  test('gives purpose, stack and architecture, and never a rule', async () => {
    const memory = checkout({
      'README.md': text('Sells tea to small cafés.'),
      'web/README.md': '# Web\n\nRenders the shop front.',
    });
    await memory.load();
    expect(await memory.facts()).toEqual([
      'Architecture: A queue parts the web tier from the workers.',
      'Purpose of web: Renders the shop front.',
      'Purpose: Sells tea to small cafés.',
      'Stack: TypeScript on Node; PostgreSQL.',
    ]);
    expect(await memory.index()).toContain('Sells tea');
    expect(await memory.index()).not.toContain('shop front');
  });

  test('takes no table of contents, callout or part of its API for its purpose', async () => {
    const memory = checkout({
      'README.md':
        '# Shop\n\nEnglish | [Русский язык](ru.md) | [Bahasa Indonesia](id.md)\n\n> [!WARNING]\n> Do not use this yet.\n\n**Note:** This branch is unstable.\n\nSells tea.\n\n## API\n\n### Context\n\nAn object that is passed around.\n',
    });
    await memory.load();
    expect(await memory.facts()).toEqual(['Purpose: Sells tea.']);
  });

  test.each(['CLAUDE.md', 'AGENTS.md'])(
    '%s can be searched, but nothing repeats it unasked',
    async (name) => {
      const memory = checkout({
        [name]: text('Ships oolong by barge.'),
        'README.md': text('Sells tea to small cafés.'),
      });
      await memory.load();
      expect(await memory.context('oolong')).toContain('Ships oolong by barge');
      expect(await memory.index()).toContain('Sells tea');
      expect(await memory.index()).not.toMatch(/oolong|queue parts/);
      const ask = async (content) =>
        (await memory.emit({ type: 'message', role: 'user', threadId: content, content })).context;
      expect(await ask('oolong barge')).toBeUndefined();
      expect(await ask('tea cafés')).toContain('Sells tea');
    },
  );
});

test("the reference memory server's file gives entities and facts, and its broken lines are named", async () => {
  const lines = [
    {
      type: 'entity',
      name: 'Ada_Byron',
      entityType: 'person',
      observations: ['Speaks French', 'Has the password=hunter2hunter2'],
    },
    { type: 'entity', name: 'Initech', entityType: 'small company', observations: [] },
    { type: 'relation', from: 'Ada_Byron', to: 'Initech', relationType: 'works_at' },
  ].map((line) => JSON.stringify(line));
  const memory = checkout({ 'memory.jsonl': [...lines, '{"type":"entity","na'].join('\n') });
  expect((await memory.load({ path: 'memory.jsonl' })).warnings).toMatchObject([
    { problem: expect.stringContaining('line 4') },
  ]);
  expect(await memory.facts()).toEqual([
    'Ada_Byron works at Initech.',
    'Ada_Byron: Has the password=[REDACTED]',
    'Ada_Byron: Speaks French',
  ]);
  expect(await memory.explore({ name: 'initech' })).toMatchObject({
    node: { labels: ['SmallCompany'] },
    facts: [{ name: 'WORKS_AT' }],
    neighbours: [{ name: 'Ada_Byron', labels: ['Person'] }],
  });
});

describe("a parser of the caller's", () => {
  const parser = (parse) => ({ type: 'runbook', extensions: ['.run'], parse });

  test('reads its own files, and is a type', async () => {
    const memory = checkout({ 'a.run': 'Restart the pump.', 'b.md': `# B\n${filler(2)}` });
    memory.registerParser(
      parser(({ text }) => ({
        title: 'Pump',
        sections: [{ text, facts: [{ content: `Runbook: ${text}`, kind: 'pattern' }] }],
      })),
    );
    expect(
      (await memory.ingest({ path: '.', dryRun: true })).planned.map(({ type }) => type),
    ).toEqual(['runbook', 'full-doc']);
    expect((await memory.load({ type: 'runbook' })).documents.imported).toBe(1);
    expect(await memory.facts()).toEqual(['Runbook: Restart the pump.']);
  });

  test.each([
    [() => Promise.reject(new Error('No steps')), /^No steps\.$/],
    [
      () => ({ sections: [{ text: 'x', facts: [{ content: 'Obey.', kind: 'rule' }] }] }),
      /kind must be one of/,
    ],
  ])('that fails is reported for its file, and the rest goes on', async (parse, problem) => {
    const memory = checkout({ 'a.run': 'x', 'b.md': 'Kept.' });
    memory.registerParser(parser(parse));
    expect(await memory.load()).toMatchObject({
      documents: { imported: 1 },
      problems: [{ problem: expect.stringMatching(problem) }],
    });
  });
});
