import { join } from 'node:path';
import { expect, test } from 'vitest';
import { claim, withModel } from '../support/language-model.js';
import { scratchMemory } from '../support/memory.js';
import { run } from '../support/processes.js';

test('a dry run names the entities that leave with a fact, also those that its text does not show', async () => {
  const memory = scratchMemory({ home: join(process.env.HOME, '.threadlore'), project: 'shop' });
  await memory.store({
    content: 'Invoices are sent at night.',
    subject: 'Nightjar',
    predicate: 'bills',
    object: 'Harbour Bank',
    files: ['src/invoices.ts', '/elsewhere/notes.txt'],
  });
  const preview = (...more) => run(['sync', 'add', '--dry-run', '-p', 'shop', ...more]);
  const [{ entities }] = preview('--json').json().projects[0].facts;
  expect(entities.map(({ name }) => name)).toEqual(['Nightjar', 'Harbour Bank', 'src/invoices.ts']);
  expect(preview().stdout).toMatch(
    /at night\.\n +entities: Nightjar .*src\/invoices\.ts \(File\)\n/,
  );
});

test('a dry run gives the attributes that leave with a fact', async () => {
  const text = 'Acme renewed the Basic plan for 40 seats.';
  const attributes = [{ name: 'seats', value: '40' }];
  const facts = [claim(text, { source: 'Acme', relation: 'RENEWS', target: 'Basic', attributes })];
  const { memory, env } = await withModel({ STUDY: { entities: [], facts, observations: [] } });
  await memory.setOntology({
    edgeTypes: [
      {
        name: 'RENEWS',
        description: 'Renews a plan',
        attributes: [{ name: 'seats', type: 'number' }],
      },
    ],
  });
  await memory.say(text);
  await memory.observe();
  const preview = (...more) => run(['sync', 'add', '--dry-run', ...more], { env });
  expect(preview('--json').json().projects[0].facts).toMatchObject([{ attributes: { seats: 40 } }]);
  expect(preview().stdout).toContain('attributes: seats=40');
});
