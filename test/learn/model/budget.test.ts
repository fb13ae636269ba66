import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import {
  claim,
  completion,
  configure,
  linesOf,
  refuse,
  withModel,
} from '../../support/language-model.js';
import { assistant, tokens, user } from '../../support/memory.js';
import { connect, runAside } from '../../support/processes.js';
import { bytesUnder } from '../../support/scratch.js';

const THINGS = 'ledger parser queue cache router exporter scheduler gateway indexer mailer'.split(
  ' ',
);
const TRAITS = 'retries sharding backups quotas tracing timeouts locales caching paging'.split(' ');
const PAST = '2026-01-05T10:00:00Z';

const sentence = (at) =>
  `The ${THINGS[at % 10]} handles ${TRAITS[at % 9]} through module m${at} on host h${at % 37}.`;
function conversation(count, sentences = 1, from = 0) {
  return Array.from({ length: count }, (_, at) =>
    (at % 2 ? assistant : user)(
      Array.from({ length: sentences }, (_, each) => sentence((from + at) * sentences + each)).join(
        ' ',
      ),
      PAST,
    ),
  );
}
const sizeOf = (messages) => messages.reduce((sum, { content }) => sum + tokens(content), 0);

/** A model that finds much, so that every later job has work. */
const notes = (prompt, every, length) =>
  linesOf(prompt)
    .filter((_, at) => at % every === 0)
    .map(({ number, text }) => ({
      category: 'noted',
      priority: 1,
      summary: text.slice(0, length).replace(/ \S*$/, ''),
      from: [number],
    }));
const EAGER = {
  STUDY: (prompt) => ({
    entities: THINGS.map((name) => ({ name, type: 'Service' })),
    facts: linesOf(prompt)
      .filter((_, at) => at % 4 === 0)
      .map(({ number, text }) =>
        claim(/The .*?\./.exec(text)?.[0], {
          from: [number],
          source: /The (\w+)/.exec(text)?.[1],
          relation: 'HANDLES',
        }),
      ),
    observations: notes(prompt, 1, 150),
  }),
  CONDENSE: (prompt) => ({ observations: notes(prompt, 3, 150) }),
};

describe('cost', () => {
  test('100 short messages, sent one by one to a running server, take at most 10 calls', async () => {
    const { model, env, memory } = await withModel(EAGER);
    const { call } = await connect({ env });
    for (const { role, content } of conversation(100))
      await call('memory_add_messages', { threadId: 't', messages: [{ role, content }] });
    await memory.observe();
    await memory.distill({ threadId: 't' });
    expect(model.calls.map(({ name }) => name)).toEqual([
      'STUDY',
      'RESOLVE',
      'SUMMARISE',
      'DISTILL',
    ]);
  });

  test.each([
    [100_000, 1],
    [100_000, 12],
  ])(
    'a thread of %i tokens, at %i sentences a message, sends at most 2.5 times that',
    async (size, sentences) => {
      const { model, memory } = await withModel(EAGER, { llmDailyTokens: 1e8 });
      let own = 0;
      for (let from = 0; own < size; from += 100) {
        const messages = conversation(100, sentences, from);
        own += sizeOf(messages);
        await memory.addMessages({ threadId: 't', messages });
      }
      expect(await memory.observe()).toMatchObject({ failures: [], llm: { pending: 0 } });
      expect(model.sent() / own).toBeGreaterThan(1);
      expect(model.sent() / own).toBeLessThanOrEqual(2.5);
      const { observer } = await memory.status();
      expect(observer.observationTokens).toBeLessThanOrEqual(own / 5);
    },
  );

  test('past 40,000 tokens of observations the model condenses the oldest, which keep their messages', async () => {
    const STUDY = (prompt) => ({ observations: notes(prompt, 1, 480) });
    const { model, memory } = await withModel({ ...EAGER, STUDY }, { llmDailyTokens: 1e8 });
    const { messageUuids } = await memory.addMessages({
      threadId: 't',
      messages: conversation(500, 36),
    });
    expect((await memory.observe()).failures).toEqual([]);
    expect(model.named('CONDENSE').length).toBeGreaterThan(0);
    expect((await memory.status()).observer.observationTokens).toBeLessThanOrEqual(40_000);
    const [oldest] = (await memory.search({ query: 'm0', scope: 'observations' })).observations;
    expect([oldest.summary.length <= 150, oldest.episodes]).toEqual([true, [messageUuids[0]]]);
  });

  test('200 edits to one big file cost nothing, and the file is still known', async () => {
    const file = conversation(1, 150)[0].content;
    const { model, memory } = await withModel(EAGER);
    const messages = Array.from({ length: 200 }, (_, at) => ({
      role: 'tool',
      content: `Edit ${at}\n${file}`,
      toolCall: { name: 'Edit', filesChanged: ['src/big.ts'] },
    }));
    await memory.addMessages({ threadId: 't', messages });
    expect((await memory.observe()).llm.pending).toBe(0);
    expect((await memory.getContext({ threadId: 't' })).context).toContain('src/big.ts');
    expect(model.calls).toEqual([]);
  });
});

