import { mkdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { MERGES } from '../../src/store/migrations/002-merges.js';
import { openDatabase } from '../../src/store/sqlite/index.js';
import { clones, remote, STARTER } from '../support/clones.js';
import { run } from '../support/processes.js';
import { git, repository } from '../support/scratch.js';

const [INVOICE, STRIPE] = ['Client one pays by invoice.', 'Client two pays by card.'];

/** Leaves only what store format 1 recorded, and upgrades that. */
function asUpgraded(home) {
  const db = openDatabase(join(home, 'memory.db'));
  db.exec(`UPDATE threads SET folder = NULL, repository = NULL;
           DELETE FROM project_aliases WHERE kind NOT IN ('remote', 'path', 'repository', 'name');
           ${MERGES}`);
  db.close();
}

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
  ['clone one, clone two, website one, store one, website two, store two'],
  ['clone one, clone two, website two, store two, website one, store one'],
  ['clone one, clone two, upgrade, website one, store one, website two, store two'],
  ['clone one, clone two, point one, store one, owner two, store two'],
  ['clone one, store one, wipe one, point one, greet one, clone two, point two, store two'],
  ['clone one, store one, wipe one, point one, clone two, store two, point two, greet two'],
  [
    'clone one, store one, upgrade, wipe one, point one, greet one, clone two, point two, store two',
  ],
  [
    'clone one, store one, rename one, wipe one, point one, greet one, clone two, point two, store two',
  ],
  ['clone one, clone two, rename one, point one, point two, store two, store one'],
  ['clone one, clone two, move one, point one, point two, store two, store one'],
  ['clone one, clone two, upgrade, move one, point one, point two, store two, store one'],
  [
    'clone one, init two, greet two, add two, greet two, point one, store one, point two, store two',
  ],
  [
    'clone one, init two, greet two, add two, greet two, upgrade, point one, store one, point two, store two',
  ],
])('clones of a starter part: %s', async (steps) => {
  const world = clones();
  const folders = { one: 'one', two: 'two', three: 'three' };
  const at = (name) => world.at(folders[name]);
  const path = (name, ...inside) => world.path(folders[name], ...inside);
  const point = (name, url) => world.point(folders[name], url);
  const moveTo = (name, folder) => {
    renameSync(path(name), world.path(folder));
    folders[name] = folder;
  };
  const actions = {
    clone: world.clone,
    init: (name) => repository(path(name)),
    add: (name) => git(path(name), 'remote', 'add', 'origin', STARTER),
    upgrade: () => asUpgraded(world.home),
    rename: (name) => moveTo(name, 'renamed'),
    move: (name) => {
      mkdirSync(world.path('clients'));
      moveTo(name, join('clients', name));
    },
    website: (name) => point(name, remote(`${name}/website`)),
    point: (name) => point(name, remote(`me/client-${name}`)),
    owner: (name) => point(name, remote(`${name}/starter`)),
    greet: (name) => at(name).say('Hello.'),
    store: (name) => at(name).store({ content: name === 'one' ? INVOICE : STRIPE }),
    upstream: (name) => {
      git(path(name), 'remote', 'rename', 'origin', 'upstream');
      git(path(name), 'remote', 'add', 'origin', remote(`me/client-${name}`));
    },
    wipe: (name) => {
      rmSync(path(name, '.git'), { recursive: true });
      repository(path(name), STARTER);
    },
    afresh: (name) => {
      actions.wipe(name);
      return at(name).say('Hello.');
    },
  };
  for (const [action, name] of steps.split(', ').map((step) => step.split(' ')))
    await actions[action](name);
  expect([await at('one').facts(), await at('two').facts()]).toEqual([[INVOICE], [STRIPE]]);
  if (steps.includes('owner')) return;
  await world.clone('three');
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

test('a clone that leaves first sees nothing of an older one whose folder was renamed', async () => {
  const { at, clone, point, path } = clones();
  await clone('one');
  await at('one').store({ content: INVOICE });
  await clone('two');
  renameSync(path('one'), path('acme'));
  point('two', remote('globex/portal'));
  expect(await at('two').facts()).toEqual([]);
});

test('a clone made after a rename is a fork of the new name', async () => {
  const { at, clone, point, path } = clones();
  await clone('one');
  point('one', remote('acme/website'));
  await at('one').store({ content: INVOICE });
  repository(path('two'), remote('acme/website'));
  await at('two').say('Hello.');
  point('two', remote('me/website'));
  await at('two').say('Hello.');
  expect(await at('two').facts()).toEqual([INVOICE]);
});

test.each([true, false])(
  'the oldest clone keeps the project under a new owner (upgraded: %s)',
  async (isUpgraded) => {
    const { at, clone, point, home } = clones();
    await clone('one');
    await at('one').store({ content: INVOICE });
    await clone('two');
    point('two', remote('me/starter'));
    await at('two').say('Hello.');
    if (isUpgraded) asUpgraded(home);
    point('one', remote('neworg/starter'));
    expect(await at('one').facts()).toEqual([INVOICE]);
    await at('one').say('Hello.');
    expect(await at('one').facts()).toEqual([INVOICE]);
    expect(await at('two').index()).toContain(isUpgraded ? INVOICE : 'projects merge . starter');
  },
);

test.each([true, false])(
  "a clone that is given another project's remote loses nothing (upgraded: %s)",
  async (isUpgraded) => {
    const { at, clone, point, path, home } = clones();
    await clone('one');
    await at('one').store({ content: INVOICE });
    repository(path('two'), remote('vendor/new'));
    await at('two').store({ content: STRIPE });
    if (isUpgraded) asUpgraded(home);
    const db = openDatabase(join(home, 'memory.db'));
    db.exec('UPDATE projects SET created_at = 0');
    db.close();
    point('one', remote('vendor/new'));
    expect(await at('one').index()).toContain('projects merge . starter');
    await at('one').say('Hello.');
    expect((await at('one').index()).includes('projects merge . starter')).toBe(isUpgraded);
    if (isUpgraded) await at('one').facade.mergeProjects({ from: '.', into: 'starter' });
    expect(await at('one').facts()).toEqual([INVOICE, STRIPE]);
    repository(path('three'), STARTER);
    expect(await at('three').index()).toContain(isUpgraded ? INVOICE : 'projects merge . new');
  },
);

test('two remotes that the user merged in store format 1 stay one project', async () => {
  const { at, clone, path, home } = clones();
  await clone('one');
  repository(path('two'), remote('me/two'));
  await at('two').store({ content: STRIPE });
  await at('one').facade.mergeProjects({ from: 'two', into: '.' });
  asUpgraded(home);
  repository(path('three'), remote('me/two'));
  expect(await at('three').facts()).toEqual([STRIPE]);
});

test.each([true, false])(
  'a folder of store format 1 keeps its memory in a new repository (whose top had one: %s)',
  async (hadOne) => {
    const { at, path, home } = clones();
    await at('suite', 'app').store({ content: INVOICE });
    if (hadOne) await at('suite').say('Hello.');
    asUpgraded(home);
    repository(path('suite'));
    await at('suite').store({ content: STRIPE });
    expect(await at('suite', 'app').facts()).toEqual([INVOICE]);
    renameSync(path('suite'), path('moved'));
    expect([await at('moved', 'app').facts(), await at('moved').facts()]).toEqual([
      [INVOICE],
      [STRIPE],
    ]);
  },
);

test('a folder that was split off is its own in a worktree, in another clone and after a move', async () => {
  const { at, clone, point, path } = clones();
  await clone('mono');
  await clone('copy');
  git(path('mono'), 'worktree', 'add', '-q', path('tree'));
  await at('mono', 'pk', 'api').store({ content: INVOICE });
  await at('tree', 'pk', 'api').store({ content: STRIPE });
  await at('mono').store({ content: 'The shell is fish.' });
  await at('tree').facade.splitProject({ into: 'pk/api' });
  for (const top of ['mono', 'tree', 'copy'])
    expect(await at(top, 'pk', 'api', 'src').facts()).toEqual([INVOICE, STRIPE]);

  await at('copy', 'pk', 'api').say('Hello.');
  point('copy', remote('globex/portal'));
  expect(await at('copy', 'pk', 'api').facts()).toEqual([]);
  renameSync(path('mono'), path('moved'));
  expect(await at('moved', 'pk', 'api').facts()).toEqual([INVOICE, STRIPE]);
  expect(await at('moved', 'pk').facts()).toEqual(['The shell is fish.']);
});

test('a fork of another name shares its memory with a new clone of its upstream', async () => {
  const { at, clone, point, path } = clones();
  await clone('one');
  point('one', remote('me/fork'));
  git(path('one'), 'remote', 'add', 'upstream', STARTER);
  await at('one').store({ content: INVOICE });
  await clone('two');
  expect(await at('two').facts()).toEqual([INVOICE]);
});

test.each(['origin', '.git'])(
  'a clone without its %s keeps the memory until it gets a new remote',
  async (gone) => {
    const { at, clone, path } = clones();
    await clone('one');
    await at('one').store({ content: INVOICE });
    await clone('two');
    if (gone === 'origin') git(path('two'), 'remote', 'remove', 'origin');
    else rmSync(path('two', '.git'), { recursive: true });
    await at('two').store({ content: STRIPE });
    expect(await at('two').facts()).toEqual([INVOICE, STRIPE]);
    repository(path('two'), remote('me/two'));
    await at('two').say('Hello.');
    expect([await at('one').facts(), await at('two').facts()]).toEqual([[INVOICE], [STRIPE]]);
  },
);
