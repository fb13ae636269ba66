import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { assistant, user } from '../support/memory.js';
import { sql } from '../support/postgres.js';
import { connect, run } from '../support/processes.js';
import { everythingOn, replica, syncAll, usePostgres } from '../support/replicas.js';
import { bytesUnder, git, repository, scratchFolder } from '../support/scratch.js';
import { claudeSession, save } from '../support/transcripts.js';

const postgres = usePostgres();
const DECISION = 'We chose Kafka for orders because it replays.';

async function team(request) {
  const url = await postgres.database();
  return { url, one: await replica(url, 'one', request), two: await replica(url, 'two', request) };
}

function clone(url, origin, folder, name) {
  const home = scratchFolder();
  git(home, 'clone', '-q', origin, folder);
  const cwd = join(home, folder);
  git(cwd, 'config', 'user.name', name);
  const options = { cwd, env: { HOME: home, THREADLORE_SYNC_URL: url } };
  return { options, run: (...args) => run(args, options) };
}

test("a decision stored in one clone is in the other's Layer 0, with its author, after a sync on each", async () => {
  const [url, origin] = [await postgres.database(), repository(scratchFolder('shop'))];
  const [one, two] = [
    clone(url, origin, 'shop', 'First Dev'),
    clone(url, origin, 'work', 'Second Dev'),
  ];
  one.run('store', DECISION, '--kind', 'decision');

  expect(one.run('sync').stderr).toContain('No project is shared');
  expect(one.run('sync', 'add', '--dry-run').stdout).toContain(`decision    ${DECISION}`);
  expect(one.run('sync', '--json').json()).toMatchObject({ pushed: 0, projects: [] });
  for (const each of [one, two]) expect(each.run('sync', 'add').stdout).toContain('as shop,');
  expect(one.run('sync', '--dry-run').stdout).toContain(DECISION);
  expect(await everythingOn(url)).toBe('[]');
  expect(one.run('status').stdout).toContain('never synced, 1 record to send');

  expect(one.run('sync').stdout).toContain('Sent 1 record and received 0.');
  expect(two.run('sync').stdout).toContain('Sent 0 records and received 1.');
  expect(two.run('context').stdout).toContain(`${DECISION} (from First Dev)`);
  expect(two.run('context', 'why kafka').stdout).toContain('from First Dev');
  expect(two.run('search', 'kafka').stdout).toContain('from First Dev');
  expect(one.run('context').stdout).not.toContain('(from');

  one.run('sync', 'remove');
  one.run('store', 'We use Terraform.');
  one.run('sync');
  expect(await everythingOn(url)).not.toContain('terraform');
  expect(one.run('sync', 'remove')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('not shared'),
  });
});

test('a running server sends what it stores, and pulls when it starts', async () => {
  const [url, origin] = [await postgres.database(), repository(scratchFolder('shop'))];
  const [one, two] = [clone(url, origin, 'shop', 'one'), clone(url, origin, 'shop', 'two')];
  for (const each of [one, two]) each.run('sync', 'add');
  const first = await connect(one.options);
  await first.call('memory_store', { content: DECISION });
  const patiently = { timeout: 60_000, interval: 250 };
  await expect.poll(() => everythingOn(url).catch(() => ''), patiently).toContain('kafka');
  const second = await connect(two.options);
  await expect
    .poll(async () => (await second.call('memory_get_context')).context, patiently)
    .toContain('Kafka');
});

test('only the facts of the shared project leave: no talk, tool output, document or personal memory', async () => {
  const url = await postgres.database();
  const folder = repository(scratchFolder('shop'));
  const [one, two] = [await replica(url, 'one', { project: folder }), await replica(url, 'two')];
  await one.addMessages({
    messages: [
      user(`The zebra build is slow today. ${DECISION}`),
      assistant('The giraffe cache is cold.'),
      {
        role: 'tool',
        content: 'ok',
        toolCall: { name: 'Bash', command: 'npm run test:okapi', exitCode: 0 },
      },
      user('I live in Lisbon.'),
    ],
  });
  await one.store({ content: 'I prefer tapir-style commit messages.', kind: 'preference' });
  await one.store({ content: DECISION, files: ['/clients/narwhal/notes.md'] });
  await one.store({ content: 'Always greet the walrus.', global: true });
  await one.store({ content: 'We use Heron here.', project: 'other' });
  writeFileSync(join(folder, 'README.md'), '# Shop\n\nShop is a lemur store built with React.\n');
  await one.ingest({ path: join(folder, 'README.md') });
  await one.observe();
  expect((await one.facts()).join()).toMatch(/(?=.*lemur)(?=.*Lisbon)(?=.*okapi)/);
  await syncAll(one, two);

  expect(await two.facts()).toEqual([expect.stringContaining('Kafka')]);
  expect(await everythingOn(url)).not.toMatch(
    /zebra|giraffe|okapi|lisbon|tapir|walrus|heron|lemur|narwhal/,
  );
});