describe('the cap', () => {
  test('stops several processes together, the rules carry on, and raising it lets the work go on', async () => {
    const { model, memory, env, home, on } = await withModel(EAGER, { llmDailyTokens: 40_000 });
    for (const threadId of ['a', 'b', 'c', 'd'])
      await memory.addMessages({ threadId, messages: conversation(100, 12) });
    const runs = await Promise.all([1, 2, 3].map(() => runAside(['observe'], { env })));
    expect(runs.map(({ status }) => status)).toEqual([0, 0, 0]);
    await memory.observe();
    const { llm } = await memory.status();
    expect(llm).toMatchObject({ state: 'capped', today: { calls: model.calls.length } });
    expect(llm.today.inputTokens + llm.today.outputTokens).toBeLessThanOrEqual(40_000);
    expect([model.sent() > 15_000, model.sent() <= 40_000, llm.pending > 0]).toEqual([
      true,
      true,
      true,
    ]);

    await memory.say('Never push to main.');
    expect(await memory.index()).toContain('Never push to main.');
    configure(home, { ...on, llmDailyTokens: 1e6 });
    expect((await memory.observe()).llm).toMatchObject({ state: 'on', pending: 0 });
  });

  test('of nothing allows no call', async () => {
    const { model, memory } = await withModel({}, { llmDailyTokens: 0 });
    await memory.say('Hello there.', undefined, 't');
    await memory.observe();
    await expect(memory.classify({ threadId: 't', labels: ['x'] })).rejects.toMatchObject({
      code: 'LIMIT_EXCEEDED',
      message: expect.stringContaining('llmDailyTokens'),
    });
    expect(model.calls).toEqual([]);
  });

  test("status counts calls, the provider's tokens, and their cost", async () => {
    const STUDY = {
      ...completion('{"facts": []}'),
      usage: { prompt_tokens: 2_000, completion_tokens: 100, total_tokens: 2_500 },
    };
    const { memory, env } = await withModel({ STUDY }, { llmPrice: '10,40' });
    await memory.say('Hello there.');
    await memory.observe();
    expect((await memory.status()).llm.today).toEqual({
      calls: 1,
      inputTokens: 2_000,
      outputTokens: 500,
      cost: 0.04,
    });
    expect((await runAside(['status'], { env })).stdout).toMatch(
      /Spent today +1 call, 2,500 tokens, about \$0\.04; the cap is 500,000 tokens/,
    );
  });
});

