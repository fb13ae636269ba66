import fc from 'fast-check';
import { parse } from 'jsonc-parser';
import { parse as parseToml } from 'smol-toml';
import { expect, test } from 'vitest';
import { patchMakers } from '../support/patches.js';
import { seeded } from '../support/random.js';

const launch = {
  node: "/a b/it's é\\/threadlore/runtime/node",
  script: "/a b/it's é\\/threadlore/runtime/bin/threadlore.js",
  home: '/h "x"',
};
const [claude, codex, cursor] = ['claude-code', 'codex', 'cursor'].map(patchMakers);
const JSON_PATCHES = [claude.server, claude.hooks, codex.hooks, cursor.server, cursor.hooks];

const THEIRS = '{ "hooks": [{ "type": "command", "command": "say done" }] }';

test.each([
  '',
  '\n',
  '{}',
  '{\n}\n',
  '// only a comment\n',
  '{"a":1}',
  '{ /* nothing */ }',
  '\ufeff{\r\n\t"a": 1, // why\r\n}\r\n',
  '{\n  "mcpServers": {},\n  "hooks": { "Stop": [ ], "stop": [] }\n}',
  `{\n    // mine\n    "mcpServers": {\n        "other": { "command": "x" } // theirs\n    },\n    "version": 1,\n    "hooks": { "Stop": [${THEIRS},] }\n    // the end\n}\n`,
])('install then uninstall gives back the very same bytes: %j', (original) => {
  for (const patch of JSON_PATCHES.map((make) => make(launch))) {
    const installed = patch.apply(original);
    expect(patch.isPresent(installed)).toBe(true);
    expect(patch.apply(installed)).toBe(installed);
    for (const comment of original.match(/\/\/ [\w ]+/g) ?? [])
      expect(installed).toContain(comment);
    expect(patch.revert(installed, original)).toBe(original);
  }
});

test('any JSON object comes back the same, however it is laid out', () => {
  const settings = fc.dictionary(
    fc.string().filter((key) => !['hooks', 'mcpServers', '__proto__'].includes(key)),
    fc.jsonValue({ maxDepth: 2 }),
  );
  fc.assert(
    fc.property(
      settings,
      fc.constantFrom(0, 2, 4, '\t'),
      fc.constantFrom(...JSON_PATCHES),
      (value, indent, make) => {
        const [original, patch] = [JSON.stringify(value, null, indent), make(launch)];
        expect(JSON.parse(patch.apply(original))).toMatchObject(JSON.parse(original));
        expect(patch.revert(patch.apply(original), original)).toBe(original);
      },
    ),
    seeded(6, 300),
  );
});

test('ours goes last, and what the user adds later stays', () => {
  const patch = codex.hooks(launch);
  const config = parse(patch.apply(`{"hooks": {"Stop": [${THEIRS}]}}`));
  expect(config.hooks.Stop[0]).toEqual(JSON.parse(THEIRS));
  config.hooks.SessionStart[0].hooks.push({ type: 'command', command: 'mine' });
  config.hooks.SessionEnd.push(JSON.parse(THEIRS));
  expect(parse(patch.revert(JSON.stringify(config, null, 2), undefined))).toEqual({
    hooks: {
      Stop: [JSON.parse(THEIRS)],
      SessionStart: [{ hooks: [{ type: 'command', command: 'mine' }] }],
      SessionEnd: [JSON.parse(THEIRS)],
    },
  });
});

test('an entry that the user made by hand keeps its settings, and comes back', () => {
  const json = '{"mcpServers": {"threadlore": {"command": "threadlore", "env": {"MINE": "1"}}}}';
  const toml =
    '[mcp_servers.threadlore]\ncommand = "threadlore"\nenv = { MINE = "1" }\n\n# next\n[other]\na = 1\n';
  for (const [patch, original, read] of [
    [cursor.server(launch), json, JSON.parse],
    [codex.server(launch), toml, parseToml],
  ]) {
    expect(patch.entry(patch.apply(original))).toMatchObject({
      command: launch.node,
      env: { MINE: '1', THREADLORE_HOME: launch.home },
    });
    expect(read(patch.revert(patch.apply(original), original))).toEqual(read(original));
  }
});

test.each([
  '',
  'model = "x"',
  '# mine\r\nmodel = "x" # why\r\n\r\n[mcp_servers.other]\r\ncommand = "y"\r\n',
  'big = 9007199254740993\n[[list]]\na = [\n  ["b"],\n]\n\n\n',
])('TOML comes back the same too: %j', (original) => {
  const patch = codex.server(launch);
  const installed = patch.apply(original);
  expect(installed.startsWith(original)).toBe(true);
  expect(patch.apply(installed)).toBe(installed);
  expect(patch.revert(installed, original)).toBe(original);
});

test("Codex's own later additions to its TOML stay", () => {
  const patch = codex.server(launch);
  const later = '\n# trust\n[hooks.state."/a/hooks.json:stop:0:0"]\ntrusted_hash = "sha256:x"\n';
  expect(patch.revert(patch.apply('model = "x"\n') + later, 'model = "x"\n')).toBe(
    `model = "x"\n${later}`,
  );
});

test.each([
  [claude.hooks, '{"hooks": []}', /"hooks" is not an object/],
  [claude.hooks, '{"hooks": {"Stop": {}}}', /"hooks.Stop" is not a list/],
  [claude.server, '[]', /top level/],
  [claude.server, '{\n"a": }', /line 2/],
  [codex.server, 'a = \n', /line 1/],
  [codex.server, 'mcp_servers = { other = { command = "x" } }\n', /inline/],
])('a file of the wrong shape is refused: %#', (make, text, message) => {
  expect(() => make(launch).apply(text)).toThrow(message);
});