test("the agent's lessons stay marked as the agent's, and its notes and your habits stay home", async () => {
  const lesson =
    "`pgbouncer` doesn't support prepared statements in transaction mode, so the ledger client deliberately disables them.";
  const note = '---\ndescription: The walrus box is reached over ssh, and never by its name\n---\n';
  const url = await postgres.database();
  const [one, two] = [await replica(url, 'one'), await replica(url, 'two')];
  for (const id of ['a', 'b', 'c', 'd']) {
    const turns = claudeSession(id, scratchFolder());
    const lines = [
      turns.user('open a PR against the narwhal train'),
      turns.tool('Write', { file_path: '/h/.claude/projects/shop/memory/box.md', content: note }),
      turns.assistant(lesson),
    ];
    await one.ingest({
      path: save(join(scratchFolder(), `${id}.jsonl`), lines.flat()),
      project: 'shop',
    });
  }
  await one.observe();
  expect((await one.facts()).join()).toMatch(/(?=.*walrus)(?=.*narwhal)/);
  await syncAll(one, two);

  expect(await two.edges('pgbouncer')).toMatchObject([{ fact: lesson, byAgent: true }]);
  expect(await everythingOn(url)).not.toMatch(/walrus|narwhal/);
});

test('with --threads and --global, your other machine has the archive and your own memories, and a teammate neither', async () => {
  const url = await postgres.database();
  const [laptop, desktop] = [
    await replica(url, 'me', { threads: true }),
    await replica(url, 'me', { threads: true }),
  ];
  const teammate = await replica(url, 'other');
  for (const each of [laptop, desktop, teammate])
    await each.admin.share({ global: true, author: each === teammate ? 'other' : 'me' });
  const messages = [
    user(DECISION),
    assistant('The giraffe cache is cold.'),
    user('yes'),
    user('yes'),
  ];
  await laptop.addMessages({ threadId: 'talk', messages });
  await laptop.store({ content: 'Always greet the walrus.', global: true });
  expect((await laptop.admin.previewSync()).projects.flatMap(({ threads }) => threads)).toEqual([
    { threadId: 'talk', messages: 4 },
  ]);
  await syncAll(laptop, desktop, teammate);
  await desktop.observe();

  const thread = (at) => at.getMessages({ threadId: 'talk' });
  expect((await thread(desktop)).messages).toEqual((await thread(laptop)).messages);
  expect(await desktop.facts()).toEqual(await laptop.facts());
  expect(await desktop.index()).toContain('walrus');
  expect(await desktop.index()).not.toContain('(from');
  expect((await desktop.cards()).map(({ source }) => source.threadId)).toContain('talk');
  expect(await desktop.sync()).toMatchObject({ pushed: 0, pulled: 0 });
  expect(bytesUnder(teammate.home)).not.toMatch(/giraffe|walrus/);

  await desktop.forget({ threadId: 'talk' });
  await syncAll(desktop, laptop, teammate);
  for (const text of [
    await everythingOn(url),
    ...[laptop, desktop, teammate].map(({ home }) => bytesUnder(home)),
  ])
    expect(text).not.toMatch(/giraffe|replays/);
});

test('conflicting facts settle by validity, whoever syncs first, and the loser stays in the history', async () => {
  const { one, two } = await team();
  await one.store({ content: 'pnpm', topic: 'package manager', validAt: '2025-03-01' });
  await two.store({ content: 'yarn', topic: 'package manager', validAt: '2025-01-01' });
  await syncAll(one, two);
  for (const each of [one, two])
    expect(
      (await each.cards()).map(({ fact, invalidAt }) => [fact, invalidAt?.slice(0, 10)]),
    ).toEqual([
      ['package manager: pnpm', undefined],
      ['package manager: yarn', '2025-03-01'],
    ]);
});

