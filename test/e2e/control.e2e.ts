import { expect, test } from 'vitest';
import { realClientsWith } from './more-clients.js';
import { realClients } from './real-clients.js';

const STREAM = ['--output-format', 'stream-json', '--verbose'];
const wired = async () => {
  const clients = await realClients();
  await clients.threadlore('init', '--claude-code', '--codex', '--yes');
  const json = async (...args) => JSON.parse(await clients.threadlore(...args, '--json'));
  return { ...clients, json };
};

test('a notice is shown to the user, and reaches neither the model nor the archive', async () => {
  const { claude, codex, json } = await wired();
  const { stdout } = await claude('From now on, always run make verify-books first.', [], STREAM);
  expect(stdout).toMatch(/"informational","content":"[^"]*Threadlore learnt the rule/);
  const later = [
    await claude('Go on.', [], ['--continue']),
    await codex('Never deploy on a Friday.', [{ command: 'true' }]),
  ];
  for (const { last } of later) expect(last).not.toContain('Threadlore learnt');
  expect(await json('import')).toMatchObject({ messages: 0, skipped: { unknown: 0 } });
  expect(JSON.stringify(await json('search', 'Threadlore learnt undo'))).not.toContain('Undo');
});

test('with THREADLORE_OFF, hooks and servers of both are off, and a fork brings nothing in', async () => {
  const { claude, codex, threadlore, json, env } = await wired();
  await threadlore('store', 'Never push to wombat.');
  env.THREADLORE_OFF = '1';
  for (const client of [codex, claude]) {
    const { last } = await client('Always call the merger quokka.', [
      { command: 'sleep 2' },
      { tool: 'memory_store', input: { content: 'The merger is called quokka.' } },
    ]);
    expect(last).toContain('Nothing was stored');
    expect(last).not.toContain('wombat');
  }
  delete env.THREADLORE_OFF;
  await claude('Tidy the refund export.', [], ['--continue', '--fork-session']);
  await threadlore('import');
  expect(await json('status')).toMatchObject({ facts: 1, episodes: 3 });
  expect((await json('forget', '--query', 'quokka')).matches).toEqual([]);
});

test("Claude Code's slash commands take whole sentences, and hand Codex's task over", async () => {
  const { claude, codex, json } = await wired();
  await claude(`/mcp__threadlore__remember Don't deploy the "blue" ledger on Fridays.`);
  expect((await json('forget', '--query', 'ledger Fridays')).matches).toMatchObject([
    { type: 'fact', content: `Don't deploy the "blue" ledger on Fridays.` },
  ]);
  expect((await claude('/mcp__threadlore__recall when may I deploy?')).first).toMatch(
    /asks memory: when may I deploy\?[^<]*on Fridays/,
  );
  await codex('Mend the refund export.', [{ command: 'sh refunds.sh' }]);
  expect((await claude('/mcp__threadlore__handoff')).first).toMatch(
    /Goal:\\n- Mend the refund export[^<]*Failed:\\n- `sh refunds.sh`/,
  );
  expect((await json('import')).messages).toBe(0);
  expect((await json('status')).facts).toBe(1);
});

test.each(['gemini', 'qwen', 'copilot', 'opencode'])(
  '%s is told nothing and stores nothing with THREADLORE_OFF, also by a later import',
  async (name) => {
    const { other, threadlore } = await realClientsWith(name);
    const json = async (...args) => JSON.parse(await threadlore(...args, '--json'));
    await threadlore('init', `--${name}`, '--yes');
    await threadlore('store', 'Never push to wombat.');
    const { last } = await other(
      'Always call the merger quokka.',
      [{ tool: 'memory_store', input: { content: 'The merger is called quokka.' } }],
      { more: { THREADLORE_OFF: '1' } },
    );
    expect(last).toContain('Nothing was stored');
    expect(last).not.toContain('wombat');
    expect(await json('import')).toMatchObject({ files: 1, messages: 0 });
    expect(await json('status')).toMatchObject({ facts: 1, episodes: 1 });
  },
);
