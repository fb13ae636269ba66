import { execSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { controlled } from '../support/control.js';
import { run } from '../support/processes.js';
import { scratchFolder } from '../support/scratch.js';

/** Runs a line's last command in a shell that knows nothing of ours. */
function undo({ systemMessage }) {
  const { PATH, HOME } = process.env;
  const [, command] = /^.*(?:Undo|Forget it|Forget that session): (.*)$/.exec(systemMessage);
  return execSync(command, { env: { PATH, HOME }, cwd: HOME, encoding: 'utf8', stdio: 'pipe' });
}

test('a rule is announced once, and its undo outlasts the turn, an import and a rebuild', () => {
  const { session, cli } = controlled();
  const one = session();
  const prompt = 'From now on, always run make verify-books before you commit.';
  const told = one.fire('UserPromptSubmit', { prompt });
  expect(told).toEqual({
    systemMessage: expect.stringMatching(
      /^Threadlore learnt the rule "[^"]*always run make verify-books before you commit"\. Undo: .*forget [\da-f]{8}$/i,
    ),
  });
  expect(undo(told)).toContain('1 fact');
  one.write(one.user(prompt), one.assistant('Noted.'));
  expect(one.fire('Stop', { last_assistant_message: 'Noted.' })).toEqual({});
  cli('import');
  cli('rebuild');
  expect(cli('context').stdout).not.toContain('verify-books');
});

test('the undo still works after the turn, and a rule that is known gets no line', () => {
  const { session, cli } = controlled();
  const [told, atEnd] = session().turn('Never push to main.', 'Noted.');
  expect(atEnd).toEqual({});
  expect(JSON.stringify(session().turn('Never push to main.', 'Noted.'))).not.toContain('learnt');
  undo(told);
  expect(cli('status', '--json').json().facts).toBe(0);
});

test('what is learnt later in the turn is announced at its end, whichever process learnt it', () => {
  const { session, cli } = controlled();
  const one = session();
  expect(one.fire('UserPromptSubmit', { prompt: 'My editor is Helix.' })).toEqual({});
  cli('observe');
  expect(one.fire('Stop', {}).systemMessage).toMatch(/learnt the \w+ ".*editor is Helix"/);
  expect(one.fire('Stop', {})).toEqual({});
});

test('a recalled fact, task or fix is named, and its command deletes it', () => {
  const { session, cli } = controlled();
  cli('store', 'The staging database is called wombat-7.');
  const old = session();
  const failing = ['make books', 'Error: the ledger socket refused us', 2];
  old.turn(
    'Fix the refund export, which drops the currency column (PAY-481).',
    'Fixed the refund export: the currency column was dropped by the CSV writer.',
    undefined,
    old.edit('src/refunds.ts'),
    old.bash(...failing),
    old.bash('chmod +x ledger.sock'),
    old.bash('make books'),
  );
  const ask = (prompt) => session().fire('UserPromptSubmit', { prompt });
  expect(session().fire('SessionStart', {})).not.toHaveProperty('systemMessage');

  const fact = ask('What is the staging database called?');
  expect(fact.systemMessage).toMatch(/recalled the fact "The staging database is called wombat-7"/);
  undo(fact);
  expect(cli('context').stdout).not.toContain('wombat');

  const fix = session().fire('PostToolUseFailure', {
    tool_input: { command: failing[0] },
    error: failing[1],
  });
  expect(fix.systemMessage).toMatch(/recalled a fix for "Error: the ledger socket refused us"/);
  const task = ask('The refund export drops the currency column again, see PAY-481.');
  expect(task.systemMessage).toMatch(/recalled the work "Fix the refund export/);
  expect(task.hookSpecificOutput.additionalContext).not.toContain('Forget');
  expect(undo(task)).toContain('1 thread');
  expect(cli('threads').stdout).not.toContain(old.id.slice(0, 8));
});

test('stored text stays one line of text, and the command finds a home that the shell does not know', () => {
  const { cwd } = controlled();
  const home = scratchFolder("Zoë's memory");
  const prompt = 'Never push to \x1b[2Jmain\x07 or to \u202erelease\x9b.';
  const input = JSON.stringify({
    session_id: 's',
    cwd,
    hook_event_name: 'UserPromptSubmit',
    prompt,
  });
  const told = run(['hook', 'codex', '--home', home], { input }).json();
  expect(told.systemMessage).toContain('Never push');
  expect(told.systemMessage).not.toMatch(/[\p{Cc}\p{Cf}]/u);
  expect(undo(told)).toContain('1 fact');
});

test.each(['off', 'false'])('with notices set to %s, only the model is told', (value) => {
  const { session, cli } = controlled();
  cli('config', 'set', 'notices', value);
  expect(session().turn('Never push to the release branch.', 'Noted.')).toEqual([{}, {}]);
  const told = session().fire('UserPromptSubmit', { prompt: 'Push to the release branch.' });
  expect(Object.keys(told)).toEqual(['hookSpecificOutput']);
});