describe('consent', () => {
  test('keys and an endpoint turn nothing on', async () => {
    const { model, env, home, on } = await withModel();
    configure(home, { ...on, llm: undefined });
    const keys = {
      OPENAI_API_KEY: 'k',
      OPENAI_BASE_URL: model.url,
      ANTHROPIC_API_KEY: 'k',
      THREADLORE_LLM_API_KEY: 'k',
    };
    const { call } = await connect({ env: { ...env, ...keys }, args: ['--tools', 'all'] });
    await call('memory_add_messages', { threadId: 't', messages: conversation(600, 3) });
    await runAside(['observe'], { env: { ...env, ...keys } });
    expect(await call('memory_status')).toMatchObject({
      llm: { state: 'off', pending: 0 },
      jobs: { pending: 0 },
    });
    expect(model.calls).toEqual([]);
  });

  test('what a hook captures is read, and what an import brings is history', async () => {
    const { memory, env, home } = await withModel();
    const path = join(home, 'old.jsonl');
    const line = {
      type: 'user',
      uuid: 'u',
      sessionId: 'old',
      cwd: home,
      timestamp: new Date().toISOString(),
      message: { role: 'user', content: 'Imported words.' },
    };
    writeFileSync(path, `${JSON.stringify(line)}\n`);
    expect(await memory.ingest({ path })).toMatchObject({ messages: 1 });
    expect((await memory.status()).llm.pending).toBe(0);
    const input = JSON.stringify({
      hook_event_name: 'UserPromptSubmit',
      session_id: 'new',
      prompt: 'Live words.',
    });
    await runAside(['hook', 'claude-code'], { env, input });
    expect((await memory.status()).llm.pending).toBe(1);
  });

  test('history is read only on request, after an estimate', async () => {
    const { model, memory, env, home, on } = await withModel(EAGER);
    configure(home, {});
    await memory.addMessages({ threadId: 't', messages: conversation(200, 12) });
    configure(home, on);
    await memory.say('A new message in the old thread.', PAST, 't');
    await memory.observe();
    expect(model.calls.map((call) => call.user).join()).not.toContain('module');

    const before = model.sent();
    const { messages, estimate } = JSON.parse(
      (await runAside(['study', '--dry-run', '--json'], { env })).stdout,
    );
    expect(await runAside(['study'], { env })).toMatchObject({
      status: 2,
      stdout: expect.stringMatching(/200 messages in 1 thread\. Estimate: \d+ calls/),
      stderr: expect.stringContaining('--yes'),
    });
    expect([messages, model.sent()]).toEqual([200, before]);
    expect((await runAside(['study', '--yes'], { env })).stdout).toContain('Done.');
    expect(Math.abs(Math.log2((model.sent() - before) / estimate.inputTokens))).toBeLessThan(0.5);
    expect((await runAside(['study'], { env })).stdout).toContain('no history');
  });

  test.each(['none', 'mistyped'])(
    'setting it to %s stops a running process, and what waited stays',
    async (llm) => {
      const { model, memory, home } = await withModel();
      await memory.say('Hello there.');
      configure(home, { llm });
      expect((await memory.observe()).llm).toMatchObject({ state: 'off', pending: 1 });
      expect(model.calls).toEqual([]);
    },
  );
});

