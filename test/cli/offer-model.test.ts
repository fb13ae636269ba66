import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { BIN, run } from '../support/processes.js';
import { NO_HUB, scratchFolder } from '../support/scratch.js';
import { claudeSession, save } from '../support/transcripts.js';
import { CAUSE, refundWork } from '../support/work.js';

const SCRIPT =
  process.platform === 'linux' &&
  spawnSync('sh', ['-c', 'command -v script'], { encoding: 'utf8' }).stdout.trim();
const OFFER = 'as the language model? [y/N]';
const FACT = 'The webhook handler acknowledges a refund before the ledger row is written.';

const at = (...path) => join(process.env.HOME, ...path);

/** A home with one session of history, and a PATH that holds only scripted programs. */
function machine(programs = ['claude']) {
  save(at('.claude', 'projects', 'app', 's.jsonl'), refundWork(claudeSession('s', at('app'))));
  const PATH = scratchFolder();
  const log = join(PATH, 'input.log');
  const answer = { facts: [{ text: FACT, quote: CAUSE, from: [2], kind: 'gotcha' }] };
  const source = `#!${process.execPath}
    const fs = require('node:fs');
    fs.appendFileSync(${JSON.stringify(log)}, fs.readFileSync(0));
    console.log(${JSON.stringify(JSON.stringify({ type: 'result', result: JSON.stringify(answer) }))});`;
  for (const program of programs) writeFileSync(join(PATH, program), source, { mode: 0o755 });
  const threadlore = (...args) => run(args, { env: { PATH } });

  /** Runs `init` at a terminal, agrees to the plan, and gives `reply` to the offer. */
  async function init(reply, flags = '', env = {}) {
    const command = `"$NODE" "$BIN" init --no-download ${flags}`;
    const child = spawn(SCRIPT, ['-qec', command, '/dev/null'], {
      env: { PATH, HOME: at(), HF_ENDPOINT: NO_HUB, NODE: process.execPath, BIN, ...env },
      cwd: at(),
    });
    onTestFinished(() => void child.kill());
    const replies = new Map([
      ['Go ahead? [Y/n]', 'y\n'],
      [OFFER, reply],
    ]);
    let screen = '';
    child.stdout.on('data', (chunk) => {
      screen += chunk;
      for (const [question, text] of replies)
        if (screen.includes(question) && replies.delete(question)) child.stdin.write(text);
    });
    const [status] = await once(child, 'close');
    expect(status, screen).toBe(0);
    return screen;
  }
  return {
    init,
    threadlore,
    llm: () => threadlore('status', '--json').json().llm,
    sent: () => (existsSync(log) ? readFileSync(log, 'utf8') : ''),
  };
}

describe.runIf(SCRIPT)('init offers a program on the PATH as the language model', () => {
  test('with the estimate, the cap and the way out, and a yes has it read the history', async () => {
    const { init, threadlore, llm, sent } = machine();
    const screen = await init('y\n');
    expect(screen).toMatch(
      /history of \d+ messages: \d+ calls, [\d,]+ tokens[^]*500,000 tokens a day[^]*config set llm none[^]*Use claude as/,
    );
    expect([llm(), sent()]).toMatchObject([{ state: 'on', provider: 'claude-cli' }, '']);
    expect(threadlore('observe').status).toBe(0);
    expect([llm().pending, sent()]).toEqual([0, expect.stringContaining(CAUSE)]);
    expect(threadlore('search', 'ledger row', '-p', '*', '--scope', 'edges').stdout).toContain(
      FACT,
    );

    threadlore('config', 'unset', 'llm');
    expect([await init('y\n'), llm().state]).toEqual([expect.not.stringContaining(OFFER), 'off']);
  });

  test.each([
    ['a no', 'n\n'],
    ['Enter', '\n'],
    ['Ctrl+C', '\x03'],
  ])('once: %s leaves it off for good', async (_, reply) => {
    const { init, threadlore, llm, sent } = machine();
    expect(await init(reply)).toMatch(/will not ask again.*config set llm claude-cli/);
    expect(await init('y\n')).not.toContain(OFFER);
    expect([llm(), sent()]).toMatchObject([{ state: 'off', pending: 0 }, '']);
    threadlore('uninstall', '--purge', '--yes');
    expect(existsSync(at('.threadlore'))).toBe(false);
  });

  test('but not with --yes, in a dry run or without a terminal, which leave the offer open', async () => {
    const { init, threadlore, llm } = machine();
    for (const flags of ['--dry-run', '--yes', '</dev/null', '2>/dev/null'])
      expect(await init('y\n', flags)).not.toContain('language model');
    expect(threadlore('init', '--no-download')).toMatchObject({ status: 0, stderr: '' });
    expect(llm().state).toBe('off');
    expect(await init('n\n')).toContain(OFFER);
  });

  test('but not where the model was chosen, even as none', async () => {
    const { init, threadlore } = machine();
    expect(await init('y\n', '', { THREADLORE_LLM: 'ollama' })).not.toContain(OFFER);
    expect(await init('y\n')).not.toContain(OFFER);
    threadlore('config', 'set', 'llm', 'none');
    expect(await init('y\n')).not.toContain(OFFER);
  });

  test('but not if there is none', async () => {
    expect(await machine([]).init('y\n')).not.toContain('language model');
  });

  test('of two, the one whose client is being set up, even with no history', async () => {
    const { init, llm } = machine(['claude', 'codex']);
    mkdirSync(at('.codex'));
    expect(await init('y\n', '--codex')).toMatch(/no history yet[^]*Use codex as/);
    expect(llm().provider).toBe('codex-cli');
  });
});
