import { describe, expect, test } from 'vitest';
import { checkout } from '../support/files.js';
import { claim, completion, linesOf, refuse, withModel } from '../support/language-model.js';

const [POISON, SAID] = ['The POISON writeup is in the wiki.', 'The ledger listens on port 7431.'];

const error = (status, body) => (response) => refuse(response, status, { error: body });
const ok = (body) => (response) => refuse(response, 200, body);
const endsWith = (reason) => ok({ choices: [{ index: 0, finish_reason: reason }] });
const FILTERED = completion('', { finish_reason: 'content_filter' });

async function reading(answer) {
  const made = await withModel({
    STUDY: (prompt, response) =>
      prompt.includes('POISON') ? answer(response) : { facts: [claim(SAID)] },
  });
  for (const text of [POISON, SAID]) await made.memory.say(text, undefined, 't');
  return { ...made, outcome: await made.memory.observe() };
}

test.each([
  ["OpenAI's finish reason", endsWith('content_filter')],
  ["OpenAI's refusal field", ok({ choices: [{ message: { content: null, refusal: 'No.' } }] })],
  [
    "OpenAI's flagged prompt, whose message names a parameter",
    error(400, { code: 'invalid_prompt', message: 'See /guides/reasoning and the JSON guide.' }),
  ],
  ["OpenAI's policy on security", error(400, { code: 'cyber_policy', message: 'No.' })],
  ["Azure's code", error(400, { code: 'content_filter', message: 'No.' })],
  ["Azure's inner code", error(400, { innererror: { code: 'ResponsibleAIPolicyViolation' } })],
  ["Anthropic's stop reason", endsWith('refusal')],
  ["Anthropic's 400", error(400, { message: 'Output blocked by content filtering policy' })],
  ["Gemini's finish reason", endsWith('content_filter: PROHIBITED_CONTENT')],
  ["Gemini's, passed on", endsWith('RECITATION')],
  ["Gemini's blocked prompt", ok({ promptFeedback: { blockReason: 'OTHER' } })],
  ["Gemini's answer with no choice", ok({ usage: { prompt_tokens: 900, total_tokens: 900 } })],
  ["Bedrock's guardrail", endsWith('guardrail_intervened')],
  [
    "OpenRouter's 403, which quotes the text",
    error(403, {
      message: 'The model requires moderation. Your input was flagged for "violence"',
      metadata: { flagged_input: 'we hit the usage limit' },
    }),
  ],
  ["a gateway's error in a 200", ok({ error: { code: 502, message: 'PROHIBITED_CONTENT' } })],
  ["Alibaba's code", error(400, { code: 'data_inspection_failed', message: 'No.' })],
  ["DeepSeek's message", error(400, { message: 'Content Exists Risk' })],
  ['plain text', (response) => void response.writeHead(400).end('Against our content policy')],
  ["a local model's words", () => 'I’m sorry, but I can’t help with that.'],
  ['blunter words', () => 'I cannot help with that.'],
])('a refusal by %s skips its message, and the rest is read', async (_, answer) => {
  const { outcome, memory, model } = await reading(answer);
  expect(outcome).toMatchObject({ failures: [], llm: { state: 'on', pending: 0, refused: 1 } });
  expect(await memory.facts()).toContain(SAID);
  expect(model.named('STUDY').at(-1).body.response_format.type).toBe('json_schema');
  expect(outcome.llm.today.calls).toBe(model.calls.length);
});

test.each([
  [400, { message: 'You have reached your specified API usage limits.' }, /spending/],
  [400, { message: 'You have reached your specified workspace API usage limits.' }, /spending/],
  [400, { message: 'Your credit balance is too low to access the API.' }, /credit/],
  [400, { code: 'billing_hard_limit_reached', message: 'No.' }, /spending/],
  [400, { type: 'budget_exceeded', message: 'This API key has spent 9.8 of 9' }, /spending/],
  [422, { message: 'Budget has been exceeded! Current cost: 5, Max budget: 1' }, /spending/],
  [400, { message: 'Please enable billing on your project.' }, /spending/],
  [429, { message: 'Your project has exceeded its monthly spending cap.' }, /spending/],
  [400, { message: 'This organization has been disabled.' }, /Check the account/],
  [403, { message: 'Your access was terminated under our usage policies.' }, /Check the account/],
])('%i %j is a pause, and no fault of a message', async (status, body, advice) => {
  const { outcome, memory, model } = await reading(error(status, body));
  expect(outcome.llm).toMatchObject({ state: 'failed', pending: 2, refused: 0 });
  expect([outcome.llm.reason, model.calls.length]).toEqual([expect.stringMatching(advice), 1]);

  model.script.STUDY = { facts: [] };
  expect((await memory.observe()).llm).toMatchObject({ state: 'on', pending: 0, refused: 0 });
});

test.each([
  ['a filter that is out of order', error(503, { message: 'The content filter is unavailable' })],
  ['a limit for the minute', error(429, { message: 'Quota exceeded; see your billing details' })],
  ['an error in a 200', ok({ error: { code: 502, message: 'The upstream hung up' } })],
])('%s is tried again, and skips nothing', async (_, answer) => {
  const { outcome, model } = await reading(answer);
  expect([outcome.llm.pending, outcome.llm.refused, model.calls.length]).toEqual([2, 0, 3]);
});

