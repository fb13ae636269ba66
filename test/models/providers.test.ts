import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { refuse, withModel } from '../support/language-model.js';
import { runAside, spawnServer } from '../support/processes.js';
import { bytesUnder, scratchFolder } from '../support/scratch.js';

const KEY = 'plainwordkey';

async function asking(settings, CLASSIFY = { label: 'bug' }, keys = {}) {
  onTestFinished(() => void vi.unstubAllEnvs());
  for (const [name, value] of Object.entries(keys)) vi.stubEnv(name, value);
  const made = await withModel({ CLASSIFY }, settings);
  await made.memory.say('It crashes.', undefined, 't');
  return { ...made, ask: () => made.memory.classify({ threadId: 't', labels: ['bug', 'wish'] }) };
}

test.each([
  [
    'openai',
    'OPENAI_API_KEY',
    '',
    ['max_completion_tokens', 'reasoning_effort', 'response_format'],
  ],
  ['anthropic', 'ANTHROPIC_API_KEY', '', ['max_tokens']],
  ['gemini', 'GEMINI_API_KEY', '', ['max_tokens', 'reasoning_effort', 'response_format']],
  ['ollama', 'OLLAMA_API_KEY', '/v1', ['max_tokens', 'reasoning_effort', 'response_format']],
  [
    'azure',
    'AZURE_OPENAI_API_KEY',
    '/openai/v1',
    ['max_completion_tokens', 'reasoning_effort', 'response_format'],
  ],
  ['openai-compatible', 'THREADLORE_LLM_API_KEY', '', ['max_tokens', 'response_format']],
])(
  '%s gets its own key, and only the parameters that it takes',
  async (llm, variable, path, parameters) => {
    const { ask, model } = await asking({ llm }, undefined, {
      OPENAI_API_KEY: 'other',
      OPENAI_ORG_ID: 'other',
      [variable]: KEY,
    });
    expect(await ask()).toEqual({ label: 'bug' });
    const [call] = model.calls;
    expect([call.path, call.headers.authorization]).toEqual([
      `${path}/chat/completions`,
      `Bearer ${KEY}`,
    ]);
    expect(Object.keys(call.body)).toEqual(['model', 'messages', ...parameters]);
    expect(JSON.stringify(call.headers)).not.toContain('other');
  },
);

test("another provider's key never goes to a compatible endpoint", async () => {
  const { ask, model } = await asking({}, undefined, { OPENAI_API_KEY: KEY });
  await ask();
  expect(model.calls[0].headers).not.toHaveProperty('authorization');
});

test('every schema is in the subset that strict mode takes', async () => {
  const { strictSchema } = await import('../../src/models/reply.js');
  const check = ({
    type,
    properties,
    required,
    additionalProperties,
    items,
    anyOf,
    enum: options,
    ...rest
  }) => {
    expect([rest, Boolean(type ?? anyOf ?? options)]).toEqual([{}, true]);
    if (type === 'object')
      expect([required, additionalProperties]).toEqual([Object.keys(properties), false]);
    [
      ...Object.values(properties ?? {}),
      ...(anyOf ?? []),
      ...(type === 'array' ? [items] : []),
    ].forEach(check);
  };
  for (const { reply } of Object.values(await import('../../src/learn/model/prompts.js')))
    check(strictSchema(typeof reply === 'function' ? reply(['a', 'b']) : reply));
});

test('a parameter that the endpoint refuses is given up, once', async () => {
  const { ask, model } = await asking(
    { llm: 'gemini' },
    (_, response) => {
      const refused = ['reasoning_effort', 'max_tokens', 'response_format'].find(
        (name) => name in model.calls.at(-1).body,
      );
      const message = `Unsupported parameter: ${refused}.${refused === 'max_tokens' ? " Use 'max_completion_tokens' instead." : ''}`;
      return refused ? refuse(response, 400, [{ error: { message } }]) : { label: 'bug' };
    },
    { GEMINI_API_KEY: KEY },
  );
  await ask();
  await ask();
  expect(model.calls).toHaveLength(6);
});

describe('waiting', () => {
  test.each([
    ['in seconds', () => ({ 'retry-after': '1' }), {}],
    ['in milliseconds', () => ({ 'retry-after-ms': '1000' }), {}],
    ['as a date', () => ({ 'retry-after': new Date(Date.now() + 2_000).toUTCString() }), {}],
    [
      "in Gemini's error",
      () => ({}),
      [{ error: { message: 'Quota', details: [{ retryDelay: '1s' }] } }],
    ],
  ])('a Retry-After %s is honoured', async (_, headers, body) => {
    const { ask, model } = await asking({}, (_, response) =>
      model.calls.length === 1 ? refuse(response, 429, body, headers()) : { label: 'bug' },
    );
    await ask();
    expect(model.calls[1].at - model.calls[0].at).toBeGreaterThanOrEqual(1_000);
  });

  test('a long one holds for every process', async () => {
    const { ask, model, env } = await asking({}, (_, response) =>
      refuse(response, 429, {}, { 'retry-after': '3600' }),
    );
    await expect(ask()).rejects.toThrow(/429.*wait until/);
    expect((await runAside(['observe'], { env })).stderr).toContain('wait until');
    expect(model.calls).toHaveLength(1);
  });
});

