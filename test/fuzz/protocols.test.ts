import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import fc from 'fast-check';
import { parse as parseJsonc } from 'jsonc-parser';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { check } from '../../src/api/check.js';
import { addMessagesRequest, searchRequest } from '../../src/api/requests.js';
import { install } from '../../src/clients/install/settings-file.js';
import { LineTransport } from '../../src/mcp/stdio.js';
import { readReply } from '../../src/models/reply.js';
import { readTensor } from '../../src/models/safetensors.js';
import { loadStaticModel } from '../../src/models/static-model.js';
import { patchMakers } from '../support/patches.js';
import { safetensors, toyModel } from '../support/models.js';
import { toolCall } from '../support/processes.js';
import { save } from '../support/transcripts.js';
import { fuzz, mutatedBytes, mutatedJson, mutatedText, toJson } from './mutation.js';

/** What it returns, or else what it throws. */
function attempt(work) {
  try {
    return { result: work() };
  } catch (error) {
    return { error };
  }
}

describe('a safetensors file', () => {
  // The toy model has 23 tokens.
  const tensors = (dtype, weight = 1) => ({
    embeddings: { dtype, shape: [2, 2], values: [1, 0, 0.5, 1] },
    mapping: { dtype: 'I64', shape: [23], values: Array(23).fill(1) },
    weights: { dtype: 'F32', shape: [23], values: Array(23).fill(weight) },
  });
  const files = ['F32', 'F16', 'I8'].map((dtype) => safetensors(tensors(dtype)));
  const dataStart = 8 + files[0].readUInt32LE();
  const withHeader = (header) => {
    const json = Buffer.from(toJson(header));
    const length = Buffer.from(BigUint64Array.of(BigInt(json.length)).buffer);
    return Buffer.concat([length, json, files[0].subarray(dataStart)]);
  };
  const damaged = fc.oneof(
    mutatedBytes(files),
    mutatedJson([JSON.parse(files[0].subarray(8, dataStart))]).map(withHeader),
  );

  test('that is damaged gives tensors that fill their shapes, or says what is wrong', () =>
    fuzz(250, damaged, (file) => {
      const { result, error } = attempt(() => readTensor(file, 'embeddings'));
      if (error) expect(String(error)).toMatch(/^Error: (?:it is|"embeddings")/);
      else expect(result?.values.length).toBe(result?.shape.reduce((a, b) => a * b, 1));
    }));

  test('that loads gives vectors of numbers', () => {
    const folder = toyModel();
    const examples = fc.constant(safetensors(tensors('F32', NaN)));
    return fuzz(60, fc.oneof({ weight: 9, arbitrary: damaged }, examples), (file) => {
      save(join(folder, 'model.safetensors'), file);
      const { result, error } = attempt(() => loadStaticModel(folder).words.vectorOf('slow car'));
      if (error) expect(error.code).toBe('MODEL_ERROR');
      else expect(result.every(Number.isFinite)).toBe(true);
    });
  });
});

describe("a model's reply", () => {
  const schema = z.object({ facts: z.array(z.object({ text: z.string() })), title: z.string() });
  const reply = { facts: [{ text: 'We use {braces}.' }, { text: 'And "quotes".' }], title: 'A' };
  const wrapped = `<think>{}</think>Sure:\n\`\`\`json\n${toJson(reply)}\n\`\`\` Anything else?`;

  test('is read into its schema or not at all', () =>
    fuzz(200, fc.oneof(mutatedText([wrapped]), mutatedJson([reply]).map(toJson)), (text) => {
      const read = readReply(text, schema);
      expect(schema.optional().parse(read)).toEqual(read);
    }));

  test('may be nested to any depth', () => {
    for (let depth = 500; depth < 20_000; depth = Math.round(depth * 1.2)) {
      const text = `{"title":"A","facts":[${'['.repeat(depth)}${']'.repeat(depth)}]}`;
      expect(readReply(text, schema)).toBeUndefined();
    }
  });
});

