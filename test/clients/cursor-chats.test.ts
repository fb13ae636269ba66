import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { cursorDatabase } from '../../src/clients/cursor/paths.js';
import { runHook } from '../../src/hook.js';
import { openDatabase } from '../../src/store/sqlite/index.js';
import { integrityOf } from '../support/contents.js';
import {
  agentTranscript,
  chat,
  editorDatabase,
  header,
  slugOf,
  workspace,
} from '../support/cursor.js';
import { scratchMemory } from '../support/memory.js';
import { bytesUnder, repository, scratchFolder } from '../support/scratch.js';
import { save, spoken } from '../support/transcripts.js';

const RULE = 'Never push to quokka.';
const url = (path) => pathToFileURL(path).href;
const uri = (path) => ({ scheme: 'file', path, fsPath: path, external: url(path) });
const inFolder = (path) => ({ workspaceIdentifier: { id: 'w', uri: uri(path) } });
const hex = (text) => Buffer.from(text).toString('hex');

function memoryWithout(...exclude) {
  const memory = scratchMemory();
  save(join(memory.home, 'config.json'), JSON.stringify({ exclude }));
  return memory;
}

/** Imports the history, and gives each thread's project. */
async function imported(memory = memoryWithout()) {
  expect((await memory.ingest()).problems).toEqual([]);
  await memory.observe();
  const { threads } = await memory.listThreads({ project: '*' });
  return Object.fromEntries(threads.map(({ threadId, project }) => [threadId, project]));
}

const factsIn = async (memory, project) =>
  (await memory.getUserSummary({ project })).facts.map(({ fact }) => fact).sort();

/** With comments and a trailing comma, as the editor allows. */
function workspaceFile(path, ...folders) {
  return save(path, `{ // Ours\n "folders": ${JSON.stringify(folders)}, }`);
}

const fire = (memory, hook_event_name, fields) =>
  runHook(
    'cursor',
    JSON.stringify({ conversation_id: 'c', hook_event_name, ...fields }),
    memory.home,
  );

describe('a chat goes to its own project, and stays out if that is excluded', () => {
  const listed = (description) => {
    workspace('w', description);
    header('c', {}, { workspaceId: 'w' });
  };
  const inOldWorkspace = (rows) => (folder) => workspace('w', { folder: url(folder) }, rows);
  const file = (folder) => join(folder, '..', 'all.code-workspace');

  test.each(
    Object.entries({
      'the table': (folder) => header('c', inFolder(folder)),
      'the key': (folder) =>
        editorDatabase({
          'composer.composerHeaders': { allComposers: [{ composerId: 'c', ...inFolder(folder) }] },
        }),
      'the key, beside a table that lacks it': (folder) => {
        header('other', {});
        editorDatabase({
          'composer.composerHeaders': { allComposers: [{ composerId: 'c', ...inFolder(folder) }] },
        });
      },
      "a workspace's id": (folder) => listed({ folder: url(folder) }),
      'a broken header with an id': (folder) => {
        workspace('w', { folder: url(folder) });
        header('c', '{"workspaceIden', { workspaceId: 'w' });
      },
      'an encoded URI alone': (folder) =>
        header('c', { workspaceIdentifier: { uri: { external: url(folder) } } }),
      'an SSH host': (folder) =>
        header('c', {
          workspaceIdentifier: {
            uri: { scheme: 'vscode-remote', authority: 'ssh-remote+box', path: folder },
          },
        }),
      WSL: (folder) => listed({ folder: `vscode-remote://wsl%2Bubuntu${encodeURI(folder)}` }),
      "Windows' name for WSL": (folder) =>
        listed({ folder: `file://wsl.localhost/Ubuntu${encodeURI(folder)}` }),
      'a dev container': (folder) =>
        listed({ folder: `vscode-remote://dev-container%2B${hex(folder)}/workspaces/x` }),
      'a dev container with settings': (folder) =>
        listed({
          folder: `vscode-remote://dev-container%2B${hex(JSON.stringify({ hostPath: folder }))}/x`,
        }),
      'a multi-root workspace': (folder) => {
        workspaceFile(file(folder), { path: 'café 100%' }, { path: 'other' });
        header('c', { workspaceIdentifier: { id: 'w', configPath: uri(file(folder)) } });
      },
      'a multi-root workspace of URIs': (folder) =>
        listed({ workspace: url(workspaceFile(file(folder), { uri: url(folder) })) }),
      'a deleted worktree': (folder) =>
        header('c', { ...inFolder('/gone/abc'), agentLocation: { sourceRepoRootPath: folder } }),
      'a repository tracked from a deleted worktree': (folder) =>
        header('c', {
          ...inFolder('/gone/abc'),
          trackedGitRepos: [{ repoPath: '/gone/abc' }, { repoPath: folder }],
        }),
      'a tracked repository': (folder) => header('c', { trackedGitRepos: [{ repoPath: folder }] }),
      "an old workspace's list": inOldWorkspace({
        'composer.composerData': { allComposers: [{ composerId: 'c' }] },
      }),
      'an open tab': inOldWorkspace({ 'composer.composerData': { selectedComposerIds: ['c'] } }),
      'a pane': inOldWorkspace({
        'workbench.panel.composerChatViewPane.p': { 'workbench.panel.aichat.view.c': {} },
      }),
    }),
  )('by %s', async (_, list) => {
    const folder = repository(scratchFolder('café 100%'), 'git@example.com:acme/shop.git');
    chat('c', [RULE]);
    list(folder);
    const memory = memoryWithout('unrelated', '.env*');
    expect(await imported(memory)).toEqual({ c: 'shop' });
    expect(await factsIn(memory, folder)).toEqual([RULE]);
    for (const excluded of [folder, join(folder, '..'), 'shop', 'example.com/acme/shop']) {
      const without = memoryWithout(excluded);
      expect(await imported(without)).toEqual({});
      expect(bytesUnder(without.home)).not.toContain('quokka');
    }
  });

  test.each([
    ['vscode-remote://ssh-remote%2Bbox/home/dev/work/shop', '~/work/shop'],
    ['vscode-remote://ssh-remote%2Bbox/srv/my%20work/shop', '/srv/my work'],
    ['vscode-remote://wsl%2BUbuntu/mnt/c/work/shop', 'C:/work'],
    ['file:///c%3A/work/shop', '/mnt/c/work'],
    ['file:///srv/100%/shop', '/srv/100%'],
  ])('%s is excluded by %s', async (folder, excluded) => {
    chat('c', [RULE]);
    listed({ folder });
    expect(await imported(memoryWithout('/srv/other'))).toEqual({ c: 'shop' });
    expect(await imported(memoryWithout(excluded))).toEqual({});
  });
});