test.each([
  [401, { error: { message: `Incorrect API key provided: ${KEY}` } }, /Check OPENAI_API_KEY/],
  [400, [{ error: { message: `API key not valid: ${KEY}` } }], /not valid.*Check OPENAI_API_KEY/],
  [404, { message: 'No such model' }, /No such model.*llmModel/],
  [429, { error: { message: 'Quota', code: 'insufficient_quota' } }, /credit/],
])(
  'a %i that no retry would mend says what to do, without the key',
  async (status, body, advice) => {
    const { memory, model, home } = await asking({ llm: 'openai' }, undefined, {
      OPENAI_API_KEY: KEY,
    });
    model.script.STUDY = (_, response) => refuse(response, status, body);
    const { failures } = await memory.observe();
    expect([model.calls.length, failures[0].error]).toEqual([1, expect.stringMatching(advice)]);
    expect(JSON.stringify(await memory.status()) + bytesUnder(home)).not.toContain(KEY);
  },
);

test.each([
  [{ llm: 'anthropic' }, /key is missing.*ANTHROPIC_API_KEY/],
  [{ llmModel: undefined }, /needs llmModel/],
  [{ llm: 'azure', llmBaseUrl: undefined }, /needs llmBaseUrl/],
  [{ llm: 'claude-cli', llmProgram: '/no/such/claude' }, /Cannot run.*llmProgram/],
  [
    { llmTokenCommand: 'echo "Please log in" >&2; exit 3' },
    /llmTokenCommand failed: Please log in/,
  ],
])('with %j the error names what is lacking', async (settings, advice) => {
  const { ask, model, memory } = await asking(settings, undefined, { ANTHROPIC_API_KEY: '' });
  await expect(ask()).rejects.toThrow(advice);
  expect([model.calls, (await memory.status()).llm.reason]).toEqual([
    [],
    expect.stringMatching(advice),
  ]);
});

test('a call that fails before it is sent says why, and costs nothing of the cap', async () => {
  const { ask, memory, home } = await asking();
  mkdirSync(join(home, '.env'));
  await expect(ask()).rejects.toThrow(/could not be called: EISDIR/);
  expect((await memory.status()).llm.today).toMatchObject({
    calls: 0,
    inputTokens: 0,
    outputTokens: 0,
  });
});

test('a token command is run once, and again when its token is refused', async () => {
  const script = join(scratchFolder(), 'token.cjs');
  writeFileSync(script, "console.log('A notice first.\\ntoken' + process.hrtime.bigint())");
  const { ask, model, home } = await asking(
    { llmTokenCommand: `"${process.execPath}" "${script}"` },
    (_, response) => (model.calls.length === 3 ? refuse(response, 401) : { label: 'bug' }),
  );
  for (let times = 0; times < 3; times++) await ask();
  const sent = model.calls.map(
    ({ headers }) => /^Bearer (token\d+)$/.exec(headers.authorization)[1],
  );
  expect(sent.map((token) => token === sent[0])).toEqual([true, true, true, false]);
  expect(bytesUnder(home)).not.toContain(sent[0]);
});

test('a program that is still answering ends with the server', async () => {
  const folder = scratchFolder();
  const [program, pidFile] = [join(folder, 'claude'), join(folder, 'pid')];
  writeFileSync(program, `#!/bin/sh\nsleep 600 &\necho $! > '${pidFile}'\nwait\n`, { mode: 0o755 });
  const { memory, env } = await withModel({}, { llm: 'claude-cli', llmProgram: program });
  await memory.say('Hello there.', '2026-01-01');
  const { child, exited } = spawnServer({ env });
  const pid = () => existsSync(pidFile) && Number(readFileSync(pidFile, 'utf8'));
  await expect.poll(pid, { timeout: 60_000 }).toBeTruthy();
  child.stdin.end();
  await exited;
  const state = () =>
    spawnSync('ps', ['-o', 'stat=', '-p', String(pid())], { encoding: 'utf8' }).stdout.trim();
  await expect.poll(state).toMatch(/^(?:Z.*)?$/);
  expect(await memory.status()).toMatchObject({ llm: { pending: 1 }, jobs: { failed: 0 } });
});

test('what a program adds to a request is kept free under the cap', async () => {
  const program = join(scratchFolder(), 'claude');
  const result = { type: 'result', result: '{"label":"bug"}', usage: { input_tokens: 7_000 } };
  writeFileSync(program, `#!/bin/sh\necho '${JSON.stringify(result)}'\n`, { mode: 0o755 });
  const { ask, memory } = await asking({
    llm: 'claude-cli',
    llmProgram: program,
    llmDailyTokens: 20_000,
  });
  await ask();
  await ask();
  await expect(ask()).rejects.toThrow(/Too little is left/);
  expect((await memory.status()).llm.today.inputTokens).toBe(14_000);
});

test('cross_encoder asks the language model, and falls back if that fails', async () => {
  const { memory, model } = await withModel({
    RERANK: (prompt) => ({
      scores: [{ text: Number(/\[(\d)\] Later/.exec(prompt)[1]), score: 9 }],
    }),
  });
  for (const text of ['The deploy key, the deploy key.', 'Later we spoke of a deploy.'])
    await memory.say(text);
  const search = () =>
    memory.search({ query: 'deploy key', scope: 'episodes', reranker: 'cross_encoder' });
  expect(await search()).toMatchObject({
    reranker: 'model',
    episodes: [{ content: 'Later we spoke of a deploy.' }, {}],
  });
  model.script.RERANK = 'No.';
  expect(await search()).toMatchObject({
    reranker: 'local',
    notice: expect.stringContaining('no answer'),
    episodes: { length: 2 },
  });
});
