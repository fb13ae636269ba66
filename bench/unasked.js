// How often the prompt hook speaks, for bug reports that have earlier work behind them and for other prompts.
// Usage: npm run bench:unasked -- SWE_FOLDER LOCOMO_JSON, where SWE_FOLDER holds sessions/ and queries.json.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { BIN, scratchRoot } from './scratch.js';

const STEERING = [
  'continue',
  'yes',
  'commit this',
  'run the tests',
  'ok thanks',
  'go ahead',
  'fix it',
  'looks good, push it',
  'try again',
  'no, revert that',
  'why did that fail?',
  'is it done?',
];

const [swe, locomo] = process.argv.slice(2);
if (!locomo) throw new Error('Give both sets: npm run bench:unasked -- SWE_FOLDER LOCOMO_JSON');
const read = (path) => JSON.parse(readFileSync(path, 'utf8'));
const root = scratchRoot();
const env = { HOME: root, THREADLORE_PROJECT: 'all' };
execFileSync(process.execPath, [BIN, 'import', join(swe, 'sessions')], { env });

let session = 0;
function ask(prompt) {
  const input = JSON.stringify({
    session_id: `s${session++}`,
    hook_event_name: 'UserPromptSubmit',
    prompt,
  });
  // Excluded, the prompts are answered but not stored, so none can answer another.
  return execFileSync(process.execPath, [BIN, 'hook', 'claude-code'], {
    env: { ...env, THREADLORE_EXCLUDE: 'all' },
    input,
    encoding: 'utf8',
  });
}

const row = (name, outcomes) => ({
  name,
  of: outcomes.length,
  percent: Number(((100 * outcomes.filter(Boolean).length) / outcomes.length).toFixed(1)),
});
const reports = read(join(swe, 'queries.json')).map(({ query, threads }) => ({
  threads,
  said: ask(query),
}));
console.table([
  row(
    'speaks for a linked bug report',
    reports.map(({ said }) => said),
  ),
  row(
    'names the linked thread',
    reports.map(({ said, threads }) => threads.some((id) => said.includes(id.slice(0, 8)))),
  ),
  row(
    'speaks for a LoCoMo question',
    read(locomo).flatMap(({ qa }) => qa.map(({ question }) => ask(question))),
  ),
  row('speaks for "continue" and its like', STEERING.map(ask)),
]);