test('a tracked repository excludes a chat, but does not take it from a folder that exists', async () => {
  const [shop, secret] = [scratchFolder('shop'), scratchFolder('secret')];
  chat('c', [RULE]);
  header('c', { ...inFolder(shop), trackedGitRepos: [{ repoPath: secret }] });
  expect(await imported()).toEqual({ c: 'shop' });
  expect(await imported(memoryWithout(secret))).toEqual({});
});

test('any folder of a multi-root workspace excludes it, in the database, transcripts and hooks', async () => {
  const [shop, secret] = [scratchFolder('shop'), scratchFolder('secret')];
  const file = workspaceFile(join(shop, 'all.code-workspace'), { path: '.' }, { path: secret });
  chat('listed', [RULE]);
  header('listed', { workspaceIdentifier: { configPath: uri(file) } });
  agentTranscript(shop, 'listed', RULE);
  agentTranscript(file, 'unlisted', RULE);
  expect(await imported()).toEqual({ listed: 'shop', unlisted: 'shop' });

  const memory = memoryWithout(secret);
  expect(await imported(memory)).toEqual({});
  const fields = { workspace_roots: [shop, secret], prompt: RULE };
  const transcript_path = agentTranscript(shop, 'c', RULE);
  await fire(memory, 'beforeSubmitPrompt', fields);
  await fire(memory, 'stop', { ...fields, transcript_path });
  expect(bytesUnder(memory.home)).not.toContain('quokka');
  await fire(memory, 'stop', { workspace_roots: [shop], transcript_path });
  expect(await factsIn(memory, shop)).toEqual([RULE]);
});

