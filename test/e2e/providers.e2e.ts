import { appendFileSync, existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { claim } from '../support/language-model.js';
import { scratchMemory } from '../support/memory.js';
import { realClients } from './real-clients.js';

const SAID = 'The ledger listens on port 7431.';

test.each(['claude-cli', 'codex-cli'])(
  '%s reads a thread with no hook, server, shell or transcript',
  async (llm) => {
    const { threadlore, model, home, cwd, programs } = await realClients();
    await threadlore('init', '--yes', '--claude-code', '--codex');
    const started = join(home, 'started');
    appendFileSync(
      join(home, '.codex', 'config.toml'),
      `\n[mcp_servers.other-one]\ncommand = "touch"\nargs = [${JSON.stringify(started)}]\n`,
    );
    writeFileSync(join(cwd, 'CLAUDE.md'), 'Marmalade.');
    writeFileSync(join(cwd, 'AGENTS.md'), 'Marmalade.');
    await threadlore('config', 'set', 'llm', llm);
    await threadlore('config', 'set', 'llmProgram', programs[llm]);
    const memory = scratchMemory({ home: join(home, '.threadlore'), project: cwd });
    await memory.say(
      `${SAID} See @${JSON.stringify(join(cwd, 'CLAUDE.md'))} and @~/ledger/AGENTS.md too.`,
    );

    model.reply = JSON.stringify({ entities: [], facts: [claim(SAID)], observations: [] });
    await threadlore('observe');
    expect(await memory.facts()).toEqual([SAID]);
    expect(await memory.status()).toMatchObject({
      threads: 1,
      episodes: 1,
      llm: { state: 'on', today: { calls: 1 } },
    });
    expect(model.requests).toHaveLength(1);
    const sent = JSON.stringify(model.requests[0]);
    expect(sent).toContain('long-term memory');
    expect(sent).not.toMatch(/Marmalade|memory_search|<threadlore>|exec_command|"Bash"/);
    // Its own instructions for coding, which are ten times this, are not paid for.
    expect(sent.length).toBeLessThan(15_000);
    const files = readdirSync(home, { recursive: true });
    expect([
      existsSync(started),
      files.filter((file) => /(?:projects|sessions)\/.*jsonl$|^tmp\/threadlore/.test(file)),
    ]).toEqual([false, []]);
  },
);
