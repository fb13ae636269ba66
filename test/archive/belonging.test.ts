import { mkdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { clones, remote, STARTER } from '../support/clones.js';
import { run } from '../support/processes.js';
import { git, repository } from '../support/scratch.js';

const [INVOICE, STRIPE] = ['Client one pays by invoice.', 'Client two pays by card.'];

test.each([
  ['clone one, clone two, point one, store one, point two, store two'],
  ['clone one, clone two, point two, store two, point one, store one'],
  ['clone one, clone two, point one, point two, store two, store one'],
  ['clone one, clone two, store one, store two, point one, point two, greet one'],
  ['clone one, point one, clone two, point two, store one, store two'],
  ['clone one, point one, store one, clone two, store two, point two'],
  ['clone one, store one, clone two, store two, upstream two, upstream one, greet two'],
  [
    'clone one, store one, clone two, store two, afresh one, afresh two, point one, point two, greet two',
  ],
  ['clone one, clone two, owner one, store one, owner two, store two'],
  ['clone one, clone two, owner two, store two, owner one, store one'],
])('clones of a starter part: %s', async (steps) => {
  const { at, clone, point, path } = clones();
  const actions = {
    clone,
    point: (name) => point(name, remote(`me/client-${name}`)),
    owner: (name) => point(name, remote(`${name}/starter`)),
    greet: (name) => at(name).say('Hello.'),
    store: (name) => at(name).store({ content: name === 'one' ? INVOICE : STRIPE }),
    upstream: (name) => {
      git(path(name), 'remote', 'rename', 'origin', 'upstream');
      git(path(name), 'remote', 'add', 'origin', remote(`me/client-${name}`));
    },
    afresh: (name) => {
      rmSync(path(name, '.git'), { recursive: true });
      repository(path(name), STARTER);
      return at(name).say('Hello.');
    },
  };
  for (const [action, name] of steps.split(', ').map((step) => step.split(' ')))
    await actions[action](name);
  expect([await at('one').facts(), await at('two').facts()]).toEqual([[INVOICE], [STRIPE]]);
  if (steps.includes('owner')) return;
  await clone('three');
  expect(await at('three').facts()).toEqual([]);
});

test('a starter keeps its memory when a clone leaves, even one that was renamed on the way', async () => {
  const { at, clone, point, path } = clones();
  await clone('starter');
  await at('starter').store({ content: INVOICE });
  await clone('copy');
  await at('copy').store({ content: STRIPE });
  renameSync(path('copy'), path('two'));
  point('two', remote('me/two'));
  await at('two').say('Hello.');
  expect([await at('starter').facts(), await at('two').facts()]).toEqual([[INVOICE], [STRIPE]]);
});

test("a client's project that is gone from the disk does not pass to the starter's next clone", async () => {
  const { at, clone, point, path } = clones();
  await clone('one');
  point('one', remote('me/one'));
  await at('one').store({ content: INVOICE });
  rmSync(path('one'), { recursive: true });
  expect(
    await at('other').edges('invoice', { project: 'example.com/vendor/starter' }),
  ).toHaveLength(1);
  await clone('two');
  expect(await at('two').facts()).toEqual([]);
});

test('the session that gives a clone its remote goes on in the new project', async () => {
  const { at, clone, point, path, home } = clones();
  await clone('one');
  await clone('two');
  const prompt = (text) =>
    run(['hook', 'claude-code'], {
      env: { THREADLORE_HOME: home },
      input: JSON.stringify({
        hook_event_name: 'UserPromptSubmit',
        session_id: 'session',
        cwd: path('two'),
        prompt: text,
      }),
    });
  prompt('Point this at my repository.');
  point('two', remote('me/two'));
  prompt('Never push to main.');
  expect([await at('one').facts(), await at('two').facts()]).toEqual([[], ['Never push to main.']]);
});

test.each([
  ['one', 'two'],
  ['two', 'one'],
])('a rename that %s hears of before %s ends in one project', async (first, second) => {
  const { at, clone, point } = clones();
  await clone('one');
  await clone('two');
  await at('one').store({ content: INVOICE });
  point(first, remote('vendor/renamed'));
  await at(first).store({ content: STRIPE });
  expect(await at('two').index()).toMatch(first === 'one' ? INVOICE : 'projects merge . starter');
  point(second, remote('vendor/renamed'));
  await at(second).say('Hello.');
  for (const name of [first, second]) expect(await at(name).facts()).toEqual([INVOICE, STRIPE]);
  expect((await at('one').status()).projects).toBe(1);
});

test.each([true, false])('a fork stays with its project (upstream: %s)', async (hasUpstream) => {
  const { at, clone, point, path } = clones();
  await clone('one');
  await clone('two');
  point('two', remote('me/starter'));
  if (hasUpstream) git(path('two'), 'remote', 'add', 'upstream', STARTER);
  await at('two').store({ content: STRIPE });
  await clone('three');
  for (const name of ['one', 'three']) expect(await at(name).facts()).toEqual([STRIPE]);
});

test('the command that the index gives joins the two for good', async () => {
  const { at, clone, point, path, home } = clones();
  await clone('one');
  await at('one').store({ content: INVOICE });
  await clone('two');
  point('two', remote('me/two'));
  const [, command] = /`threadlore (.*?)`/.exec(await at('two').index());
  expect(run(command.split(' '), { cwd: path('two'), env: { THREADLORE_HOME: home } }).status).toBe(
    0,
  );
  point('two', remote('me/deux'));
  await at('two').say('Hello.');
  expect(await at('two').facts()).toEqual([INVOICE]);
  expect(await at('two').index()).not.toContain('projects merge');
});

test('a repository in the home folder claims only that folder', async () => {
  const { at, path } = clones(process.env.HOME);
  repository(process.env.HOME, remote('me/dotfiles'));
  await at('.').store({ content: 'The shell is fish.' });
  await at('notes').store({ content: INVOICE });
  repository(path('app'));
  await at('app', 'src').store({ content: STRIPE });
  expect(await Promise.all(['.', 'notes', 'app', 'other'].map((name) => at(name).facts()))).toEqual(
    [['The shell is fish.'], [INVOICE], [STRIPE], []],
  );
  expect(await at('other').index()).not.toContain('threadlore projects');
});

test.each([[remote('acme/ledger')], [undefined]])(
  'a repository with the remote %s keeps its memory through a move and a new remote',
  async (url) => {
    const { at, path } = clones();
    repository(path('ledger'), url);
    await at('ledger').store({ content: INVOICE });
    mkdirSync(path('work'));
    renameSync(path('ledger'), path('work', 'books'));
    if (url) git(path('work', 'books'), 'remote', 'set-url', 'origin', remote('acme/books'));
    expect(await at('work', 'books', 'src').facts()).toEqual([INVOICE]);
    await at('work', 'books').say('Hello.');
    expect((await at('work', 'books').status()).projects).toBe(1);
  },
);

test('folders keep their memories when a repository is made around them, until they are merged', async () => {
  const { at, path } = clones();
  await at('suite', 'agent').store({ content: INVOICE });
  await at('suite', 'web').store({ content: STRIPE });
  repository(path('suite'), remote('acme/suite'));
  await at('suite').say('Hello.');
  expect(await at('suite', 'agent', 'src').facts()).toEqual([INVOICE]);
  expect(await at('suite', 'web').facts()).toEqual([STRIPE]);
  expect(await at('suite').index()).toContain('projects merge . web');
  await at('suite').facade.mergeProjects({ from: '.', into: 'web' });
  expect(await at('suite', 'docs').facts()).toEqual([STRIPE]);
});

test('a new project names the one whose folder is gone, also to a hook, and no living neighbour', async () => {
  const { at, path, home } = clones();
  await at('ledger').store({ content: INVOICE });
  expect(await at('books').index()).not.toContain('projects merge');
  rmSync(path('ledger'), { recursive: true });
  const input = JSON.stringify({
    hook_event_name: 'SessionStart',
    session_id: 's',
    cwd: path('books'),
  });
  expect(run(['hook', 'claude-code'], { env: { THREADLORE_HOME: home }, input }).stdout).toContain(
    'projects merge . ledger',
  );
  expect(await at(join('far', 'away')).index()).not.toContain('projects merge');
  await at('books').store({ content: STRIPE });
  expect(await at('books').index()).not.toContain('projects merge');
});
