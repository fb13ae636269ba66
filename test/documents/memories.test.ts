import { mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { openDatabase } from '../../src/store/sqlite/index.js';
import { checkout, writeFiles } from '../support/files.js';
import { scratchMemory, tokens } from '../support/memory.js';
import {
  claudeMem,
  claudeMemory,
  claudeProject,
  codexMemory,
  codexSummary,
  inHome,
  note,
  observation,
  taskGroup,
} from '../support/other-memories.js';
import { connect, run } from '../support/processes.js';
import { bytesUnder, repository, scratchFolder } from '../support/scratch.js';
import { claudeSession, save } from '../support/transcripts.js';

const TABS = 'Indent the ledger templates with tabs, because the printer drops spaces';
const SPACES = 'Wrap ledger templates at sixty columns for the narrow printer';
const BRIEF = 'Keep pull request descriptions under ten lines';
const LISTED = { 'tabs.md': note(TABS), 'MEMORY.md': '- [Tabs](tabs.md) — tabs in templates\n' };

function shop(files = {}) {
  const memory = checkout(files);
  const env = { THREADLORE_HOME: memory.home };
  const cli = (...args) => run(args, { env, cwd: memory.root });
  const hook = (client, hook_event_name, fields) =>
    run(['hook', client], {
      env,
      input: JSON.stringify({
        session_id: `${Math.random()}`,
        cwd: memory.root,
        hook_event_name,
        ...fields,
      }),
    }).stdout;
  return {
    ...memory,
    cli,
    hook,
    env,
    bring: (request) => memory.load({ path: undefined, ...request }),
    told: (client) => memory.facade.index(client),
    exclude: (...patterns) =>
      writeFiles(memory.home, { 'config.json': JSON.stringify({ exclude: patterns }) }),
    session: (id, cwd, turns = ({ user }) => [user('Hello there, look at the build')]) =>
      save(join(claudeProject(cwd), `${id}.jsonl`), turns(claudeSession(id, cwd)).flat()),
    factsOf: async (project) =>
      (await memory.getUserSummary({ project })).facts.map(({ fact }) => fact),
  };
}

describe("Claude Code's memory", () => {
  test('goes to its project with no transcript left, is marked, and is taken once', async () => {
    const memory = shop();
    const other = repository(scratchFolder('tea.room', 'my_app'));
    claudeMemory(memory.root, LISTED);
    claudeMemory(other, { 'brief.md': note(BRIEF) });
    expect(await memory.bring()).toMatchObject({
      warnings: [],
      memories: [{ source: "Claude Code's memory", imported: 2, pieces: 2, facts: 2 }],
    });
    expect(await memory.facts()).toEqual([`${TABS}.`]);
    expect(await memory.factsOf(other)).toEqual([`${BRIEF}.`]);

    const [edge] = await memory.edges('ledger tabs');
    expect(edge).toMatchObject({ kind: 'preference', importedFrom: "Claude Code's memory" });
    expect(await memory.context('ledger tabs')).toMatch(
      /drops spaces\. \(.*Claude Code's memory\)/,
    );
    expect(memory.cli('show', edge.uuid).stdout).toContain("from Claude Code's memory");
    const [{ sessionId: threadId }] = (await memory.search({ query: 'ledger', scope: 'episodes' }))
      .episodes;
    expect(await memory.facade.dashboard('thread', { threadId })).toMatchObject({
      source: 'claude-code-memory',
    });
    expect((await memory.bring()).memories).toMatchObject([{ imported: 0, unchanged: 2 }]);
  });

  test.each([
    ['a flat type', `---\ndescription: ${TABS}\ntype: user\n---\n`, `${TABS}.`, 'preference'],
    [
      'what is no YAML',
      note('Issue #12: the cache hides stock', { type: 'project' }),
      'Issue #12: the cache hides stock.',
      'fact',
    ],
    [
      'quotes',
      note('"Say \\"done\\" only after the cache is warm"'),
      'Say "done" only after the cache is warm.',
      'preference',
    ],
    [
      'a folded value',
      note('>-\n  Warm the cache\n  before a demo'),
      'Warm the cache before a demo.',
      'preference',
    ],
    [
      'no front matter',
      '# Cache\n\nThe cache lives in the attic.\n\nMore.',
      'The cache lives in the attic.',
      'fact',
    ],
    [
      'UTF-16',
      Buffer.from(`\ufeff${note(TABS)}`.replaceAll('\n', '\r\n'), 'utf16le'),
      `${TABS}.`,
      'preference',
    ],
  ])('reads a note with %s', async (_, text, fact, kind) => {
    const memory = shop();
    claudeMemory(memory.root, { 'a.md': text });
    await memory.bring();
    expect(await memory.edges('cache tabs')).toMatchObject([{ fact, kind }]);
  });

  test('follows a changed note, a deleted bullet and a deleted file, but outlasts its folder', async () => {
    const memory = shop();
    const index = (...items) =>
      `# Shop\n\n## Build\n${items.map((item) => `- ${item}\n`).join('')}`;
    const [port, queue] = [
      'The mock bank listens on port 9911.',
      'Refunds go through the slow queue.',
    ];
    const folder = claudeMemory(memory.root, {
      'tabs.md': note(TABS),
      'MEMORY.md': index(port, queue),
    });
    await memory.bring();
    expect(await memory.facts()).toEqual([`${TABS}.`, queue, port]);
    writeFiles(folder, { 'tabs.md': note(SPACES), 'MEMORY.md': index(port) });
    await memory.bring();
    expect(await memory.facts()).toEqual([port, `${SPACES}.`]);
    rmSync(join(folder, 'tabs.md'));
    await memory.bring();
    expect(await memory.facts()).toEqual([port]);
    rmSync(folder, { recursive: true });
    await memory.bring();
    expect(await memory.facts()).toEqual([port]);
  });

  test('is one fact with the transcript that wrote it, which ends with the file', async () => {
    const memory = shop();
    const content = note(TABS, { body: 'The user said so after a misprint in March.' });
    const folder = claudeMemory(memory.root, { ...LISTED, 'tabs.md': content });
    memory.session('s', memory.root, ({ user, tool }) => [
      user('that came out wrong again'),
      tool('Write', { file_path: join(folder, 'tabs.md'), content }),
    ]);
    await memory.bring({ path: join(claudeProject(memory.root), 's.jsonl') });
    const facts = await memory.facts();
    expect(facts).toEqual([expect.stringContaining(TABS)]);
    expect(memory.told('codex')).toContain(TABS);
    expect(memory.told('claude-code')).not.toContain(TABS);

    await memory.bring();
    expect(await memory.facts()).toEqual(facts);
    writeFiles(folder, { 'tabs.md': note(SPACES) });
    await memory.bring();
    expect(await memory.facts()).toEqual([`${SPACES}.`]);
    rmSync(join(folder, 'tabs.md'));
    await memory.bring();
    expect(await memory.facts()).toEqual([]);
  });

  test('is kept apart while two folders fit its name, and moves once one is known', async () => {
    const memory = shop();
    const top = scratchFolder();
    const [one] = [join(top, 'a-b'), join(top, 'a', 'b')].map((folder) => repository(folder));
    claudeMemory(one, LISTED);
    expect((await memory.bring()).warnings).toMatchObject([
      { problem: expect.stringContaining('Nothing tells which project') },
    ]);
    expect([await memory.facts(), await memory.factsOf(one)]).toEqual([[], []]);
    writeFiles(inHome(), { '.claude.json': JSON.stringify({ projects: { [one]: {} } }) });
    await memory.bring();
    expect(await memory.factsOf(one)).toEqual([`${TABS}.`]);
    expect(await memory.factsOf('*')).toHaveLength(1);
  });

  test('is found where settings or a link have moved it', async () => {
    const memory = shop();
    const config = (process.env.CLAUDE_CONFIG_DIR = scratchFolder());
    const [own, shared, linked] = [TABS, BRIEF, SPACES].map((text) =>
      writeFiles(scratchFolder(), { 'a.md': note(text) }),
    );
    memory.write({ '.claude/settings.local.json': JSON.stringify({ autoMemoryDirectory: own }) });
    writeFiles(config, {
      '.claude.json': JSON.stringify({ projects: { [memory.root]: {} } }),
      'settings.json': JSON.stringify({ autoMemoryDirectory: shared }),
    });
    const other = repository(scratchFolder('other'));
    const kept = join(config, 'projects', other.replace(/[^A-Za-z\d]/g, '-'));
    mkdirSync(kept, { recursive: true });
    symlinkSync(linked, join(kept, 'memory'));
    await memory.bring();
    expect(await memory.facts()).toEqual([`${TABS}.`, `${BRIEF}.`]);
    expect((await memory.factsOf(other)).sort()).toEqual([`${BRIEF}.`, `${SPACES}.`]);
  });

  test('can be named as a folder or one file, and stays where --project put it', async () => {
    const memory = shop();
    const folder = claudeMemory(memory.root, { ...LISTED, 'brief.md': note(BRIEF) });
    await memory.bring({ path: join(folder, 'brief.md') });
    expect(await memory.facts()).toEqual([`${BRIEF}.`]);
    await memory.bring({ path: folder, project: 'attic' });
    writeFiles(folder, { 'wrap.md': note(SPACES) });
    await memory.bring({ path: inHome('.claude') });
    expect(await memory.facts()).toEqual([]);
    expect(await memory.factsOf('attic')).toHaveLength(3);

    await memory.bring({ path: writeFiles(scratchFolder('copy'), LISTED) });
    await memory.bring({
      path: writeFiles(scratchFolder('memory'), { 'MEMORY.md': `- ${SPACES}` }),
    });
    expect(await memory.facts()).toEqual([`${TABS}.`, `${SPACES}.`]);
  });

  test("is not a repository's own MEMORY.md", async () => {
    const memory = shop({ 'MEMORY.md': '- The heap is 2 GB in production.', 'main.c': '' });
    expect(await memory.load()).not.toHaveProperty('memories');
  });

  test('is followed by a running server, but only once it was imported', async () => {
    const memory = shop();
    const folder = claudeMemory(memory.root, LISTED);
    await memory.bring();
    writeFiles(folder, { 'tabs.md': note(SPACES) });
    codexMemory({ 'memory_summary.md': codexSummary(BRIEF) });
    memory.facade.startWorker();
    await vi.waitFor(async () => expect(await memory.facts()).toEqual([`${SPACES}.`]), 60_000);
  });
});

describe("Codex's memories", () => {
  test('go block by block to their folders, and the summary to all', async () => {
    const memory = shop();
    const other = repository(scratchFolder('tea and cake'));
    const failure = 'Symptom: totals drift. Cause: floats. Fix: count in cents';
    const handbook = (...knowledge) =>
      taskGroup(`\`${memory.root}\``, { preferences: [TABS], knowledge, ranIn: memory.root }) +
      taskGroup('/gone/worktrees/*/tea', { failures: [failure], ranIn: other });
    const folder = codexMemory({
      'MEMORY.md': handbook(SPACES),
      'memory_summary.md': codexSummary(BRIEF),
      'raw_memories.md': 'The walrus file.',
    });
    expect(await memory.bring()).toMatchObject({ warnings: [], problems: [] });
    expect(await memory.facts()).toEqual([`${TABS}.`, `${BRIEF}.`, `${SPACES}.`]);
    expect(await memory.edges('totals drift', { project: other })).toMatchObject([
      {
        fact: `${failure}.`,
        kind: 'gotcha',
        importedFrom: "Codex's memory",
        validAt: '2026-03-04T10:00:00.000Z',
      },
    ]);
    expect(bytesUnder(memory.home)).not.toMatch(/gazebo|walrus/);

    codexMemory({ 'MEMORY.md': handbook() });
    await memory.bring({ path: folder });
    expect(await memory.facts()).toEqual([`${TABS}.`, `${BRIEF}.`]);
    codexMemory({ 'MEMORY.md': '' });
    await memory.bring();
    expect(await memory.factsOf('*')).toEqual([`${BRIEF}.`]);
  });

  test('that are about two repositories go to neither', async () => {
    const memory = shop();
    const both = `${memory.root} and ${repository(scratchFolder('other'))}`;
    codexMemory({ 'MEMORY.md': taskGroup(both, { knowledge: [TABS] }) });
    expect((await memory.bring()).memories).toMatchObject([{ projects: ['codex-memory'] }]);
  });
});

describe("claude-mem's database", () => {
  const sessions = [{ content_session_id: 's', memory_session_id: 'm1' }];

  test("goes to its session's project, adds no prompt, and is left as it was", async () => {
    const memory = shop();
    const twin = repository(scratchFolder('elsewhere', 'shop'));
    memory.session('s', twin);
    claudeMem({
      sdk_sessions: sessions,
      observations: [
        observation('Refunds are rounded down', {
          narrative: 'Seen in the walrus report.',
          facts: ['Half cents are lost'],
        }),
        observation('Chose cents over floats', { type: 'decision', subtitle: 'Totals drifted' }),
      ],
      session_summaries: [
        { memory_session_id: 'm1', project: 'shop', next_steps: 'Backfill January' },
      ],
      user_prompts: [{ content_session_id: 's', prompt_text: 'Hello there, look at the build' }],
    }).close();
    const before = bytesUnder(inHome('.claude-mem'));
    await memory.bring();
    expect(await memory.found('walrus')).toEqual([]);
    expect(await memory.found('walrus', { project: twin })).toEqual([
      'claude-mem › discovery\n\nRefunds are rounded down.\n\nSeen in the walrus report.\n\n- Half cents are lost',
    ]);
    expect(await memory.found('backfill', { project: twin })).toHaveLength(1);
    expect(await memory.found('hello build', { project: twin })).toHaveLength(1);
    expect(await memory.factsOf(twin)).toEqual(['Chose cents over floats. Totals drifted.']);
    expect((await memory.bring()).memories).toMatchObject([{ imported: 0, unchanged: 1 }]);
    expect(readdirSync(inHome('.claude-mem'))).toEqual(['claude-mem.db']);
    expect(bytesUnder(inHome('.claude-mem'))).toBe(before);
  });

  test('is read with old columns and while in use, and a name that fits nothing is kept apart', async () => {
    const memory = shop();
    const path = join(scratchFolder(), 'claude-mem.db');
    const row = (project, text) => ({ sdk_session_id: project, project, text, type: 'change' });
    const db = claudeMem(
      { observations: [row('shop/wt', 'The walrus moved'), row('attic', 'The walrus left')] },
      path,
    );
    onTestFinished(() => db.close());
    expect((await memory.bring({ path })).memories).toMatchObject([
      { projects: ['shop', 'claude-mem-attic'] },
    ]);
    expect(await memory.found('walrus')).toEqual(['claude-mem › change\n\nThe walrus moved']);
  });

  test('leaves no byte of a sensitive row, or of what restates one', async () => {
    const memory = shop();
    const secret = 'Marguerite is leaving the firm after the merger closes';
    const db = claudeMem({
      observations: [
        observation('Staff news', { type: 'sensitive', narrative: secret }),
        observation('Planning', {
          memory_session_id: 'm2',
          facts: [`Since ${secret}, plan ahead`],
        }),
        observation('The walrus report is weekly'),
        observation('Ottoline earns the most', { memory_session_id: 'm3' }),
      ],
      session_summaries: [
        { memory_session_id: 'm1', project: 'shop', learned: 'Marguerite quits' },
      ],
    });
    await memory.bring();
    expect(await memory.found('walrus')).toHaveLength(1);
    expect(bytesUnder(memory.home)).not.toMatch(/marguerite|staff news/);
    db.exec("UPDATE observations SET type = 'sensitive' WHERE id = 4").close();
    await memory.bring();
    await memory.close();
    expect(bytesUnder(memory.home)).not.toContain('ottoline');
  });

  test.each([
    ['no database', () => 'Not a database at all, only words.'.repeat(20)],
    ['cut short', (bytes) => bytes.subarray(0, 6_000)],
  ])('is named and skipped if it is %s', async (_, damage) => {
    const memory = shop();
    const path = inHome('.claude-mem', 'claude-mem.db');
    claudeMem({
      observations: Array.from({ length: 300 }, (_, at) => observation(`Step ${at}`)),
    }).close();
    writeFileSync(path, damage(readFileSync(path)));
    claudeMemory(memory.root, LISTED);
    expect((await memory.bring()).problems).toMatchObject([{ path }]);
    expect(await memory.facts()).toEqual([`${TABS}.`]);
  });

  test('says nothing of a session that was forgotten', async () => {
    const memory = shop();
    memory.session('s', memory.root);
    await memory.bring();
    await memory.forget({ threadId: 's' });
    claudeMem({ sdk_sessions: sessions, observations: [observation('The walrus')] }).close();
    claudeMemory(memory.root, { 'a.md': note('Mind the walrus at all times', { session: 's' }) });
    codexMemory({
      'MEMORY.md': taskGroup(memory.root, { knowledge: ['The walrus bites'], session: 's' }),
    });
    await memory.bring();
    expect(bytesUnder(memory.home)).not.toContain('walrus');
  });
});

describe('what a client is told', () => {
  test('is what the others hold, and what it does not load itself', async () => {
    const memory = shop();
    const [early, late] = ['Reply to the user in Danish.', 'Never page the user at night.'];
    claudeMemory(memory.root, {
      ...LISTED,
      'wrap.md': note(SPACES),
      'MEMORY.md': `${LISTED['MEMORY.md']}\n## User preferences\n- ${early}\n${'\n'.repeat(200)}## User preferences\n- ${late}\n`,
    });
    codexMemory({ 'memory_summary.md': codexSummary(BRIEF) });
    await memory.bring();
    const all = [TABS, early, late, SPACES, BRIEF];
    const among = (text) => all.filter((each) => text.includes(each));
    const forClaude = [late, SPACES, BRIEF];
    expect(among(memory.hook('claude-code', 'SessionStart'))).toEqual(forClaude);
    expect(among(memory.hook('codex', 'SessionStart'))).toEqual([TABS, early, late, SPACES]);
    expect(among(memory.told('cursor'))).toEqual(all);

    const { client, call } = await connect({
      env: memory.env,
      cwd: memory.root,
      name: 'claude-code',
    });
    expect(among(client.getInstructions())).toEqual(forClaude);
    const found = await call('memory_search', { query: 'ledger tabs' });
    expect(among(found.index)).toEqual(forClaude);
    expect(JSON.stringify(found)).toContain(TABS);

    const asked = (name) =>
      memory.hook(name, 'UserPromptSubmit', {
        prompt: 'how do I indent the ledger templates for the printer',
      });
    expect(asked('codex')).toContain(TABS);
    expect(asked('claude-code')).not.toContain(TABS);
  });

  test('is ready for every client when a turn of one has ended', async () => {
    const memory = shop();
    claudeMemory(memory.root, LISTED);
    await memory.bring();
    memory.hook('claude-code', 'Stop', { last_assistant_message: 'Done.' });
    const db = openDatabase(join(memory.home, 'memory.db'));
    db.exec("UPDATE layer_zero SET text = replace(text, 'Notes recalled', 'Kept notes')").close();
    for (const client of ['claude-code', 'codex'])
      expect(memory.hook(client, 'SessionStart')).toContain('Kept notes');
  });

  test.each([
    ['Be kind.', { 'claude-code': true, codex: false, cursor: false, 'claude-desktop': true }],
    ['See @AGENTS.md', { 'claude-code': false, codex: false }],
  ])('of AGENTS.md depends on the client, when CLAUDE.md says %j', async (claude, expected) => {
    const rule = 'Never deploy on the last day of a month.';
    const memory = shop({
      'CLAUDE.md': claude,
      'AGENTS.md': `# Shop\n\nShips oolong tea by barge to cafés.\n\n- ${rule}`,
    });
    await memory.load();
    await memory.store({ content: rule, kind: 'rule' });
    for (const [client, isTold] of Object.entries(expected))
      expect([rule, 'oolong'].map((text) => memory.told(client).includes(text))).toEqual([
        isTold,
        isTold,
      ]);
  });

  test("keeps the user's own words ahead of any number of imported ones", async () => {
    const memory = shop();
    const own = ['Never deploy on Fridays.', 'We chose Postgres for the orders.'];
    await memory.store({ content: own[0], kind: 'rule' });
    await memory.store({ content: own[1], kind: 'decision' });
    const many = (length, make) => Array.from({ length }, (_, at) => make(at));
    claudeMemory(
      memory.root,
      Object.fromEntries(
        many(70, (at) => [`n${at}.md`, note(`Polish widget ${at} before a demo`)]),
      ),
    );
    claudeMem({
      observations: many(300, (at) =>
        observation(`Gadget ${at} now uses a queue`, { type: 'decision' }),
      ),
    }).close();
    expect((await memory.bring()).memories).toMatchObject([
      { facts: 70 },
      { pieces: 300, facts: 20 },
    ]);
    const index = memory.told('codex');
    for (const text of own) expect(index).toContain(text);
    expect(index).toMatch(/Fridays[^]*Postgres[^]*Polish widget[^]*Gadget \d+ now/);
    expect(index.match(/Polish widget|Gadget \d+ now/g)).toHaveLength(12 + 5);
    expect(tokens(index)).toBeLessThanOrEqual(500);
  });
});

describe('all three', () => {
  const everywhere = (folder, words) => {
    claudeMemory(folder, { 'a.md': note(`Claude knows that ${words}`) });
    codexMemory({ 'MEMORY.md': taskGroup(folder, { knowledge: [`Codex knows that ${words}`] }) });
    claudeMem({
      observations: [
        observation(`It noted that ${words}`, { project: basename(folder), type: 'decision' }),
      ],
    }).close();
  };

  test.each([
    ['its name', () => 'safe'],
    ['its folder', (folder) => folder],
    ['a folder above', (folder) => join(folder, '..')],
    ['its remote', () => 'example.com/acme/safe'],
  ])('stay out if a project is excluded by %s', async (_, pattern) => {
    const memory = shop();
    const vault = repository(scratchFolder('clients', 'vault'), 'git@example.com:acme/safe.git');
    everywhere(vault, 'the walrus bites');
    codexMemory({ 'memory_summary.md': codexSummary('Mind the walrus in the vault') });
    claudeMemory(memory.root, LISTED);
    memory.exclude(pattern(vault));
    await memory.bring();
    await memory.bring({ path: [inHome('.codex'), inHome('.claude-mem')], project: 'shop' });
    expect(bytesUnder(memory.home)).not.toContain('walrus');
    expect(await memory.facts()).toEqual([`${TABS}.`]);
  });

  test('stay out if an excluded folder has the name of one that is not', async () => {
    const memory = shop();
    const twin = repository(scratchFolder('clients', 'shop'));
    memory.session('s', twin);
    memory.session('own', memory.root);
    claudeMem({
      sdk_sessions: ['s', 'own'].map((id) => ({ content_session_id: id, memory_session_id: id })),
      observations: [
        observation('The walrus', { memory_session_id: 's' }),
        observation('The walrus again', { memory_session_id: 'lost' }),
        observation('The walrus key', { memory_session_id: 'own', files_read: ['keys/a.txt'] }),
        observation('The heron', { memory_session_id: 'own' }),
      ],
    }).close();
    memory.exclude(twin, join(memory.root, 'keys'));
    await memory.bring();
    expect(bytesUnder(memory.home)).not.toContain('walrus');
    expect(await memory.found('heron')).toHaveLength(1);
  });

  test('have their secrets masked and their private parts dropped', async () => {
    const memory = shop();
    const key = `ghp_${'Zq7x'.repeat(9)}`;
    everywhere(memory.root, `the heron has ${key} <private>and a walrus</private> too`);
    await memory.bring();
    expect(await memory.facts()).toHaveLength(3);
    expect(bytesUnder(memory.home)).not.toMatch(/zq7x|walrus/);
  });

  test('stay forgotten, and outlast an export, a restore and a rebuild', async () => {
    const memory = shop();
    everywhere(memory.root, 'the walrus bites');
    claudeMemory(memory.root, LISTED);
    await memory.bring();
    const { episodes } = await memory.search({ query: 'walrus', scope: 'episodes' });
    expect(episodes).toHaveLength(3);
    await memory.forget({ uuids: episodes.map(({ uuid }) => uuid) });
    await memory.bring();
    expect(await memory.found('walrus')).toEqual([]);

    const file = join(scratchFolder(), 'all.jsonl');
    memory.cli('export', file);
    const copy = scratchMemory({ project: memory.root });
    for (const args of [['restore', file], ['rebuild']])
      expect(run(args, { env: { THREADLORE_HOME: copy.home }, cwd: memory.root })).toMatchObject({
        status: 0,
        stderr: '',
      });
    expect((await copy.ingest({})).memories.map(({ imported }) => imported)).toEqual([0, 0, 0]);
    expect(await copy.facts()).toEqual([`${TABS}.`]);
    expect(copy.facade.index('claude-code')).not.toContain(TABS);
  });

  test('are announced by init and a dry run, and taken only for the clients that were named', async () => {
    const memory = shop();
    everywhere(memory.root, 'the walrus bites');
    const init = (...flags) => memory.cli('init', '--yes', '--no-download', ...flags).stdout;
    expect(init('--dry-run').match(/(?<=^Import ).*(?= from )/gm)).toEqual([
      "Claude Code's memory",
      "Codex's memory",
      'claude-mem',
    ]);
    expect((await memory.bring({ dryRun: true })).planned).toMatchObject(
      ['claude-code-memory', 'codex-memory', 'claude-mem'].map((type) => ({
        type,
        project: 'shop',
        facts: 1,
      })),
    );
    expect(init('--no-import')).not.toMatch(/^Import/m);
    expect(await memory.facts()).toEqual([]);
    expect(init('--codex')).toContain("Imported 1 note with 1 fact from Codex's memory into shop.");
    expect(await memory.facts()).toEqual(['Codex knows that the walrus bites.']);
  });
});

test('a note that was written during a pause, or by a session that was off, stays out', async () => {
  const memory = shop();
  const input = JSON.stringify({
    session_id: 'secret',
    cwd: memory.root,
    hook_event_name: 'SessionStart',
  });
  run(['hook', 'claude-code'], { env: { ...memory.env, THREADLORE_OFF: '1' }, input });
  claudeMemory(memory.root, {
    'tabs.md': note(TABS),
    'brief.md': note(BRIEF, { session: 'secret' }),
  });
  memory.cli('pause');
  claudeMemory(memory.root, { 'spaces.md': note(SPACES) });
  memory.cli('resume');
  await memory.bring();
  expect(await memory.facts()).toEqual([`${TABS}.`]);
});

test('a session that is off deletes no note that is stored, and adds none that names no session', async () => {
  const memory = shop();
  const fireOff = (hook_event_name) =>
    run(['hook', 'claude-code'], {
      env: { ...memory.env, THREADLORE_OFF: '1' },
      input: JSON.stringify({ session_id: 'mine', cwd: memory.root, hook_event_name }),
    });
  claudeMemory(memory.root, {
    'tabs.md': note(TABS, { session: 'mine', body: 'It is an old printer.' }),
  });
  await memory.bring();
  const before = await memory.facts();
  expect(before).toHaveLength(1);
  fireOff('SessionStart');
  claudeMemory(memory.root, { 'brief.md': note(BRIEF) });
  fireOff('Stop');
  memory.session('later', memory.root);
  await memory.bring();
  expect(await memory.facts()).toEqual(before);

  // The session's own record is dropped after a day.
  rmSync(join(memory.home, 'off-sessions'), { recursive: true });
  await memory.bring();
  expect(await memory.facts()).toEqual(before);
});
