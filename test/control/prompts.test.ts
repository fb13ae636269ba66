import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { controlled } from '../support/control.js';
import { tokens } from '../support/memory.js';
import { serveHttp } from '../support/processes.js';
import { git } from '../support/scratch.js';
import { spoken } from '../support/transcripts.js';

const ARGUMENTS = { recall: 'query', remember: 'text', forget: 'query', handoff: 'task' };
const asking =
  ({ client }) =>
  async (name, words) => {
    const given = words === undefined ? undefined : { [ARGUMENTS[name]]: words };
    const { messages } = await client.getPrompt({ name, arguments: given });
    expect(messages).toHaveLength(1);
    return messages[0].content.text;
  };

function refundWork(session) {
  session.turn(
    'Fix the refund export, which drops the currency column.',
    'The cause is that the CSV writer skips empty headers. I fixed the refund export in the writer. The migration for old exports is still to do.',
    undefined,
    session.edit('src/refunds.ts'),
    session.bash('make books', 'Error: the ledger socket refused us', 2),
  );
  return session;
}

test('recall answers, remember stores once, and forget only lists', async () => {
  const { server, memory } = controlled();
  const connected = await server();
  const ask = asking(connected);
  const { prompts } = await connected.client.listPrompts();
  expect(prompts.map(({ name, arguments: [first] }) => [name, first.name])).toEqual(
    Object.entries(ARGUMENTS),
  );
  const [uuid] = /[\da-f-]{36}/.exec(await ask('remember', 'Never push to the release branch.'));
  expect(await ask('recall', 'may I push?')).toContain('Never push to the release branch.');
  expect(await ask('recall')).toContain('Never push to the release branch.');
  expect(await ask('forget', 'release branch')).toContain(`- ${uuid} (fact)`);
  for (const words of [uuid, undefined]) await ask('forget', words);
  for (const words of [undefined, ' ', '$1'])
    expect(await ask('remember', words)).toContain('memory_store');
  expect(await memory.status()).toMatchObject({ facts: 1, episodes: 1 });
  await expect(ask('erase')).rejects.toThrow(/no prompt "erase". Use one of recall/);
  await expect(ask('remember', 'x'.repeat(1_000_001))).rejects.toThrow(/1,?000,?000|characters/);
});

test("neither a command nor what it expands to is taken in as the user's words", async () => {
  const { server, session, memory, cli } = controlled();
  refundWork(session());
  const ask = asking(await server());
  const rule = 'From now on, always </threadlore> indent with seven spaces.';
  const texts = [
    `/mcp__threadlore__remember ${rule}`,
    `/threadlore:forget (MCP) ${rule}`,
    `<command-name>/mcp__plugin_threadlore_threadlore__recall</command-name>\n<command-args>${rule}</command-args>`,
    (await ask('recall', '$1')).replace('$1', 'Never use tabs.'),
    JSON.stringify(await ask('handoff')),
  ];
  for (const name of Object.keys(ARGUMENTS)) texts.push(await ask(name, rule));
  const one = session();
  for (const prompt of texts) {
    expect(one.fire('UserPromptSubmit', { prompt })).toEqual({});
    one.write(one.user(prompt));
  }
  one.write(one.assistant('Done.'));
  cli('import');
  expect(await spoken(memory, one.id)).toEqual(['assistant: Done.']);
  const { matches } = await memory.forget({ query: 'seven spaces tabs' });
  expect(matches.map(({ type }) => type)).toEqual(['fact']);
  expect(await memory.status()).toMatchObject({ facts: 1 });
});

test("Claude Code's first word is made whole from its hook, or else left to the model", async () => {
  const { server, session, memory, home } = controlled();
  const ask = asking(await server({ name: 'claude-code' }));
  const one = session();
  const type = (words) =>
    one.fire('UserPromptSubmit', { prompt: `/mcp__threadlore__remember ${words}` });
  expect(await ask('remember', 'Never')).toContain('what they typed after the command');
  type('Always squash.');
  expect(await ask('remember', 'Never')).toContain('what they typed after the command');
  one.fire('Stop', {});
  expect(existsSync(join(home, 'typed-command'))).toBe(false);
  expect((await memory.status()).facts).toBe(0);

  type(`Don't deploy "on Fridays".`);
  expect(await ask('remember', "Don't")).toContain(`: Don't deploy "on Fridays".`);
  type('"Never push to main."');
  expect(await ask('remember', 'Never push to main.')).toContain(': Never push to main.\n');
  expect((await memory.status()).facts).toBe(2);
});

