import { writeExample } from './example.js';
import { writeFiles } from './files.js';
import { claim, configure, linesOf, scriptedChat } from './language-model.js';
import { assistant, scratchMemory, user } from './memory.js';
import { repository, scratchFolder } from './scratch.js';

export const FORGOTTEN = {
  thread: 'The quokka launch is put off.',
  message: 'The wombat invoice was paid twice.',
  fact: 'Never deploy on Fridays.',
};

const FILES = {
  'docs/adr/0001-use-s3.md': `# 1. Keep invoices in S3

Date: 2026-01-05

## Status

Accepted

## Context

Invoices must be kept for ten years.

## Decision

We will keep invoices in S3.
`,
  'src/tax.ts':
    "import { round } from './money';\nexport const tax = (net: number) => round(net * 0.2);\n",
  'src/money.ts': 'export const round = (cents: number) => Math.round(cents);\n',
};

const SCRIPT = {
  STUDY: (prompt) => {
    const lines = linesOf(prompt);
    const owner = (name, service) => {
      const text = `${name} looks after ${service}.`;
      const line = lines.find((each) => each.text.includes(text.slice(0, -1)));
      const ends = { source: name, relation: 'RESPONSIBLE_FOR', target: service };
      return line ? [claim(text, { from: [line.number], ...ends })] : [];
    };
    const facts = [...owner('Night Shift Crew', 'Ledger'), ...owner('Night Shift', 'Kettle')];
    return {
      entities: facts.map(({ source }) => ({ name: source, type: 'Organization' })),
      facts,
      observations: lines.map(({ number, text }) => ({
        category: 'failed',
        priority: 1,
        summary: text.replace(/^.*?: /, ''),
        from: [number],
      })),
    };
  },
  RESOLVE: (prompt) => ({
    verdicts: linesOf(prompt).map(({ number, text }) => ({
      pair: number,
      verdict: text.startsWith('the name') ? 'same' : 'apart',
    })),
  }),
  SUMMARISE: (prompt) => ({
    summaries: prompt.split(/^(?=\[)/m).map((subject, at) => ({
      subject: at + 1,
      summary: `All told: ${subject
        .match(/(?<=^- ).*/gm)
        ?.slice(0, 3)
        .join(' ')}`,
    })),
  }),
  FIND_PATTERNS: {
    patterns: [
      {
        category: 'recurring',
        name: 'Slow staging',
        summary: 'Staging deploys keep timing out.',
        from: [1, 2, 3, 4],
      },
    ],
  },
  SITUATE: (prompt) => ({
    pieces: linesOf(prompt).map(({ number }) => ({
      piece: number,
      context: 'On where invoices are kept.',
    })),
  }),
};

/** A store with something of everything: the example project, and then what people and a model do to one. */
export async function livedIn(home = scratchFolder()) {
  const memory = scratchMemory({ home, project: 'teashop' });
  const { dashboard } = memory.facade;
  const find = async (query, text = query) =>
    (await memory.edges(query)).find(({ fact }) => fact.includes(text)).uuid;
  await memory.addMessages({
    threadId: 'day-6',
    messages: [
      {
        ...user(
          'Gotcha: Stripe sends a webhook twice when our reply takes over ten seconds.',
          '2026-01-01',
        ),
        id: 'twice',
      },
    ],
  });
  await memory.ingest({ path: writeExample(scratchFolder()) });
  await memory.observe();

  const outage = await memory.store({
    content: 'The till went down on a Saturday.',
    kind: 'outcome',
    validAt: '2026-01-10',
  });
  const tuesday = await memory.store({
    content: 'Releases go out on Tuesdays.',
    topic: 'release day',
    validAt: '2026-01-02',
  });
  await memory.store({
    content: 'Releases go out on Wednesdays.',
    topic: 'release day',
    supersedes: [tuesday.uuid],
    causedBy: [outage.uuid],
    validAt: '2026-02-01',
    importance: 0.9,
  });
  await memory.store({ content: 'I prefer tabs to spaces.', global: true });
  await memory.store({ content: '茶葉の在庫は月曜日に数える。 🍵', project: 'handbook' });
  for (const trait of ['keeps the accounts', 'closes at midnight', 'is copied offsite'])
    await memory.store({ content: `Ledger ${trait}.`, subject: 'Ledger', object: 'Kettle' });
  await memory.addData({
    type: 'json',
    data: '{"service": "Kettle", "port": 4200}',
    metadata: { from: null },
  });
  await memory.createThread({ threadId: 'unused', metadata: { ticket: 12 } });
  for (const day of [3, 4])
    await memory.say("no, don't add comments", `2026-02-0${day}`, `review-${day}`);
  await dashboard('pinFact', { uuid: await find('card numbers'), isPinned: true });
  await dashboard('editFact', {
    uuid: await find('prices in cents', 'cents'),
    content: 'Prices are whole cents, everywhere.',
  });
  await dashboard('endFact', { uuid: await find('TypeScript'), hasEnded: true });

  await memory.say(FORGOTTEN.thread, '2026-02-05', 'launch');
  const { messageUuids } = await memory.addMessages({
    threadId: 'billing',
    messages: [
      user(FORGOTTEN.message, '2026-02-06'),
      user(FORGOTTEN.fact, '2026-02-06'),
      assistant('Understood.', '2026-02-06'),
    ],
  });
  await memory.forget({ threadId: 'launch' });
  await memory.forget({ uuids: [messageUuids[0], await find('Fridays')] });

  const model = await scriptedChat(SCRIPT);
  configure(home, { llm: 'openai-compatible', llmModel: 'scripted', llmBaseUrl: model.url });
  await memory.setOntology({ entityTypes: [{ name: 'Tea', description: 'A blend that we sell' }] });
  await memory.ingest({
    path: writeFiles(repository(scratchFolder('shop')), FILES),
    code: true,
    project: 'teashop',
  });
  for (const [day, said] of [
    'Night Shift Crew looks after Ledger',
    'Night Shift looks after Kettle',
  ].entries()) {
    await memory.addMessages({
      threadId: `staging-${day}`,
      messages: [
        user('staging deploys timing out', `2026-03-0${day + 1}`),
        user(`well... ${said}?`, `2026-03-0${day + 1}`),
      ],
    });
    await memory.observe();
  }
  configure(home, {});

  const { batchId } = await memory.createBatch({ metadata: { from: 'the old wiki' } });
  await memory.addToBatch({
    batchId,
    items: [{ type: 'data', data: 'Oolong is kept below ten degrees.' }],
  });
  await memory.observe();
  return { ...memory, batchId, find };
}
