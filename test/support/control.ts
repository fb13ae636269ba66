import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { scratchMemory } from './memory.js';
import { connect, run } from './processes.js';
import { repository, scratchFolder } from './scratch.js';
import { claudeSession, datedNow, save } from './transcripts.js';

export const OFF = { THREADLORE_OFF: '1' };

/** A checkout and the default home, with the built command, hook and server. */
export function controlled() {
  const home = join(process.env.HOME, '.threadlore');
  const cwd = repository(scratchFolder('shop'));
  const memory = scratchMemory({ home, project: cwd });
  const cli = (...args) => {
    const result = run(args, { cwd });
    expect(result.status, result.stderr).toBe(0);
    return result;
  };
  /** A session of Claude Code's. Each line is dated when it is written. */
  const session = (id = randomUUID(), earlier = []) => {
    const made = claudeSession(id, cwd);
    const path = join(process.env.HOME, '.claude', 'projects', 'shop', `${id}.jsonl`);
    const lines = earlier.map((line) => ({ ...line, sessionId: id }));
    const write = (...more) => {
      lines.push(...more.flat().map(datedNow));
      save(path, lines);
    };
    const fire = (hook_event_name, fields, env) => {
      const payload = { session_id: id, cwd, transcript_path: path, hook_event_name, ...fields };
      const { stdout } = run(['hook', 'claude-code'], { input: JSON.stringify(payload), env });
      return stdout ? JSON.parse(stdout) : {};
    };
    const turn = (prompt, reply, env, ...steps) => {
      const before = fire('UserPromptSubmit', { prompt, prompt_id: randomUUID() }, env);
      write(made.user(prompt), ...steps, made.assistant(reply));
      return [before, fire('Stop', { last_assistant_message: reply }, env)];
    };
    return { ...made, id, path, lines, write, fire, turn };
  };
  return {
    home,
    cwd,
    memory,
    cli,
    session,
    server: (options) => connect({ cwd, ...options }),
    /** All that an export has. */
    everything: (env) => {
      const file = join(scratchFolder(), 'all.jsonl');
      expect(run(['export', file], { env }).status).toBe(0);
      return readFileSync(file, 'utf8');
    },
  };
}
