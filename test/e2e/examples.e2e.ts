import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeFiles } from '../support/files.js';
import { PAGES } from '../support/manual.js';
import { ROOT, run } from '../support/processes.js';
import { scratchFolder } from '../support/scratch.js';

const OPENING = "import { openMemory } from 'threadlore';\n";

test("the examples in the manual and in the library's comments compile against its types and the real SDKs'", () => {
  const inPages = [...PAGES.values()].flatMap(
    (page) => page.match(/(?<=^```[jt]s\n).*?(?=^```)/gms) ?? [],
  );
  const inComments = ['index.ts', 'agents/claude.ts', 'agents/openai.ts']
    .flatMap(
      (file) =>
        readFileSync(join(ROOT, 'src', file), 'utf8').match(/(?<=@example\n).*?(?= \*\/)/gs) ?? [],
    )
    .map((example) => example.replace(/^ \* ?/gm, ''));
  const whole = (example) =>
    (example.includes("from 'threadlore';") ? '' : OPENING) +
    (example.includes('openMemory(') ? '' : 'const memory = await openMemory();\n') +
    example;
  const files = Object.fromEntries(
    [...inPages, ...inComments].map((example, at) => [`${at}.mts`, whole(example)]),
  );
  expect(Object.keys(files).length).toBeGreaterThan(6);

  const app = writeFiles(scratchFolder(), { ...files, 'node_modules/.keep': '' });
  const link = (name, target) => symlinkSync(target, join(app, 'node_modules', name), 'junction');
  link('threadlore', ROOT);
  for (const name of ['zod', '@types']) link(name, join(ROOT, 'node_modules', name));
  for (const name of ['@anthropic-ai', '@openai'])
    link(name, join(ROOT, 'test/e2e/clients/node_modules', name));
  const flags = [
    '--noEmit',
    '--strict',
    '--skipLibCheck',
    '--module',
    'nodenext',
    '--types',
    'node',
  ];
  const bin = join(ROOT, 'node_modules', 'typescript', 'bin', 'tsc');
  expect(run([...flags, ...Object.keys(files)], { bin, cwd: app })).toMatchObject({
    status: 0,
    stdout: '',
  });
});
