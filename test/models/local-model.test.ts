import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test, vi } from 'vitest';
import { claim, refuse, withModel } from '../support/language-model.js';
import { loopback } from '../support/models.js';
import { runAside } from '../support/processes.js';

const SAID = 'The ledger listens on port 7431.';
const ANSWER = { facts: [claim(SAID)] };

/** The other end of `movable-clock.js`. */
async function movableClock() {
  const server = createServer();
  const asked = once(server, 'request');
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return {
    env: {
      CLOCK_URL: `http://127.0.0.1:${server.address().port}`,
      NODE_OPTIONS: `--import ${new URL('../support/movable-clock.js', import.meta.url)}`,
    },
    async advance(minutes) {
      const [, waiting] = await asked;
      waiting.writeHead(200, { minutes }).end();
      const [, done] = await once(server, 'request');
      done.end();
    },
  };
}

test('Ollama is told not to think, unless it is too old to be told', async () => {
  const { memory, model } = await withModel(
    {
      STUDY: (_, response) =>
        model.calls.length === 1
          ? refuse(response, 400, { error: { message: 'invalid think value: "none"' } })
          : ANSWER,
    },
    { llm: 'ollama' },
  );
  await memory.say(SAID);
  expect((await memory.observe()).llm.pending).toBe(0);
  expect(model.named('STUDY').map(({ body }) => body.reasoning_effort)).toEqual([
    'none',
    undefined,
  ]);
});

test.each(['127.0.0.1', 'localhost'])('a model at %s is not reached by proxy', async (host) => {
  const proxy = await loopback(() => ({}));
  const connections = vi.fn((socket) => socket.destroy());
  proxy.server.on('connection', connections);
  const { memory, model, env } = await withModel({ STUDY: ANSWER });
  await memory.say(SAID);
  await runAside(['observe'], {
    env: {
      ...env,
      THREADLORE_LLM_BASE_URL: model.url.replace('127.0.0.1', host),
      HTTP_PROXY: proxy.url,
      NODE_USE_ENV_PROXY: '1',
    },
  });
  expect([await memory.facts(), connections.mock.calls]).toEqual([[SAID], []]);
});

test.each([
  [9, { state: 'on', pending: 0 }],
  [11, { state: 'failed', pending: 1, reason: expect.stringContaining('no answer in time') }],
])('a model that takes %i minutes is waited for, up to ten', async (minutes, status) => {
  const { memory, model, env } = await withModel({
    STUDY: async () => (await clock.advance(minutes), ANSWER),
  });
  const clock = await movableClock();
  await memory.say(SAID);
  await runAside(['observe'], { env: { ...env, ...clock.env } });
  expect([(await memory.status()).llm, model.named('STUDY').length]).toMatchObject([status, 1]);
});