describe('where the folder is in doubt', () => {
  test('a chat stays out while anything is excluded, unless its window had no folder', async () => {
    for (const id of ['unlisted', 'remote', 'empty']) chat(id, [RULE]);
    workspace('r', { workspace: 'vscode-remote://ssh-remote%2Bbox/srv/all.code-workspace' });
    header('remote', {}, { workspaceId: 'r' });
    header('empty', { workspaceIdentifier: { id: 'empty-window' } });
    agentTranscript('/gone/all.code-workspace', 'gone', RULE);
    expect(Object.values(await imported())).toEqual(Array(4).fill('cursor-chats'));

    const memory = memoryWithout('secret');
    expect(await imported(memory)).toEqual({ empty: 'cursor-chats' });
    header('unlisted', inFolder(scratchFolder('shop')));
    expect(await imported(memory)).toEqual({ empty: 'cursor-chats', unlisted: 'shop' });
  });

  test("a deleted folder's transcript stays out if its name could be an excluded one's", async () => {
    agentTranscript('/gone/clients/big.bank', 'c', RULE);
    for (const excluded of ['/gone/clients', 'big.bank', 'big*', '/gone/clients/**', '银行'])
      expect(await imported(memoryWithout(excluded))).toEqual({});
    expect(await imported(memoryWithout('~/work/secret', '.env*'))).toEqual({
      c: 'gone-clients-big-bank',
    });
  });

  test.each([
    ['a/b', 'a-b'],
    ['a-b', 'a/b'],
    ['work/银行', 'work'],
    ['银行/app', 'app'],
  ])('a transcript of %s is not taken for one of %s', async (secret, twin) => {
    const root = scratchFolder();
    for (const name of [secret, twin]) mkdirSync(join(root, name), { recursive: true });
    agentTranscript(join(root, secret), 'c', RULE);
    expect(await imported(memoryWithout(join(root, secret)))).toEqual({});
  });

  test('hooks and transcripts do without a database that is damaged', async () => {
    const memory = memoryWithout();
    save(cursorDatabase(), 'SQLite format 3\0 and no more');
    await fire(memory, 'beforeSubmitPrompt', { workspace_roots: [memory.project], prompt: RULE });
    await memory.ingest({ path: agentTranscript(memory.project, 'd', 'Never use floats.') });
    await memory.observe();
    expect(await memory.facts()).toEqual([RULE, 'Never use floats.']);
  });

  test('a hook of a window with no folder uses cursor-chats', async () => {
    const memory = memoryWithout();
    await fire(memory, 'beforeSubmitPrompt', { workspace_roots: [], prompt: RULE });
    expect(await imported(memory)).toEqual({ c: 'cursor-chats' });
  });
});

describe("a subagent's prompt", () => {
  const ORDER = 'Never modify any files.';
  const subagentInfo = { parentComposerId: 'parent' };
  function family(data = {}) {
    const memory = memoryWithout();
    chat('parent', [RULE], { ...inFolder(memory.project), ...data });
    return memory;
  }

  test.each([
    ['the table', 'c', {}, {}, (at) => header('c', inFolder(at), { isSubagent: 1 })],
    ['its header', 'c', {}, {}, () => header('c', { subagentInfo })],
    ['its data', 'c', {}, { subagentInfo }, () => {}],
    ['its parent', 'c', { subagentComposerIds: ['c'] }, {}, () => {}],
    ['its id', 'task-1', {}, {}, (at) => header('task-1', inFolder(at))],
  ])(
    'makes no rule, and is not the work to resume, when %s tells',
    async (_, id, parents, own, list) => {
      const memory = family(parents);
      chat(id, [ORDER, 'I read the ledger.'], own);
      list(memory.project);
      expect(await imported(memory)).toEqual({ parent: 'app', [id]: 'app' });
      expect(await memory.facts()).toEqual([RULE]);
      expect(await memory.index()).not.toMatch(/modify/);
      expect(await memory.found('ledger')).toContain('I read the ledger.');
      expect(await imported(memoryWithout(memory.project))).toEqual({});
    },
  );

  test('makes none by hook, and is kept once', async () => {
    const memory = family();
    chat('c', [ORDER]);
    header('c', { subagentInfo }, { isSubagent: 1 });
    await fire(memory, 'beforeSubmitPrompt', { workspace_roots: [memory.project], prompt: ORDER });
    expect(await memory.facts()).toEqual([]);
    await imported(memory);
    expect(await memory.found('modify')).toEqual([ORDER]);
  });

  test('makes none by a hook whose transcript is among the subagents', async () => {
    const memory = family();
    const transcript_path = agentTranscript(memory.project, 'parent/subagents/c', ORDER);
    const fields = { workspace_roots: [memory.project], prompt: ORDER, transcript_path };
    await fire(memory, 'beforeSubmitPrompt', fields);
    expect([await spoken(memory, 'c'), await memory.facts()]).toEqual([[`user: ${ORDER}`], []]);
  });

  test("that a hook took for the user's loses its rule when the turn ends", async () => {
    const memory = family();
    chat('c', [ORDER], { subagentInfo });
    const fields = { workspace_roots: [memory.project], prompt: ORDER };
    await fire(memory, 'beforeSubmitPrompt', fields);
    expect(await memory.facts()).toEqual([ORDER]);
    const transcript_path = agentTranscript(memory.project, 'c', ORDER);
    await fire(memory, 'stop', { ...fields, transcript_path });
    expect([await spoken(memory, 'c'), await memory.facts()]).toEqual([[`user: ${ORDER}`], []]);
  });

  test("is kept once if its transcript is in its parent's thread", async () => {
    const memory = family();
    chat('c', [ORDER], { subagentInfo });
    await memory.ingest({ path: agentTranscript(memory.project, 'parent/subagents/c', ORDER) });
    expect(await imported(memory)).toEqual({ parent: 'app' });
    expect(await memory.found('modify')).toEqual([ORDER]);
  });

  test("is the user's when several models answer it", async () => {
    const memory = family();
    chat('c', [ORDER], { subagentInfo, isBestOfNSubcomposer: true });
    await imported(memory);
    expect(await memory.facts()).toEqual([ORDER, RULE]);
  });

  test("that is its own parent's parent ends no import", async () => {
    chat('parent', [ORDER], { subagentInfo: { parentComposerId: 'c' } });
    chat('c', [ORDER], { subagentInfo });
    expect(await imported()).toEqual({ parent: 'cursor-chats', c: 'cursor-chats' });
  });
});