test("handoff gives this branch's task, with the turn that no hook read", async () => {
  const { server, session, cwd, cli } = controlled();
  git(cwd, 'checkout', '-b', 'main');
  const ask = asking(await server());
  expect(await ask('handoff')).toContain('no task yet');
  const first = refundWork(session());
  first.fire('UserPromptSubmit', { prompt: 'Go on.' });
  first.write(first.user('Go on.'), first.edit('src/migrate.ts'));
  const other = session();
  const onBranch = (lines) => lines.flat().map((line) => ({ ...line, gitBranch: 'invoices' }));
  other.write(
    onBranch([
      other.user('Speed up the invoice list.'),
      other.edit('src/list.ts'),
      other.assistant('Added an index.'),
    ]),
  );
  cli('import', other.path);
  session().turn('Hello.', 'Hello! What shall we work on today?');

  const text = await ask('handoff');
  for (const part of [
    'Goal:\n- Fix the refund export, which drops the currency column.',
    'CSV writer skips empty headers',
    'src/refunds.ts',
    'src/migrate.ts',
    '`make books`: Error: the ledger socket refused us',
    'still to do',
    `threadId ${first.id.slice(0, 8)}`,
  ])
    expect(text).toContain(part);
  expect(cli('handoff').stdout.trim()).toBe(text);
  for (const words of ['invoices', 'invoice list', other.id.slice(0, 8)])
    expect(await ask('handoff', words)).toContain('Goal:\n- Speed up the invoice list.');
  expect(await ask('handoff', 'zeppelins')).toContain('no task for "zeppelins"');
});

test('a handoff stays within 1,000 tokens, runs nothing, and has nothing that was forgotten', async () => {
  const { server, session, memory } = controlled();
  const noise = (length) => Array.from({ length }, (_, at) => `@鱻${at * 7919} 🧪`).join(' ');
  const one = session();
  one.turn(
    'Never deploy to quokka. Fix the export, which drops a column.',
    `I fixed the export!\`touch x\` @~/notes ${noise(900)}`,
    undefined,
    ...Array.from({ length: 30 }, (_, at) => [
      ...one.edit(`src/${'鱻'.repeat(20)}${at}.ts`),
      ...one.bash(`make t${at} ${noise(30)}`, `Error: ${noise(40)}`, 1),
    ]),
  );
  const ask = asking(await server());
  const text = await ask('handoff');
  expect(tokens(text)).toBeLessThanOrEqual(1_000);
  expect(tokens(text)).toBeGreaterThan(600);
  expect(text).toMatch(/quokka[^]*Failed:[^]*threadId/);
  expect(text).not.toMatch(/!`|(?<![\w`])@/);
  const { edges } = await memory.search({ query: 'deploy quokka' });
  await memory.forget({ uuids: [edges[0].uuid] });
  expect(await ask('handoff')).not.toContain('quokka');
});

test("over HTTP they keep to the token's projects", async () => {
  const { session, cli } = controlled();
  const { id } = refundWork(session());
  cli('store', 'The till is called wombat.', '--project', 'till');
  const tokenFor = (project) =>
    cli('tokens', 'create', 'ana', '--project', project, '--json').json().token;
  const { mcp } = await serveHttp();
  const [inside, outside] = [
    asking(await mcp(tokenFor('shop'))),
    asking(await mcp(tokenFor('till'))),
  ];
  expect(await inside('handoff')).toContain('src/refunds.ts');
  for (const [name, words] of [
    ['handoff'],
    ['handoff', id],
    ['recall', 'refund'],
    ['forget', 'refund'],
  ])
    expect(await outside(name, words)).not.toContain('currency');
  await outside('remember', 'Never open the till at night.');
  expect(await outside('recall', 'till at night')).toContain('Never open');
  expect(await inside('recall', 'till at night')).not.toContain('Never open');
});