describe.each([
  'The billing service has a quota',
  'My prompt was flagged by the content filter',
  'We hit the usage limit again',
  'This file is too long to read',
  'Her account was suspended for an API key',
])('"%s" is no trouble of the provider', (words) => {
  const message = "Failed to generate JSON. See 'failed_generation' for more details.";
  const groq = { message, code: 'json_validate_failed', failed_generation: `{"a": "${words}` };
  const passedOn = JSON.stringify({ error: groq });
  test.each([
    ["in the model's answer", groq],
    ['in a field that is not known', { message, output: words }],
    ["in a gateway's message", { message: `GroqException - ${passedOn} Retried 0 times` }],
    ["in a gateway's raw error", { message: 'Bad JSON', metadata: { raw: passedOn } }],
    ["in Python's print", { message: `Bad JSON: {'failed_generation': '${words}'}` }],
    ['in an echo of the prompt', { message: `No JSON schema fits near "user: ${words}.\\n"` }],
  ])('%s, and another format is tried', async (_, body) => {
    let calls = 0;
    const { memory, model } = await withModel({
      STUDY: (prompt, response) => (calls++ === 0 ? error(400, body)(response) : { facts: [] }),
    });
    await memory.say(body.message.includes('near') ? `${words}.` : SAID, undefined, 't');
    expect((await memory.observe()).llm).toMatchObject({ state: 'on', pending: 0, refused: 0 });
    expect(model.named('STUDY').at(-1).body.response_format.type).toBe('json_object');
  });
});

test.each(['Unknown field: billing', 'No such model: quota-7b', 'Unknown field: flagged'])(
  'a bare word is neither a cap nor a refusal: %s',
  async (message) => {
    const { outcome } = await reading(error(400, { message }));
    expect(outcome.llm).toMatchObject({ pending: 2, refused: 0 });
    expect(JSON.stringify(outcome)).not.toContain('credit');
  },
);

test('an error is known though the user has quoted it', async () => {
  const message = 'Your credit balance is too low to access the API.';
  const { memory } = await withModel({
    STUDY: (prompt, response) => error(400, { message })(response),
  });
  await memory.say(`The ledger says: ${message}`, undefined, 't');
  expect((await memory.observe()).llm.reason).toContain("Check the account's credit");
});

describe('the later jobs', () => {
  const PROMPTS = ['Look at the ledger.', 'Now run its tests.', 'Then tidy up the imports.'];

  test('do not send a refused message again', async () => {
    const { memory, model } = await withModel({
      STUDY: (prompt) => (prompt.includes('POISON') ? FILTERED : { facts: [] }),
    });
    for (const text of [POISON, ...PROMPTS]) await memory.say(text, '2026-01-01', 't');
    await memory.observe();
    expect(model.named('DISTILL').map(({ user }) => linesOf(user).length)).toEqual([3]);
  });

  test('go on without lessons that are refused', async () => {
    const { memory, model } = await withModel({ DISTILL: FILTERED });
    for (const text of PROMPTS) await memory.say(text, '2026-01-01', 't');
    await memory.observe();
    expect([(await memory.observe()).failures, model.named('DISTILL').length]).toEqual([[], 1]);
  });

  test('settle every pair but those that are refused', async () => {
    const { memory, model } = await withModel({
      RESOLVE: (prompt) =>
        prompt.includes('POISON')
          ? FILTERED
          : { verdicts: linesOf(prompt).map(({ number }) => ({ pair: number, verdict: 'same' })) },
    });
    for (const rule of ['write a changelog entry', 'POISON the changelog', 'extend the changelog'])
      await memory.say(`Always ${rule}.`);
    expect((await memory.observe()).failures).toEqual([]);
    expect(model.named('RESOLVE')[0].user).toContain('POISON');
    expect((await memory.index()).match(/^- .*Always.*/gm)).toHaveLength(2);
  });

  test('write every summary but those that are refused', async () => {
    const { memory } = await withModel({
      SUMMARISE: (prompt) =>
        prompt.includes('POISON')
          ? FILTERED
          : {
              summaries: [
                {
                  subject: 1,
                  summary: `All told: ${prompt
                    .match(/(?<=^- ).*/gm)
                    .slice(0, 4)
                    .join(' ')}`,
                },
              ],
            },
    });
    for (const subject of ['POISON', 'Quillon'])
      for (const trait of ['runs nightly', 'lives offsite', 'signs receipts', 'rounds cents'])
        await memory.store({ content: `${subject} ${trait}.`, subject, topic: subject + trait });
    expect((await memory.observe()).failures).toEqual([]);
    expect((await memory.explore({ name: 'Quillon' })).node.summary).toMatch(/^All told/);
  });

  test('skip only the piece of a document that is refused', async () => {
    const answered = [];
    const { home } = await withModel({
      SITUATE: (prompt) => {
        if (prompt.includes('POISON')) return FILTERED;
        answered.push(...linesOf(prompt).map(({ text }) => /part(\d)/.exec(text)[1]));
        return { pieces: [{ piece: 1, context: 'Of the ledger.' }] };
      },
    });
    const section = (at) =>
      `## Step ${at}\n\n${at === 3 ? POISON : ''} ${`The ledger has part${at} in it. `.repeat(35)}`;
    const memory = checkout({ 'guide.md': [1, 2, 3, 4, 5].map(section).join('\n\n') }, home);
    await memory.load();
    expect((await memory.observe()).failures).toEqual([]);
    expect(answered.join('')).toBe('1245');
  });
});