describe('what was stored before its folder was known', () => {
  const OTHER = 'Always write prices in cents.';
  async function misfiled() {
    const memory = memoryWithout();
    chat('c', [RULE, 'Understood.', OTHER]);
    chat('stays', [RULE]);
    expect(await imported(memory)).toEqual({ c: 'cursor-chats', stays: 'cursor-chats' });
    header('c', inFolder(memory.project));
    return memory;
  }
  const uuidOf = async (memory, text) =>
    (await memory.getUserSummary({ project: 'cursor-chats' })).facts.find(
      ({ fact }) => fact === text,
    ).uuid;

  test('moves with its facts, and leaves the others theirs', async () => {
    const memory = await misfiled();
    const before = await spoken(memory, 'c');
    expect(await memory.index({ project: 'cursor-chats' })).toContain(OTHER);
    expect(await imported(memory)).toEqual({ c: 'app', stays: 'cursor-chats' });
    expect(await spoken(memory, 'c')).toEqual(before);
    expect(await memory.facts()).toEqual([OTHER, RULE]);
    expect(await memory.found('cents')).toContain(OTHER);
    expect(await factsIn(memory, 'cursor-chats')).toEqual([RULE]);
    expect(await memory.index({ project: 'cursor-chats' })).not.toContain('cents');
    expect(integrityOf(memory.home)).toEqual(['ok']);
  });

  test('does not bring a forgotten fact back', async () => {
    const memory = await misfiled();
    await memory.forget({ uuids: [await uuidOf(memory, OTHER)] });
    expect(await imported(memory)).toMatchObject({ c: 'app' });
    expect(await memory.facts()).toEqual([RULE]);
  });

  test('takes a pinned fact along', async () => {
    const memory = await misfiled();
    const db = openDatabase(join(memory.home, 'memory.db'));
    db.prepare('UPDATE facts SET pinned_at = 1 WHERE text = ?').run(OTHER);
    db.close();
    expect(await imported(memory)).toMatchObject({ c: 'app' });
    expect(await memory.index()).toContain(`Pinned:\n- ${OTHER}`);
  });

  test('is neither moved nor deleted if its folder is excluded', async () => {
    const memory = await misfiled();
    writeFileSync(join(memory.home, 'config.json'), JSON.stringify({ exclude: [memory.project] }));
    expect(await imported(memory)).toMatchObject({ c: 'cursor-chats' });
  });

  test('stays where the user put it', async () => {
    const memory = memoryWithout();
    chat('c', [RULE]);
    await memory.ingest({ project: 'notes' });
    header('c', inFolder(memory.project));
    expect(await imported(memory)).toEqual({ c: 'notes' });
  });

  test("loses the rule that a subagent's prompt made", async () => {
    const memory = await misfiled();
    header('stays', inFolder(scratchFolder('shop')), { isSubagent: 1 });
    expect(await imported(memory)).toEqual({ c: 'app', stays: 'shop' });
    for (const project of ['shop', 'cursor-chats'])
      expect(await factsIn(memory, project)).toEqual([]);
  });

  test("leaves the project that bears Cursor's name for its folder", async () => {
    const [memory, folder] = [memoryWithout(), scratchFolder('shop')];
    rmSync(folder, { recursive: true });
    const path = agentTranscript(folder, 'c', RULE);
    expect(await imported(memory)).toEqual({ c: slugOf(folder) });
    header('c', inFolder(folder));
    save(path, `${readFileSync(path, 'utf8')}\n`);
    expect(await imported(memory)).toEqual({ c: 'shop' });
  });
});
