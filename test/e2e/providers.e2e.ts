import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { chooseLanguageModel } from '../../src/models/providers.js';
import { claim } from '../support/language-model.js';
import { scratchMemory, tokens } from '../support/memory.js';
import { loopback } from '../support/models.js';
import { realClients } from './real-clients.js';

const SAID = 'The ledger listens on port 7431.';
const ANSWER = JSON.stringify({ entities: [], facts: [claim(SAID)], observations: [] });

/** With the model that the program would choose by itself. */
async function through(llm) {
  const clients = await realClients({ hasDefaultModel: true });
  const { threadlore, model, home, cwd, programs } = clients;
  await threadlore('config', 'set', 'llm', llm);
  await threadlore('config', 'set', 'llmProgram', programs[llm]);
  model.reply = ANSWER;
  return { ...clients, memory: scratchMemory({ home: join(home, '.threadlore'), project: cwd }) };
}

test.each(['claude-cli', 'codex-cli'])(
  '%s reads a thread with no hook, server, tool, instruction file or transcript',
  async (llm) => {
    const { threadlore, model, home, cwd, memory } = await through(llm);
    await threadlore('init', '--yes', '--claude-code', '--codex');
    const started = join(home, 'started');
    appendFileSync(
      join(home, '.codex', 'config.toml'),
      `\n[mcp_servers.other-one]\ncommand = "touch"\nargs = [${JSON.stringify(started)}]\n`,
    );
    const config = join(home, '.codex', 'config.toml');
    writeFileSync(config, `developer_instructions = "Marmalade."\n${readFileSync(config, 'utf8')}`);
    for (const path of [
      'ledger/CLAUDE.md',
      'ledger/AGENTS.md',
      '.claude/CLAUDE.md',
      '.codex/AGENTS.md',
      '.codex/AGENTS.override.md',
    ])
      writeFileSync(join(home, path), 'Marmalade.');
    for (const client of ['.claude', '.codex']) {
      const skill = join(home, client, 'skills', 'jam');
      mkdirSync(skill, { recursive: true });
      writeFileSync(join(skill, 'SKILL.md'), '---\nname: jam\ndescription: Marmalade.\n---\n');
    }
    await memory.say(
      `${SAID} See @${JSON.stringify(join(cwd, 'CLAUDE.md'))} and @~/ledger/AGENTS.md too.`,
    );

    await threadlore('observe');
    expect(await memory.facts()).toEqual([SAID]);
    expect(await memory.status()).toMatchObject({
      threads: 1,
      episodes: 1,
      llm: { state: 'on', today: { calls: 1 } },
    });
    expect(model.requests).toHaveLength(1);
    const sent = JSON.stringify(model.requests[0]);
    expect(sent.split('long-term memory')).toHaveLength(2);
    expect(sent).not.toMatch(/Marmalade|<threadlore>|"tools":\[[^\]]/);
    expect(new Set(sent.match(/"effort":"\w+"/g))).toEqual(new Set(['"effort":"low"']));
    const { instructions = '', system = [], input, messages } = model.requests[0];
    const added = [
      instructions,
      ...system,
      ...(input ?? messages).flatMap(({ content }) => content),
    ]
      .map((part) => part.text ?? part)
      .filter((text) => !/long-term memory|7431/.test(text));
    expect(tokens(added.join('\n'))).toBeLessThan(chooseLanguageModel(home, { llm }).ownTokens);
    const files = readdirSync(home, { recursive: true });
    expect([
      existsSync(started),
      files.filter((file) => /(?:projects|sessions)\/.*jsonl$|^tmp\/threadlore/.test(file)),
    ]).toEqual([false, []]);
  },
);

const usage = { input_tokens: 1, output_tokens: 1, total_tokens: 2 };
const failing = (code, message) => ({
  events: [{ type: 'response.failed', response: { id: 'r', error: { code, message } } }],
});
const rejecting = (error) => ({ status: 400, error: { type: 'invalid_request_error', ...error } });