describe('when the model fails', () => {
  const SAID = 'The ledger listens on port 7431.';

  test('the text is searchable, the rules go on, status says why, and the work is done later', async () => {
    const { model, memory } = await withModel({
      STUDY: (_, response) => refuse(response, 503, { error: { message: 'Overloaded' } }),
    });
    for (const text of [SAID, 'Never push to main.']) await memory.say(text, PAST);
    await memory.observe();
    expect(model.calls).toHaveLength(3);
    expect(await memory.found('ledger')).toEqual([SAID]);
    expect(await memory.status()).toMatchObject({
      facts: 1,
      observations: 2,
      jobs: { failed: 1 },
      failures: [{ job: 'study', error: expect.stringContaining('503 Overloaded') }],
      llm: { state: 'failed', pending: 2, today: { inputTokens: 0 } },
    });
    model.script.STUDY = { facts: [claim(SAID)] };
    expect(await memory.observe()).toMatchObject({
      failures: [],
      llm: { state: 'on', pending: 0 },
    });
    expect(await memory.facts()).toContain(SAID);
  });

  test('for one thread only, the others get their turn', async () => {
    const STUDY = (prompt, response) =>
      prompt.includes('Poison') ? refuse(response, 500) : { facts: [] };
    const { memory } = await withModel({ STUDY });
    await memory.say(SAID, '2026-01-01');
    await memory.say('Poison.', '2026-01-02');
    await memory.observe();
    expect((await memory.observe()).llm.pending).toBe(1);
  });

  test('for one message that its filter stops, the rest are read, and status counts it', async () => {
    const STUDY = (prompt) =>
      prompt.includes('Poison')
        ? completion(null, { finish_reason: 'content_filter' })
        : { facts: [claim(SAID)] };
    const { memory } = await withModel({ STUDY });
    await memory.addMessages({
      messages: [...conversation(5), user('Poison.'), ...conversation(4), user(SAID)],
    });
    expect(await memory.observe()).toMatchObject({ failures: [], llm: { pending: 0, refused: 1 } });
    expect(await memory.facts()).toEqual([SAID]);
  });

  const GOOD = JSON.stringify({ entities: [], facts: [claim(SAID)], observations: [] });
  const SCHEMA = JSON.stringify({
    type: 'object',
    properties: { facts: { type: 'array', items: { type: 'object' } } },
    required: ['facts'],
  });

  test.each([
    ['fenced, between prose', `Here you are {as asked}:\n\`\`\`json\n${GOOD}\n\`\`\`\nIt's done.`],
    ['after its thoughts', `<think>{"facts": []}</think>${GOOD}`],
    ['inside the schema', `{"type": "object", "properties": ${GOOD}}`],
    ['with trailing commas', GOOD.replace(/]}$/, '],}')],
    [
      'one block 60 times, until it is cut off',
      completion(`${GOOD}\n`.repeat(60).slice(0, -30), { finish_reason: 'length' }),
    ],
    [
      'one item 60 times, beside a broken one',
      JSON.stringify({ facts: [...Array(60).fill(claim(SAID)), { text: 5 }] }),
    ],
  ])('a reply that is %s is repaired', async (_, STUDY) => {
    const { model, memory } = await withModel({ STUDY });
    await memory.say(SAID);
    await memory.observe();
    expect([await memory.facts(), model.named('STUDY').length]).toEqual([[SAID], 1]);
  });

  test.each([
    ['the schema itself', SCHEMA],
    ['cut off', GOOD.slice(0, -25)],
    ['null', () => null],
    ['the word null', 'null'],
    ['an empty object', '{}'],
    ['prose', 'The ledger seems to have a port.'],
    ['all broken items', '{"facts": ["the ledger"]}'],
    ['nested without end', '{"facts":'.repeat(50_000)],
  ])(
    'a reply that is %s is asked for again, and the cursor moves only on success',
    async (_, bad) => {
      const { model, memory } = await withModel({ STUDY: bad });
      await memory.say(SAID);
      expect(await memory.observe()).toMatchObject({
        failures: [{ job: 'study' }],
        llm: { pending: 1 },
      });
      expect(model.calls).toHaveLength(2);

      model.script.STUDY = (prompt) =>
        prompt.includes('could not be read') ? GOOD : typeof bad === 'string' ? bad : bad();
      vi.setSystemTime(Date.now() + 60_000);
      const { failures, llm } = await memory.observe().finally(() => vi.useRealTimers());
      expect([failures, llm.pending, await memory.facts()]).toEqual([[], 0, [SAID]]);
    },
  );

  test.each([
    [
      'its answer is cut off',
      () => completion('{"facts": [{"text": "The', { finish_reason: 'length' }),
    ],
    [
      'its context is too small',
      (response) =>
        refuse(response, 400, { error: { message: 'maximum context length is 4096 tokens' } }),
    ],
  ])(
    'when %s, the batch is halved until it fits, and each message is read once',
    async (_, tooLarge) => {
      const read = [];
      const { memory } = await withModel({
        STUDY: (prompt, response) =>
          tokens(prompt) > 2_500 ? tooLarge(response) : (read.push(prompt), { facts: [] }),
      });
      await memory.addMessages({ messages: conversation(60, 12) });
      expect(await memory.observe()).toMatchObject({ failures: [], llm: { pending: 0 } });
      expect(read.join().match(/module m\d+/g)).toEqual(
        Array.from({ length: 720 }, (_, at) => `module m${at}`),
      );
    },
  );

  test('no tool call or hook waits for it, and the server leaves without it', async () => {
    const { model, env, memory } = await withModel({ STUDY: () => new Promise(() => undefined) });
    const { call, client } = await connect({ env });
    await call('memory_add_messages', { threadId: 't', messages: conversation(100, 12) });
    await expect.poll(() => model.calls.length, { timeout: 60_000 }).toBe(1);
    // The model never answers, so each of these would never return.
    await call('memory_add_messages', {
      threadId: 't',
      messages: [user(SAID)],
      returnContext: true,
    });
    await call('memory_store', { content: 'Never push to main.' });
    expect((await call('memory_search', { query: 'port 7431' })).episodes[0].content).toBe(SAID);
    const input = JSON.stringify({
      hook_event_name: 'UserPromptSubmit',
      session_id: 's',
      prompt: 'What about the mailer?',
    });
    await runAside(['hook', 'claude-code'], { env, input });
    await client.close();

    model.script.STUDY = undefined;
    expect((await memory.status()).llm.pending).toBe(102);
    expect(await memory.observe()).toMatchObject({ failures: [], llm: { pending: 0 } });
  });

  test('no secret reaches the model, and none that it sends back reaches a file', async () => {
    const secret = `ghp_${'a1B2'.repeat(9)}`;
    const STUDY = { observations: [{ summary: `The token is ${secret}`, from: [1] }] };
    const { model, memory, home } = await withModel({ STUDY, CLASSIFY: { label: 'x' } });
    await memory.say(`The token is ${secret}`, undefined, 't');
    await memory.observe();
    await memory.classify({ threadId: 't', labels: ['x'], instruction: `Use ${secret}` });
    expect(model.calls).toHaveLength(2);
    expect((JSON.stringify(model.calls) + bytesUnder(home)).toLowerCase()).not.toContain(
      secret.toLowerCase(),
    );
  });
});
