import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openDatabase } from '../../src/store/sqlite/index.js';
import { clones, remote } from '../support/clones.js';
import { integrityOf } from '../support/contents.js';
import { run } from '../support/processes.js';
import { repository } from '../support/scratch.js';
import { claudeSession, save } from '../support/transcripts.js';

function query(home, sql) {
  const db = openDatabase(join(home, 'memory.db'));
  try {
    return /^\s*SELECT/.test(sql) ? db.prepare(sql).raw().all() : db.exec(sql);
  } finally {
    db.close();
  }
}

/** Store format 1 recorded no folder. */
const forgetSites = (home) => query(home, 'UPDATE threads SET folder = NULL, repository = NULL');
const transcript = (id, lines) =>
  save(join(process.env.HOME, '.claude', 'projects', 'p', `${id}.jsonl`), lines);

async function twoClients({ isJoined }) {
  const world = clones();
  for (const name of ['one', 'two']) {
    repository(world.path(name), remote(`me/${name}`));
    await world.at(name).say('Hello.', '2026-01-01', `hello-${name}`);
  }
  if (isJoined) await world.at('one').facade.mergeProjects({ from: 'two', into: 'one' });
  return { ...world, one: world.at('one'), two: world.at('two') };
}

async function liveIn({ one, two, path }) {
  await one.say('We use npm. Never push to main.', '2026-01-02', 'a');
  await two.say('We moved from npm to pnpm. Never push to main.', '2026-01-03', 'b');
  await one.say('We use npm. We decided to use Redis for the cache.', '2026-01-04', 'c');
  await two.store({ content: 'Deploy on Fridays.', topic: 'deploy day', validAt: '2026-01-01' });
  await one.store({ content: 'Deploy on Mondays.', topic: 'deploy day', validAt: '2026-01-05' });
  for (const [memory, name, ask] of [
    [one, 'one', 'Fix the rounding of invoice totals'],
    [two, 'two', 'Add retries to the card webhook'],
  ]) {
    const session = claudeSession(`work-${name}`, path(name));
    const file = transcript(`work-${name}`, [
      session.user(ask),
      session.edit(path(name, 'src', `${name}.ts`)),
      session.bash('npm test'),
      session.assistant(
        `Done. The cause was that ${name}.ts read the amount before the lock was taken.`,
      ),
    ]);
    await memory.facade.import({ path: file }, {});
  }
  await one.observe();
}

/** What each table holds for each project, without ids. */
const derived = (home) =>
  Object.entries({
    facts: `text, valid_at, invalid_at, topic, (SELECT count(*) FROM evidence WHERE fact_id = t.id),
            (SELECT name FROM entities WHERE id = source_id)`,
    tasks: 'title',
    task_terms: 'term, count',
    candidates: 'text',
    candidate_terms: 'term',
    mention_counts: '(SELECT name FROM entities WHERE id = entity_id), mentions',
    activity: 'day, source, nullif(episodes, 0)',
  }).map(([table, columns]) =>
    query(
      home,
      `SELECT (SELECT name FROM projects WHERE id = project_id), ${columns} FROM ${table} t`,
    )
      .filter((row) => table !== 'activity' || row.at(-1) !== null)
      .map((row) => `${table} ${row.join(' | ')}`)
      .sort(),
  );

test('a split leaves both projects as if they had always been apart, and a dry run changes nothing', async () => {
  const apart = await twoClients({ isJoined: false });
  await liveIn(apart);
  const joined = await twoClients({ isJoined: true });
  await liveIn(joined);
  const before = derived(joined.home);
  expect(before).not.toEqual(derived(apart.home));
  await joined.one.index();

  const plan = await joined.two.facade.splitProject({ into: '.', dryRun: true });
  expect(derived(joined.home)).toEqual(before);
  expect(plan).toMatchObject({ from: 'one', into: 'two', unknown: [] });
  expect(await joined.two.facade.splitProject({ into: '.' })).toEqual({ ...plan, dryRun: false });
  await joined.one.observe();
  expect(derived(joined.home)).toEqual(derived(apart.home));
  for (const side of ['one', 'two'])
    expect(await joined[side].index()).toEqual(await apart[side].index());
  expect(await joined.one.found('webhook')).toEqual([]);
  expect(await joined.two.found('webhook')).toContain('Add retries to the card webhook');
  expect(integrityOf(joined.home)).toEqual(integrityOf(apart.home));
});