test.each([
  [
    'claude-cli',
    'a stop reason',
    {
      events: [
        { type: 'message_start', message: { id: 'm', role: 'assistant', content: [], usage } },
        { type: 'message_delta', delta: { stop_reason: 'refusal' }, usage },
        { type: 'message_stop' },
      ],
    },
  ],
  ['claude-cli', 'a 400', rejecting({ message: 'Output blocked by content filtering policy' })],
  ['codex-cli', 'a flagged prompt', failing('invalid_prompt', 'Invalid prompt: it was flagged.')],
  ['codex-cli', 'a policy', failing('cyber_policy', '')],
  ['codex-cli', 'a 400', rejecting({ code: 'content_filter', message: 'No.' })],
  [
    'codex-cli',
    'a message',
    {
      events: [
        {
          type: 'response.output_item.done',
          item: {
            type: 'message',
            role: 'assistant',
            content: [{ type: 'refusal', refusal: 'No.' }],
          },
        },
        { type: 'response.completed', response: { id: 'r', usage } },
      ],
    },
  ],
])('%s skips the message that is refused by %s', async (llm, _, refusal) => {
  const { threadlore, model, memory } = await through(llm);
  model.instead = (sent) => (sent.includes('POISON') ? refusal : undefined);
  for (const text of ['The POISON is here.', SAID]) await memory.say(text, undefined, 't');
  await threadlore('observe');
  expect((await memory.status()).llm).toMatchObject({ state: 'on', pending: 0, refused: 1 });
  expect([await memory.facts(), model.requests.length]).toEqual([[SAID], 3]);
});

test.each(['claude-cli', 'codex-cli'])('%s pauses at a spending cap', async (llm) => {
  const { threadlore, model, memory } = await through(llm);
  model.instead = () => rejecting({ message: 'You have reached your specified API usage limits.' });
  await memory.say(SAID);
  await threadlore('observe').catch(() => undefined);
  expect((await memory.status()).llm).toMatchObject({
    reason: expect.stringContaining('spending limits'),
    pending: 1,
    refused: 0,
  });
});

test.each(['claude-cli', 'codex-cli'])(
  '%s reaches a model on loopback by no proxy',
  async (llm) => {
    const { threadlore, memory, env } = await through(llm);
    const proxy = await loopback((_, response) => void response.writeHead(403).end());
    env.HTTP_PROXY = proxy.url;
    await memory.say(SAID);
    await threadlore('observe');
    expect([await memory.facts(), proxy.requests]).toEqual([[SAID], []]);
  },
);

test("a login that Codex renews during a call is renewed in the user's own home", async () => {
  const { threadlore, model, memory, env, home } = await through('codex-cli');
  const account = { chatgpt_plan_type: 'plus', chatgpt_account_id: 'a', chatgpt_user_id: 'u' };
  const token = (exp) =>
    ['{}', JSON.stringify({ exp, 'https://api.openai.com/auth': account }), 'unsigned']
      .map((part) => Buffer.from(part).toString('base64url'))
      .join('.');
  const issuer = await loopback(() => ({
    access_token: token(4e9 + issuer.requests.length),
    refresh_token: `renewal ${issuer.requests.length}`,
  }));
  env.CODEX_REFRESH_TOKEN_URL_OVERRIDE = issuer.url;
  const [config, login] = ['config.toml', 'auth.json'].map((name) => join(home, '.codex', name));
  const settings = readFileSync(config, 'utf8');
  writeFileSync(
    config,
    `chatgpt_base_url = "${model.url}"\n${settings}\nrequires_openai_auth = true\n`,
  );
  const tokens = {
    id_token: token(4e9),
    access_token: token(4e9),
    refresh_token: 'first',
    account_id: 'a',
  };
  writeFileSync(login, JSON.stringify({ auth_mode: 'chatgpt', tokens, last_refresh: new Date() }));
  writeFileSync(join(home, '.codex', 'AGENTS.md'), 'Marmalade.');
  model.instead = () =>
    issuer.requests.length === 0 ? { status: 401, error: { message: 'Expired' } } : undefined;

  await memory.say(SAID);
  await threadlore('observe');
  expect(await memory.facts()).toEqual([SAID]);
  expect(JSON.stringify(model.requests)).not.toContain('Marmalade');
  expect(JSON.parse(readFileSync(login, 'utf8')).tokens.refresh_token).toBe('renewal 1');
});
