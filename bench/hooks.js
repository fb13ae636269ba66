// How long hooks take on 100,000 messages, against starting Node.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openMemory } from 'threadlore';
import { threads } from './corpus.js';
import { median } from './measure.js';
import { BIN, scratchRoot, twoPlaces } from './scratch.js';

const MESSAGES = 100_000;
const RUNS = 31;

const root = scratchRoot();
const env = { HOME: root, THREADLORE_HOME: join(root, 'data') };
const memory = await openMemory({ home: env.THREADLORE_HOME, project: root });
const said = [];
for (const thread of threads(MESSAGES)) {
  await memory.addMessages(thread);
  said.push(thread.messages);
}
await memory.close();
execFileSync(process.execPath, [BIN, 'observe'], { cwd: root, env });

// Hooks run as clients run them, through the script that finds Node.
execFileSync(process.execPath, [BIN, 'init', '--claude-code', '--yes', '--no-download'], { env });
const settings = JSON.parse(readFileSync(join(root, '.claude', 'settings.json'), 'utf8'));
const [installed, ...words] = settings.hooks.Stop[0].hooks[0].command.split(' ');

const prompt = (text) => ({ hook_event_name: 'UserPromptSubmit', prompt: text });
const payloads = {
  'node -e 0': () => undefined,
  'session start': () => ({ hook_event_name: 'SessionStart', source: 'startup' }),
  'prompt: "continue"': () => prompt('continue'),
  'prompt: a sentence that matches': (run) => prompt(`Look again: ${said[run][2].content}`),
  'prompt: a request with "never" in it': (run) =>
    prompt(`It never ends: ${said[run + 200][2].content}`),
  'prompt: a new rule': (run) => prompt(`Never edit src/generated/part${run}.ts by hand.`),
  'prompt: a paste of 1,500 characters': (run) =>
    prompt(
      [1, 3, 5, 7]
        .map((at) => said[run + 100][at].content)
        .join('\n')
        .slice(0, 1500),
    ),
};

const samples = Object.fromEntries(Object.keys(payloads).map((name) => [name, []]));
// Taking turns spreads the machine's moods evenly.
for (let run = 0; run < RUNS; run++) {
  for (const [name, make] of Object.entries(payloads)) {
    const payload = make(run);
    const input = JSON.stringify({ session_id: `${name} ${run}`, cwd: root, ...payload });
    const started = performance.now();
    const output = payload
      ? execFileSync(installed, words, { env, input })
      : execFileSync(process.execPath, ['-e', '0'], { env });
    samples[name].push({ ms: performance.now() - started, spoke: output.length > 0 });
  }
}
const medianMs = (name) => median(samples[name].map(({ ms }) => ms));
console.table(
  Object.entries(samples).map(([name, runs]) => ({
    name,
    ms: Math.round(medianMs(name)),
    ratio: twoPlaces(medianMs(name) / medianMs('node -e 0')),
    [`spoke, of ${RUNS}`]: runs.filter(({ spoke }) => spoke).length,
  })),
);
