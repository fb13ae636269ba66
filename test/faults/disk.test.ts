import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { filler } from '../support/files.js';
import { BIN, connect, run } from '../support/processes.js';
import { scratchFolder } from '../support/scratch.js';

const PRIVATELY = ['--map-root-user', '--mount'];
const canMount = spawnSync('unshare', [...PRIVATELY, 'true']).status === 0;
const PROMPT = JSON.stringify({
  session_id: 's',
  hook_event_name: 'UserPromptSubmit',
  prompt: 'We use Vite.',
});

/** A small file system that only the processes started `under` it can see. */
async function smallDisk() {
  const folder = scratchFolder();
  const holder = spawn('unshare', [
    ...PRIVATELY,
    'sh',
    '-c',
    'mount -t tmpfs -o size=8m tmpfs "$0" && echo && cat',
    folder,
  ]);
  onTestFinished(() => void holder.stdin.end());
  await once(holder.stdout, 'data');
  const under = [
    'nsenter',
    '--target',
    `${holder.pid}`,
    '--user',
    '--mount',
    '--preserve-credentials',
  ];
  const env = { THREADLORE_HOME: join(folder, 'home'), THREADLORE_PROJECT: 'shop' };
  return {
    folder,
    store: join(folder, 'home', 'memory.db'),
    shell: (script) =>
      execFileSync(under[0], [...under.slice(1), 'sh', '-c', script, folder], {
        encoding: 'utf8',
        stdio: 'pipe',
      }),
    run: (args, more) => run(args, { under, env, ...more }),
    serve: () =>
      connect({ command: under[0], bin: [...under.slice(1), process.execPath, BIN], env }),
  };
}

describe.skipIf(!canMount)('on a real file system', () => {
  test('a full disk is named, loses nothing that was acknowledged, and is over when there is room again', async () => {
    const disk = await smallDisk();
    const { call } = await disk.serve();
    const add = (at) =>
      call('memory_add_messages', {
        messages: [{ role: 'user', content: `Message ${at}. ${filler(300)}` }],
      });
    const replies = [await add(0)];
    expect(disk.run(['export', join(disk.folder, 'kept.jsonl')]).status).toBe(0);
    const kept = disk.shell('cat "$0/kept.jsonl"');
    disk.shell('head -c 6m /dev/zero > "$0/ballast"');
    while (replies.at(-1).success) replies.push(await add(replies.length));
    disk.shell('cat /dev/zero >> "$0/ballast" || true');

    const full = expect.stringMatching(/disk is full/);
    expect(replies.pop().error).toMatchObject({ code: 'STORE_ERROR', message: full });
    expect(replies.length).toBeGreaterThan(2);
    expect((await call('memory_search', { query: 'pebble' })).episodes).not.toEqual([]);
    expect(disk.run(['store', filler(300)])).toMatchObject({ status: 1, stderr: full });
    expect(disk.run(['hook', 'claude-code'], { input: PROMPT })).toMatchObject({
      status: 0,
      stdout: '',
    });
    for (const [command, file] of [
      ['export', 'kept.jsonl'],
      ['backup', 'new.db'],
    ])
      expect(disk.run([command, join(disk.folder, file)])).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(/Cannot write.*room/),
      });
    expect([disk.shell('ls "$0"'), disk.shell('cat "$0/kept.jsonl"')]).toEqual([
      'ballast\nhome\nkept.jsonl\n',
      kept,
    ]);
    expect(disk.run(['backup', join(scratchFolder(), 'elsewhere.db')]).status).toBe(0);

    disk.shell('rm "$0/ballast"');
    replies.push(await add(0));
    for (const {
      messageUuids: [uuid],
    } of replies)
      expect((await call('memory_get_messages', { uuid })).messages).toHaveLength(1);
    expect(disk.run(['doctor']).stdout).toMatch(/ok +Store .* is sound and writable/);
  });

  test('a read-only folder is named, and its memory can be taken elsewhere', async () => {
    const disk = await smallDisk();
    disk.run(['store', 'We use Kafka.']);
    disk.shell('mount -o remount,ro "$0"');
    const cure = expect.stringMatching(/yours to write to.*threadlore restore/);
    expect(disk.run(['store', 'We use Vite.'])).toMatchObject({ status: 1, stderr: cure });
    expect(disk.run(['doctor'])).toMatchObject({ status: 1, stdout: cure });
    expect(disk.run(['hook', 'claude-code'], { input: PROMPT })).toMatchObject({
      status: 0,
      stdout: '',
    });
    const { call } = await disk.serve();
    expect((await call('memory_store', { content: 'We use Vite.' })).error).toMatchObject({
      code: 'STORE_ERROR',
      message: cure,
    });

    const env = { THREADLORE_HOME: scratchFolder() };
    expect(disk.run(['restore', disk.store], { env }).stdout).toContain(
      'Restored 0 threads, 1 episode and 1 fact.',
    );
    disk.shell('mount -o remount,rw "$0"');
    expect((await call('memory_search', { query: 'kafka' })).edges).toHaveLength(1);
  });
});
