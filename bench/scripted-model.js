import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { countTokens } from 'gpt-tokenizer';

export const tokensOf = (text) => countTokens(text, { disallowedSpecial: new Set() });

/** A chat endpoint on loopback that notes each call's tokens, and the environment that has a home use it. */
export async function scriptedModel(home, answerTo) {
  const calls = [];
  const server = createServer(async (request, response) => {
    const body = await json(request);
    const [system, user] = body.messages.map(({ content }) => content);
    const content = JSON.stringify(answerTo(user, system));
    calls.push({
      sent: tokensOf(system + user + JSON.stringify(body.response_format)),
      answered: tokensOf(content),
    });
    response.setHeader('content-type', 'application/json');
    response.end(JSON.stringify({ choices: [{ message: { content } }] }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const env = {
    THREADLORE_HOME: home,
    THREADLORE_EMBEDDINGS: 'off',
    THREADLORE_LLM: 'openai-compatible',
    THREADLORE_LLM_MODEL: 'scripted',
    THREADLORE_LLM_BASE_URL: `http://127.0.0.1:${server.address().port}`,
    THREADLORE_LLM_DAILY_TOKENS: '100000000',
  };
  return { calls, env, close: () => server.close() };
}
