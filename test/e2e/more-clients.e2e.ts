import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { realClientsWith } from './more-clients.js';

const count = (text, part) => text.split(part).length - 1;

describe.each(['gemini', 'qwen', 'copilot', 'opencode'])('%s', (name) => {
  test('shares rules, fixes and tools with Claude Code, and an import afterwards adds nothing', async () => {
    const { other, claude, threadlore, cwd } = await realClientsWith(name);
    const json = async (...words) => JSON.parse(await threadlore(...words, '--json'));
    await threadlore('init', '--claude-code', `--${name}`, '--yes');
    const check = (script, error) => {
      writeFileSync(
        join(cwd, `${script}.sh`),
        `test -x ${script}.flag || { echo "Error: ${error}" >&2; exit 3; }\n`,
      );
      writeFileSync(join(cwd, `${script}.flag`), '');
      const [run, fix, undo] = [
        `sh ${script}.sh`,
        `chmod +x ${script}.flag`,
        `chmod -x ${script}.flag`,
      ].map((command) => ({ command }));
      return { run, mend: [run, fix, run, undo] };
    };
    const one = check('one', 'the quokka socket refused us');
    const two = check('two', 'the wombat daemon is not running');

    await other('From now on, always run make verify-books before you commit.', one.mend);
    const inClaude = await claude('From now on, never edit the tariff tables by hand.', [
      one.run,
      ...two.mend,
    ]);
    expect(count(inClaude.first, 'verify-books before')).toBeGreaterThan(0);
    expect(inClaude.last).toMatch(/This error was met before.*chmod \+x one\.flag/);

    const { first, last } = await other('Good morning.', [
      two.run,
      { tool: 'memory_search', input: { query: 'tariff' } },
    ]);
    expect(first).toMatch(/never edit the tariff tables/i);
    expect(count(first, 'Rules and preferences:')).toBe(1);
    expect(last).toMatch(/This error was met before.*chmod \+x two\.flag/);
    expect(last).toMatch(/edges.*tariff tables/);

    // The hooks took in every turn, once, and nothing of our own came back in.
    const before = await json('status');
    expect(before).toMatchObject({ threads: 3, episodes: 16 });
    expect(await json('import')).toMatchObject({
      messages: 0,
      skipped: { broken: 0, unknown: 0 },
      warnings: [],
    });
    expect(
      JSON.stringify((await json('search', 'error met before notes rules')).episodes),
    ).not.toMatch(/threadlore|was met before/);
    expect(
      (await json('doctor')).checks.filter(
        ({ name, status }) => status !== 'ok' && name !== 'Codex',
      ),
    ).toEqual([]);
  });
});