test('a fact that a teammate replaces or ends is closed here, and holds again when that is taken back', async () => {
  const { one, two } = await team();
  const cause = await one.store({ content: 'Deploys go out on Fridays.' });
  await one.store({ content: 'Thursday is for reviews.', causedBy: [cause.uuid] });
  await syncAll(one, two);
  const [effect] = await two.edges('Thursday reviews');
  expect((await two.facade.show({ id: effect.uuid })).causes).toMatchObject([{ uuid: cause.uuid }]);

  const { uuid } = await two.store({ content: 'Releases are daily.', supersedes: [cause.uuid] });
  await two.facade.dashboard('endFact', { uuid: effect.uuid, hasEnded: true });
  await syncAll(two, one);
  expect(await one.facts()).toEqual(['Releases are daily.']);

  await one.forget({ uuids: [uuid] });
  await one.facade.dashboard('endFact', { uuid: effect.uuid, hasEnded: false });
  await syncAll(one, two);
  expect(await two.facts()).toEqual(['Deploys go out on Fridays.', 'Thursday is for reviews.']);
});

test('forgetting reaches the server and every file, and a replica that was away does not bring it back', async () => {
  const { url, one, two } = await team();
  const away = await replica(url, 'away');
  const { uuid } = await one.store({
    content: 'The axolotl host is in rack nine.',
    topic: 'quokka',
  });
  await syncAll(one, two, away);
  await two.forget({ uuids: [uuid] });
  await two.sync();
  expect(await everythingOn(url)).not.toMatch(/axolotl|quokka/);

  // As after a restore from a backup, it offers all that it has.
  await sql(url, 'UPDATE threadlore_records SET id = gen_random_uuid() WHERE NOT is_notice');
  await away.store({ content: 'We use Kafka.' });
  await syncAll(away, one, two);
  expect(await everythingOn(url)).not.toMatch(/axolotl|quokka/);
  for (const each of [one, two, away]) {
    expect(await each.facts()).toEqual(['We use Kafka.']);
    expect(bytesUnder(each.home)).not.toMatch(/axolotl|quokka/);
  }
});

test('a message that was forgotten on one machine goes from another that imports it only later', async () => {
  const { one, two } = await team({ threads: true });
  const talk = { threadId: 'talk', messages: [{ ...user('The axolotl host is down.'), id: 'm1' }] };
  await one.addMessages(talk);
  await one.sync();
  await one.forget({ threadId: 'talk' });
  await syncAll(one, two);
  await two.addMessages(talk);
  await syncAll(two, one);
  expect([await one.found('axolotl'), await two.found('axolotl')]).toEqual([[], []]);
});

test("a pulled thread never joins another project's thread of the same id", async () => {
  const { one, two } = await team({ threads: true });
  await one.say('The giraffe cache is cold.', undefined, 'talk');
  await two.addMessages({
    threadId: 'talk',
    project: 'other',
    messages: [user('Private zebra notes.')],
  });
  await syncAll(one, two);
  expect((await two.search({ query: 'giraffe', scope: 'episodes' })).episodes).toMatchObject([
    { author: 'one' },
  ]);
  expect((await two.getMessages({ threadId: 'talk' })).messages).toHaveLength(1);
  expect(await one.found('zebra')).toEqual([]);
});

test('a project that is merged into a shared one is sent too, however old', async () => {
  const { one, two } = await team();
  await one.store({ content: 'We use Heron here.', project: 'old' });
  await one.store({ content: 'We use Kafka.' });
  await one.sync();
  await one.facade.mergeProjects({ from: 'old', into: 'shop' });
  await syncAll(one, two);
  expect(await two.facts()).toEqual(['We use Heron here.', 'We use Kafka.']);
});

