import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { normaliseRemote } from '../../src/archive/workplace.js';
import { scratchMemory } from '../support/memory.js';
import { git, repository, scratchFolder } from '../support/scratch.js';

function workspace() {
  const [root, home] = [scratchFolder(), scratchFolder()];
  const at = (...path) => {
    mkdirSync(join(root, ...path), { recursive: true });
    return scratchMemory({ home, project: join(root, ...path) });
  };
  return { root, home, at };
}

const NOTE = 'The staging host is called quokka-7.';

test('two folders of one name are apart, and get different names', async () => {
  const { at } = workspace();
  const [a, b] = [at('a', 'api'), at('b', 'api')];
  await a.store({ content: NOTE });
  await b.say('Something else entirely.');
  expect(await b.search({ query: 'quokka' })).toEqual({ edges: [], episodes: [] });
  expect(await b.index()).not.toContain('quokka');
  expect((await b.search({ query: 'quokka', scope: 'nodes' })).nodes).toEqual([]);
  expect((await a.facade.projects({})).projects.map(({ name }) => name)).toEqual(['api', 'b-api']);
  expect(await b.edges('quokka', { project: '*' })).toHaveLength(1);
  expect(await b.edges('quokka', { project: 'api' })).toHaveLength(1);
});

test('a subfolder, a symbolic link and a worktree share the repository, also once the worktree is gone', async () => {
  const { root, at } = workspace();
  const main = repository(join(root, 'app'));
  git(main, 'worktree', 'add', '-q', join(root, 'feature'));
  symlinkSync(main, join(root, 'link'));
  await at('feature').store({ content: NOTE });
  expect(await at('app', 'src', 'deep').facts()).toEqual([NOTE]);
  expect(await at('link').facts()).toEqual([NOTE]);

  git(main, 'worktree', 'remove', join(root, 'feature'));
  expect(await at('app').facts()).toEqual([NOTE]);
  expect(
    await at('elsewhere').edges('quokka', { project: join(root, 'feature', 'src') }),
  ).toHaveLength(1);
});

test('a second clone shares the memory, however its remote is spelt', async () => {
  const { root, at } = workspace();
  repository(join(root, 'one'), 'git@github.com:Acme/app.git');
  repository(join(root, 'two'), 'https://github.com/acme/app/');
  await at('one').store({ content: NOTE });
  expect(await at('two').facts()).toEqual([NOTE]);
});

test('adding or renaming a remote splits nothing', async () => {
  const { root, at } = workspace();
  await at('app').store({ content: NOTE });
  const folder = repository(join(root, 'app'), 'git@example.com:acme/app.git');
  await at('app').say('Hello.');
  git(folder, 'remote', 'set-url', 'origin', 'git@example.com:acme/renamed.git');
  await at('app').say('Hello again.');
  repository(join(root, 'clone'), 'git@example.com:acme/renamed.git');
  expect(await at('clone').facts()).toEqual([NOTE]);
  expect((await at('app').status()).projects).toBe(1);
});

test("a folder that is given another project's remote brings its memory along", async () => {
  const { root, at } = workspace();
  repository(join(root, 'one'), 'git@example.com:acme/app.git');
  await at('one').say('We use npm.', '2026-01-01');
  await at('two').say('We moved from npm to pnpm.', '2026-02-01');
  repository(join(root, 'two'), 'git@example.com:acme/app.git');
  await at('two').say('Hello.');
  expect(await at('one').facts()).toEqual(['We moved from npm to pnpm.']);
});

test('another repository cloned into an old folder starts afresh', async () => {
  const { root, at } = workspace();
  repository(join(root, 'work'), 'git@example.com:acme/one.git');
  await at('work').store({ content: NOTE });
  rmSync(join(root, 'work'), { recursive: true });
  repository(join(root, 'work'), 'git@example.com:acme/two.git');
  expect(await at('work').facts()).toEqual([]);
});

test('writing to a new name makes a project and says so; reading an unknown one lists the near ones', async () => {
  const memory = scratchMemory();
  expect((await memory.store({ content: NOTE, project: 'handbook' })).notice).toMatch(
    /new free-standing project, "handbook"/,
  );
  expect(
    (await memory.store({ content: 'Another fact.', project: 'Handbook' })).notice,
  ).toBeUndefined();
  await expect(memory.search({ query: 'x', project: 'handbok' })).rejects.toMatchObject({
    code: 'NOT_FOUND',
    message: expect.stringContaining('nearest are: handbook'),
  });
  await expect(memory.store({ content: NOTE, project: '*' })).rejects.toMatchObject({
    code: 'INVALID_ARGUMENT',
  });
  await expect(memory.store({ content: NOTE, project: '/no/such/folder' })).rejects.toMatchObject({
    code: 'NOT_FOUND',
  });
});

test('what is global, and who the user is, is known everywhere; a project can override it', async () => {
  const { at } = workspace();
  await at('a').store({ content: 'Indent with tabs.', topic: 'indentation', global: true });
  await at('a').say('I work at Initech. We use Redis.');
  await at('b').store({ content: 'Indent with four spaces.', topic: 'indentation' });
  expect(await at('c').facts()).toEqual(['Indent with tabs.', 'The user works at Initech.']);
  expect(await at('b').index()).toContain('four spaces');
  expect(await at('b').index()).not.toContain('tabs');
});

test('a merge moves everything, settles the facts, and keeps the old name working', async () => {
  const memory = scratchMemory({ project: 'new' });
  await memory.store({
    content: 'Deploy on Fridays.',
    topic: 'deploy day',
    validAt: '2026-01-01',
    project: 'old',
  });
  await memory.store({ content: NOTE, project: 'old' });
  await memory.addMessages({
    threadId: 't',
    messages: [{ role: 'user', content: 'About Kafka.' }],
    project: 'old',
  });
  await memory.store({ content: 'Deploy on Mondays.', topic: 'deploy day', validAt: '2026-02-01' });
  await memory.store({ content: NOTE });
  await memory.facade.mergeProjects({ from: 'old', into: 'new' });
  expect(await memory.facts()).toEqual(['Deploy on Mondays.', NOTE]);
  expect(await memory.found('kafka', { project: 'old' })).toEqual(['About Kafka.']);
  expect((await memory.explore({ name: 'kafka' })).node.name).toBe('Kafka');
});

test('a thread belongs to one project', async () => {
  const { at } = workspace();
  await at('a').say('One.', undefined, 'shared');
  await expect(at('b').say('Two.', undefined, 'shared')).rejects.toThrow(
    /belongs to the project "a"/,
  );
});

test.each([
  'git@github.com:Acme/App.git',
  'ssh://git@github.com:22/acme/app',
  'https://ana:p@ss@github.com/acme/app.git/',
  'git://github.com/acme/app',
])('%s is github.com/acme/app', (url) => {
  expect(normaliseRemote(url)).toBe('github.com/acme/app');
});