describe("a client's settings", () => {
  const launch = { node: 'node', script: '/threadlore/runtime/bin/threadlore.js', home: '/home' };
  const [claude, codex, cursor] = ['claude-code', 'codex', 'cursor'].map(patchMakers);
  const [toml, ...JSON_PATCHES] = [codex.server, claude.server, claude.hooks, cursor.hooks].map(
    (make) => ({ ...make(launch), path: undefined }),
  );
  const problemWith = (patch, text) =>
    install({ ...patch, path: save(join(process.env.HOME, 'settings'), text) }, true).problem;
  const theirs = {
    mcpServers: {
      other: { command: 'x' },
      threadlore: { command: 'npx', args: ['a'], env: { A: 'b' } },
    },
    hooks: { Stop: [{ hooks: [{ command: 'say', args: ['done'] }] }], stop: [{ command: 'x' }] },
  };
  const JSON_TEXTS = [
    '// mine',
    '{\r\n\t"a": [1, /* two */ 2], // why\r\n\t"hooks": {},\r\n}',
    JSON.stringify(theirs, null, 2),
    ...JSON_PATCHES.map((patch) => patch.apply('')),
  ];
  const TOML = `model = "a" # why\nnote = """\n[x]\n"""\n\n[mcp_servers.other]\nargs = ["a"]\n`;

  function expectSafeEdits(patch, given) {
    const text = given.toWellFormed();
    const problem = problemWith(patch, text);
    if (problem)
      return expect(problem).toMatch(/is not (?:valid|a list|an object|saved)|inline|too deeply/);
    const edited = patch.apply(text);
    expect([patch.isPresent(edited), patch.apply(edited)]).toEqual([true, edited]);
    const original = patch.isPresent(text) ? undefined : text;
    expect(patch.isPresent(patch.revert(edited, original))).toBe(false);
  }

  test('in JSON take our part once and give it back, or are refused with the reason', () => {
    const texts = fc.oneof(
      mutatedText(JSON_TEXTS, ['"hooks": {},', '"Stop": [],', '// a', '/* a */']),
      mutatedJson([theirs]).map(toJson),
    );
    return fuzz(150, fc.tuple(fc.nat(2), texts), ([at, text]) =>
      expectSafeEdits(JSON_PATCHES[at], text),
    );
  });

  test('in TOML do too', () => {
    const words = ['[mcp_servers.threadlore]\n', '\na = nan\n', '\na = 2026-01-01\n', '"""'];
    return fuzz(150, mutatedText([TOML, toml.apply(TOML)], words), (text) =>
      expectSafeEdits(toml, text),
    );
  });

  test('that are one comment with no line break keep it', () => {
    const edited = JSON_PATCHES[0].apply('// mine');
    expect(edited).toMatch(/^\/\/ mine\n\{/);
    expect(parseJsonc(edited).mcpServers.threadlore.command).toBe('node');
  });

  test('that have a name twice are edited where the client will look', () => {
    const original = '{"hooks": {"Stop": [], "Stop": [{"command": "say"}]}}';
    const edited = JSON_PATCHES[1].apply(original);
    expect(JSON.parse(edited).hooks.Stop).toHaveLength(2);
    expect(JSON_PATCHES[1].revert(edited, original)).toBe(original);
  });

  test.each([
    ['JSON', JSON_PATCHES[0], '['.repeat(50_000)],
    [
      'JSON that the parser can just read',
      JSON_PATCHES[0],
      `{"a": ${'['.repeat(600)}${']'.repeat(600)}}`,
    ],
    ['TOML', toml, `a${'.a'.repeat(50_000)} = 1`],
  ])('that are nested too deeply are left alone: %s', (_, patch, text) => {
    expect(problemWith(patch, text)).toBe('it is nested too deeply');
  });
});

test('each line on stdin is passed on or refused, once, however it is cut into chunks', () => {
  const request = toolCall('a"b', 'memory_store', { content: 'Zoë 😀' });
  const line = fc.oneof(mutatedText([request]), mutatedJson([JSON.parse(request)]).map(toJson));
  const input = fc.tuple(fc.array(line, { maxLength: 3 }), fc.integer({ min: 7, max: 300 }));
  return fuzz(100, input, async ([lines, size]) => {
    const bytes = Buffer.from([...lines, request].join('\n'));
    const chunks = Array.from({ length: bytes.length / size + 1 }, (_, at) =>
      bytes.subarray(at * size, (at + 1) * size),
    );
    const [stdin, stdout, passed] = [Readable.from(chunks), new PassThrough(), []];
    const transport = new LineTransport(stdin, stdout);
    transport.onmessage = (message) => passed.push(message);
    const written = stdout.toArray();
    await transport.start();
    await new Promise((resolve) => stdin.on('end', resolve));
    stdout.end();
    const refused = (await written).join('').split('\n').filter(Boolean).map(JSON.parse);
    for (const { error } of refused) expect([-32700, -32600]).toContain(error.code);
    expect(passed.length + refused.length).toBe(String(bytes).match(/^[^\n]*\S[^\n]*/gm).length);
    expect(passed.at(-1)).toEqual(JSON.parse(request));
  });
});

test.each([
  [
    'to add messages',
    addMessagesRequest,
    { messages: [{ role: 'user', content: 'a', createdAt: '2026-01-01', metadata: { a: [1] } }] },
  ],
  [
    'to search',
    searchRequest,
    { query: 'a', limit: 5, searchFilters: { edgeTypes: ['A'], after: '2026-01-01T10:00+02' } },
  ],
])('a damaged request %s is taken, or refused in a few words', (_, schema, request) =>
  fuzz(100, mutatedJson([request]), (damaged) => {
    const { error } = attempt(() => check(schema, JSON.parse(toJson(damaged))));
    expect(error ? `${error.code} ${error.message}` : 'taken').toMatch(
      /^(?:taken|(?:INVALID_ARGUMENT|LIMIT_EXCEEDED) .{20,600})$/,
    );
  }),
);
