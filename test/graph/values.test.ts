import { expect, test } from 'vitest';
import { scratchMemory } from '../support/memory.js';

async function heldAfter(old, next) {
  const memory = scratchMemory();
  await memory.store({ content: old, validAt: '2026-01-01' });
  await memory.store({ content: next });
  return memory.facts();
}

test.each([
  ['The upload timeout is 30 seconds', 'The upload timeout is now 2 minutes.'],
  ['Our page size is 50', 'We reduced the page size from 50 to 20, because lists were slow'],
  ['The staging region is eu-west-1', 'The staging region is eu-north-1'],
  ['Retention is 30 days', 'Retention has been raised to 90 days'],
  ['The quota is 5 GB for trials', 'The quota is 10 GB for trials'],
])('%j is closed by %j', async (old, next) => {
  expect(await heldAfter(old, next)).toEqual([next]);
});

test.each([
  ['The upload timeout is 30 seconds', 'The download timeout is 60 seconds'],
  ['The timeout is 30 seconds for uploads', 'The timeout is 5 seconds for searches'],
  ['The default branch is main', 'The default branch is protected'],
  ['The cluster is 3 nodes', 'The cluster is 2 years old'],
  ['The rate limit is 100 requests per minute', 'The rate limit is 5000 requests per day'],
  ['The upload limit is 10 MB', 'The upload limit is 5 files'],
  ['The release branch is stable-2', 'The release branch is frozen'],
  ['The parser is slow', 'The parser is recursive'],
  ['The upload timeout is 30 seconds', 'Maybe the upload timeout is 60 seconds'],
])('%j and %j both hold', async (old, next) => {
  expect(await heldAfter(old, next)).toEqual([old, next].sort());
});

test('a rule in four wordings is one line of a context', async () => {
  const memory = scratchMemory();
  const wordings = [
    'Always run the tests before you commit.',
    'Run tests before committing.',
    'Never commit without running the tests.',
    'Make sure the tests pass before every commit.',
  ];
  for (const content of [...wordings, 'Run the linter before you commit.'])
    await memory.store({ content, kind: 'rule' });
  const context = await memory.context('What must I run before a commit: tests, linter?');
  expect(wordings.filter((each) => context.includes(each))).toHaveLength(1);
  expect(context).toContain('Run the linter');
});

test('facts that only share their words are both in a context', async () => {
  const memory = scratchMemory();
  const facts = ['The ledger service calls billing.', 'Billing calls the ledger service.'];
  for (const content of facts) await memory.store({ content });
  const context = await memory.context('ledger service billing calls');
  for (const fact of facts) expect(context).toContain(fact);
});