test('threads with no folder go by their transcripts, paths and times, and the rest is listed', async () => {
  const { one, two, path, home } = await twoClients({ isJoined: true });
  const now = new Date().toISOString();
  const kept = claudeSession('kept', path('two', 'src'), now);
  await two.facade.import({ path: transcript('kept', [kept.user('Look at the webhook')]) }, {});
  const lost = claudeSession('lost', path('two'));
  const elsewhere = save(path('lost.jsonl'), [
    lost.user('Run it'),
    lost.bash(`cd ${path('two')} && make`),
  ]);
  await two.facade.import({ path: elsewhere }, {});
  await two.store({ content: 'Client two pays by card.' });
  await two.facade.import(
    { path: save(path('two', 'NOTES.md'), '# Cards\n\nRefunds take a week.') },
    {},
  );
  forgetSites(home);

  const { moved, unknown } = await one.facade.splitProject({ into: path('two') });
  expect(moved.map(({ title, reason }) => [title, reason])).toEqual([
    ['Look at the webhook', 'transcript'],
    ['Run it', 'paths'],
    ['Client two pays by card.', 'time'],
    ['NOTES.md', 'paths'],
  ]);
  expect(unknown.map(({ threadId }) => threadId)).toEqual(['hello-one', 'hello-two']);

  const { stdout } = run(['projects', 'split', path('two'), '--thread', 'hello-two'], {
    env: { THREADLORE_HOME: home },
  });
  expect(stdout).toMatch(/Moved 1 thread from one to two.\n +hello-two.*as asked/);
  await one.facade.import(
    { path: save(path('one', 'NOTES.md'), '# Invoices\n\nRefunds take a month.') },
    {},
  );
  expect([await one.found('refunds'), await two.found('refunds')]).toEqual([
    [expect.stringContaining('a month')],
    [expect.stringContaining('a week')],
  ]);
});

test('a folder that a repository of dotfiles had claimed is shown the way, and gets its threads', async () => {
  const { at, path, home } = clones(process.env.HOME);
  repository(process.env.HOME, remote('me/dotfiles'));
  const session = claudeSession('old', path('.'));
  const file = save(path('old.jsonl'), [
    session.user('Never push to main.'),
    session.edit(path('notes', 'a.ts')),
  ]);
  await at('.').facade.import({ path: file }, {});
  await at('.').observe();
  forgetSites(home);
  expect(await at('notes').index()).toContain('projects split . --dry-run');
  await at('notes').facade.splitProject({ into: '.' });
  expect([await at('.').facts(), await at('notes').facts()]).toEqual([[], ['Never push to main.']]);
});

test('a folder inside a repository stays apart once it is split off', async () => {
  const { at, path } = clones();
  repository(path('code'), remote('me/code'));
  await at('code', 'a', 'src').say('We use Redis.');
  await at('code', 'b').say('We use Kafka.');
  await at('code').facade.splitProject({ into: 'a' });
  await at('code', 'a', 'src').say('Never push to main.');
  expect(await at('code', 'a').facts()).toEqual(['Never push to main.', 'We use Redis.']);
  expect(await at('code', 'b').facts()).toEqual(['We use Kafka.']);
});

test('what was edited or forgotten stays so', async () => {
  const { one, two } = await twoClients({ isJoined: true });
  const { uuid } = await two.store({ content: 'The port is 8080.' });
  await one.store({ content: 'The port is 9090.', supersedes: uuid, project: 'one' });
  await two.say('Have a look at the Kafka consumer.', '2026-01-02');
  await two.forgetEntity({ uuid: (await two.explore({ name: 'Kafka' })).node.uuid });
  await two.facade.splitProject({ into: '.' });
  await (await two.facade.admin()).rebuild({});
  expect([await one.facts(), await two.facts()]).toEqual([[], ['The port is 9090.']]);
  expect((await two.search({ query: 'kafka', scope: 'nodes' })).nodes).toEqual([]);
});

test('chosen threads go to a name, and --keep overrules a folder', async () => {
  const { one, two } = await twoClients({ isJoined: true });
  await one.say('We use Redis.', undefined, 'a');
  await two.say('We use Kafka.', undefined, 'b');
  await one.facade.splitProject({ into: 'handbook', threads: ['a'] });
  await two.facade.splitProject({ into: '.', keep: ['b'] });
  expect([await one.facts(), await two.facts()]).toEqual([['We use Kafka.'], []]);
  expect(await one.edges('redis', { project: 'handbook' })).toHaveLength(1);
});

test('a split that cannot hold is refused, and changes nothing', async () => {
  const { at, clone, point } = clones();
  await clone('one');
  await clone('two');
  await at('alone').say('Hello.', undefined, 'alone');
  const split = (request) => at('two').facade.splitProject(request);
  await expect(split({ into: '.' })).rejects.toThrow(/same remote/);
  await expect(split({ into: '../alone' })).rejects.toThrow(/nothing else/);
  for (const into of ['nowhere', '.git/HEAD/x'])
    await expect(split({ into })).rejects.toThrow(/no folder/);
  point('two', remote('me/two'));
  await expect(split({ into: '.', threads: ['alone'] })).rejects.toThrow(/not in the project/);
  await expect(split({ into: '.', from: 'global' })).rejects.toThrow(/global/);
  expect((await at('one').status()).projects).toBe(2);
});
