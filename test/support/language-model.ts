import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as prompts from '../../src/learn/model/prompts.js';
import { scratchMemory, tokens } from './memory.js';
import { loopback } from './models.js';
import { scratchFolder } from './scratch.js';

const NOTHING = {
  STUDY: { entities: [], facts: [], observations: [] },
  STUDY_WORK: { entities: [], facts: [], observations: [], lessons: [] },
  DISTILL: { lessons: [] },
  RESOLVE: { verdicts: [{ pair: 1, verdict: 'apart' }] },
  SUMMARISE: { summaries: [{ subject: 1, summary: 'Unsupported words.' }] },
  FIND_PATTERNS: { patterns: [] },
};

/** The numbered lines of a prompt. */
export const linesOf = (prompt) =>
  [...prompt.matchAll(/^\[(\d+)\] (.*)/gm)].map(([, number, text]) => ({
    number: Number(number),
    text,
  }));

export const completion = (content, more) => ({
  choices: [{ message: { content }, finish_reason: 'stop', ...more }],
});

/**
 * A chat endpoint on loopback. `script` has an answer for each prompt by its name: an object, a raw
 * text, or a function of the prompt and the response that returns one, or else writes the response.
 */
export async function scriptedChat(script = {}) {
  const calls = [];
  const { url } = await loopback(async ({ url: path, body, headers }, response) => {
    const [system, user] = body.messages.map(({ content }) => content);
    const name = Object.keys(prompts).find((key) => system.startsWith(prompts[key].system));
    calls.push({ name, system, user, body, headers, path, at: Date.now() });
    const given = script[name] ?? NOTHING[name];
    const answer = typeof given === 'function' ? await given(user, response) : given;
    if (answer === undefined || answer?.choices) return answer;
    return completion(
      typeof answer === 'string' || answer === null ? answer : JSON.stringify(answer),
    );
  });
  return {
    url,
    script,
    calls,
    named: (name) => calls.filter((call) => call.name === name),
    sent: () =>
      calls.reduce(
        (sum, { system, user, body }) =>
          sum + tokens(system + user + JSON.stringify(body.response_format ?? '')),
        0,
      ),
  };
}

export function refuse(response, status, body = {}, headers = {}) {
  response
    .writeHead(status, { 'content-type': 'application/json', ...headers })
    .end(JSON.stringify(body));
}

export function configure(home, settings) {
  writeFileSync(join(home, 'config.json'), JSON.stringify(settings));
}

/** A memory whose language model follows a script. */
export async function withModel(script, settings = {}) {
  const model = await scriptedChat(script);
  const home = scratchFolder();
  const on = { llm: 'openai-compatible', llmModel: 'scripted', llmBaseUrl: model.url, ...settings };
  configure(home, on);
  const env = { THREADLORE_HOME: home, THREADLORE_PROJECT: 'shop' };
  return { model, home, env, on, memory: scratchMemory({ home, project: 'shop' }) };
}

/** A claim that quotes its own text, unless told otherwise. */
export const claim = (text, more) => ({ text, quote: text, from: [1], kind: 'fact', ...more });