test('a shared fact that a private one replaces ends for all, and the end of a private one is not sent', async () => {
  const { url, one, two } = await team();
  const [spaces, webpack] = [
    await one.store({ content: 'We indent with spaces.' }),
    await one.store({ content: 'The build uses webpack.' }),
  ];
  const tabs = await one.store({
    content: 'I prefer tabs.',
    kind: 'preference',
    supersedes: [spaces.uuid],
  });
  await one.store({ content: 'Every build uses vite.', global: true, supersedes: [webpack.uuid] });
  await one.facade.dashboard('endFact', { uuid: tabs.uuid, hasEnded: true });
  await syncAll(one, two);
  expect([await two.facts(), (await two.cards()).length]).toEqual([[], 2]);
  expect((await everythingOn(url)).match(/"ending"/g)).toHaveLength(2);
});

test.each([
  ['threads were turned off', ({ admin }) => admin.unshare({ threads: true })],
  ['sharing was stopped', ({ admin }) => admin.unshare({})],
  ['the key was changed', ({ admin }) => admin.share({ key: 'renamed' })],
  [
    'the project was merged away',
    ({ facade }) => facade.mergeProjects({ from: 'shop', into: 'other' }),
  ],
])('what was sent is still taken back after %s', async (_, change) => {
  const { url, one } = await team({ threads: true });
  await one.store({ content: 'We use Kafka.', project: 'other' });
  const { uuid } = await one.store({ content: 'I prefer axolotl names.', kind: 'preference' });
  await one.sync();
  await change(one);
  await one.sync();
  expect(await everythingOn(url)).toContain('axolotl');
  await one.forget({ uuids: [uuid] });
  await one.sync();
  expect(await everythingOn(url)).not.toMatch(/axolotl|kafka/);
});

test('sharing again changes only what it is given, and says all that a new key would get', async () => {
  const { one } = await team({ threads: true });
  await one.store({ content: 'We use Kafka.' });
  await one.sync();
  expect(await one.admin.share({ key: 'renamed' })).toMatchObject({
    threads: true,
    author: 'one',
    unsent: 1,
  });
  await one.admin.unshare({ threads: true });
  await one.admin.share({ key: 'third', author: 'First Dev' });
  expect(await one.admin.share({})).toMatchObject({
    threads: false,
    key: 'third',
    author: 'First Dev',
  });
  await expect(one.admin.share({ author: 'local' })).rejects.toThrow('other than "local"');
});

test('a message that arrives after its fact becomes its source, and the fact is stated once', async () => {
  const { one, two } = await team();
  const talk = { threadId: 'talk', messages: [{ ...user(DECISION, '2025-01-01'), id: 'm1' }] };
  await one.addMessages(talk);
  await syncAll(one, two);
  await two.addMessages(talk);
  await two.sync();
  expect(await two.cards()).toMatchObject([{ source: { threadId: 'talk', times: 1 } }]);
  expect((await two.status()).episodes).toBe(1);
});

test('a commit message keeps its kind, and only its record needs a reader of version 2', async () => {
  const { url, one, two } = await team({ threads: true });
  const { user: prompt, bash } = claudeSession('work', '/home/dev/shop');
  const lines = [prompt('round the totals'), bash('git commit -m "Round totals to whole cents"')];
  await one.ingest({ path: save(join(scratchFolder(), 'work.jsonl'), lines), project: 'shop' });
  await syncAll(one, two);

  const [{ threadId }] = (await two.listThreads()).threads;
  expect((await two.getMessages({ threadId })).messages).toContainEqual(
    expect.objectContaining({ provenance: 'commit', content: 'Round totals to whole cents' }),
  );
  const versions = await sql(url, 'SELECT version FROM threadlore_records ORDER BY version');
  expect(versions.map(({ version }) => version)).toEqual([1, 1, 2]);
});

test('a shared project is split only once its sharing has ended, and the team loses nothing', async () => {
  const { one, two } = await team();
  await one.say(DECISION, undefined, 'orders');
  await syncAll(one, two);
  const split = () => one.facade.splitProject({ into: 'apart', threads: ['orders'] });
  await expect(split()).rejects.toThrow(/is shared/);
  await one.admin.unshare({});
  await split();
  await syncAll(one, two);
  expect([await one.facts(), await two.facts()]).toEqual([[], [DECISION]]);
  await one.admin.share({ author: 'one' });
  await syncAll(one, two);
  expect([await one.facts(), await two.facts()]).toEqual([[DECISION], [DECISION]]);
  expect(await one.edges('kafka', { project: 'apart' })).toHaveLength(1);
});
