import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { runHook } from '../../src/hook.js';
import { Exclusions } from '../../src/operations/exclusions.js';
import { scratchMemory } from '../support/memory.js';
import { git, repository, scratchFolder } from '../support/scratch.js';
import { save } from '../support/transcripts.js';

function start() {
  const memory = scratchMemory();
  let sessions = 0;
  return {
    memory,
    exclude: (...exclude) => save(join(memory.home, 'config.json'), JSON.stringify({ exclude })),
    async captures(cwd) {
      const id = `s${++sessions}`;
      const event = { hook_event_name: 'UserPromptSubmit', session_id: id, cwd };
      await runHook(
        'claude-code',
        JSON.stringify({ ...event, prompt: `Walrus ${id}.` }),
        memory.home,
      );
      const { threads } = await memory.listThreads({ project: '*' });
      return threads.some(({ threadId }) => threadId === id);
    },
  };
}

function folder(...parts) {
  const path = join(process.env.HOME, ...parts);
  mkdirSync(path, { recursive: true });
  return path;
}

describe('an excluded project', () => {
  const remote = (name) => `git@example.com:o/${name}.git`;
  const clone = (name, of) => repository(folder(name), remote(of));

  test('keeps out a clone that gets a remote of its own, also once that is a project', async () => {
    const { memory, exclude, captures } = start();
    const clones = [clone('w1', 'payroll'), clone('w2', 'payroll')];
    for (const each of clones) expect(await captures(each)).toBe(true);
    exclude('payroll');
    git(clones[1], 'remote', 'set-url', 'origin', remote('payroll-v2'));
    expect(await captures(clones[1])).toBe(false);
    await memory.store({ content: 'The ledger is in Postgres.', project: clones[1] });
    expect(await captures(clones[1])).toBe(false);
    expect(await captures(clone('w3', 'payroll-v2'))).toBe(false);
    await memory.ingest({ path: save(join(clones[1], 'a.md'), 'A narwhal.') });
    expect(await memory.found('narwhal', { project: '*' })).toEqual([]);
    expect(await captures(clone('w4', 'shop'))).toBe(true);
  });

  test('keeps out a fresh clone of the remote that it had', async () => {
    const { exclude, captures } = start();
    const first = clone('w1', 'payroll');
    await captures(first);
    git(first, 'remote', 'set-url', 'origin', remote('wages'));
    await captures(first);
    exclude('payroll');
    expect(await captures(clone('w2', 'payroll'))).toBe(false);
  });

  test('keeps out a folder in it that has a memory of its own', async () => {
    const { exclude, captures } = start();
    const inner = folder('w1', 'notes');
    await captures(inner);
    clone('w1', 'payroll');
    exclude('payroll');
    expect(await captures(inner)).toBe(false);
  });

  test.each(['dotfiles', 'example.com/o/dotfiles'])(
    'in the home folder, %s, keeps out the plain folders under it',
    async (name) => {
      const { memory, exclude, captures } = start();
      clone('.', 'dotfiles');
      const nvim = folder('.config', 'nvim');
      expect(await captures(nvim)).toBe(true);
      exclude(name);
      expect([await captures(nvim), await captures(folder('.ssh'))]).toEqual([false, false]);
      await memory.ingest({ path: save(join(nvim, 'a.md'), 'A narwhal.') });
      expect(await memory.found('narwhal', { project: '*' })).toEqual([]);
      expect([await captures(clone('shop', 'shop')), await captures(scratchFolder())]).toEqual([
        true,
        true,
      ]);
    },
  );
});

describe('with a symbolic link', () => {
  const REAL = 'Box (Work) [1]';
  function link() {
    repository(folder(REAL));
    for (const name of ['client', 'other']) folder(REAL, name);
    symlinkSync(folder(REAL), join(process.env.HOME, 'link'));
  }

  test.each(['~/link/client', '~/link/cli*', '~/link/client/', `~/${REAL}/client`])(
    '%s holds by either way there',
    async (pattern) => {
      const { exclude, captures } = start();
      link();
      exclude(pattern);
      const exclusions = new Exclusions([pattern]);
      for (const way of [REAL, 'link']) {
        expect(await captures(folder(way, 'client'))).toBe(false);
        expect(await captures(folder(way, 'other'))).toBe(true);
        expect(exclusions.coversPath(`~/${way}/client/gone/a.md`)).toBe(true);
      }
    },
  );

  test('a file is excluded by what it links to, and a slug by where the link leads', () => {
    link();
    symlinkSync(save(join(folder(REAL), '.env'), ''), join(folder(), 'settings'));
    expect(new Exclusions(['.env']).coversPath(join(folder(), 'settings'))).toBe(true);
    expect(new Exclusions(['~/link']).mayCoverSlug('home-me-Box-Work-1')).toBe(true);
  });
});
