import { expect, test } from 'vitest';
import { realClientsWith } from './more-clients.js';

const prompt = 'From now on, never look twice.';

test.each([
  ['opencode', { subagent_type: 'general' }],
  ['copilot', { agent_type: 'general-purpose', name: 'looker', mode: 'sync' }],
])(
  "%s gives a subagent the index once, and keeps it in its parent's thread",
  async (name, kind) => {
    const { other, threadlore, model } = await realClientsWith(name);
    const json = async (...words) => JSON.parse(await threadlore(...words, '--json'));
    await threadlore('init', `--${name}`, '--yes');
    await other('Look at the "big" ledger.', [
      { name: 'task', input: { description: 'Look', prompt, ...kind } },
    ]);

    const indexes = model.requests.map((body) =>
      JSON.stringify(body).match(/Notes recalled from/g),
    );
    expect(indexes.map((found) => found?.length)).toEqual([1, 1, 1]);
    const { threads } = await json('threads');
    expect(threads).toHaveLength(1);
    const { messages } = await json('show', threads[0].threadId);
    expect(
      messages.map(({ role, subagent, content }) => [role, Boolean(subagent), content]),
    ).toEqual([
      ['user', false, 'Look at the "big" ledger.'],
      ['user', true, prompt],
      ['assistant', true, 'Understood.'],
      ['tool', false, expect.stringMatching(/^task Look.*\nUnderstood\.$/)],
      ['assistant', false, 'Understood.'],
    ]);
  },
);
