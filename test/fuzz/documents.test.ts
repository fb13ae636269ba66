import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Modules } from '../../src/documents/code/modules.js';
import { readSource, withoutPrivateCode } from '../../src/documents/code/reader.js';
import { outlineOf } from '../../src/documents/markdown.js';
import { Parsers } from '../../src/documents/parsers.js';
import { PIECE_CHARACTERS, splitText } from '../../src/documents/pieces.js';
import { readText } from '../../src/documents/read.js';
import { checkout, filler, writeFiles } from '../support/files.js';
import { scratchFolder } from '../support/scratch.js';
import { jsonLines, save } from '../support/transcripts.js';
import { fuzz, mutatedBytes, mutatedJson, mutatedText, oneOf, toJson } from './mutation.js';
import { MARKDOWN, MEMORY_FILE, SOURCES } from './samples.js';

const markdown = mutatedText(MARKDOWN, [
  ...['\n# ', '\n## Status\n', '\n---\n', '\n- ', '\n    ', '\n> ', 'T001', '31/02/26'],
  ...['{toString: a}', '&a [*a]', filler(60)],
]);
const memoryFile = mutatedJson([MEMORY_FILE]).map((lines) => lines.map(toJson).join('\n'));
const parse = (file, type) => new Parsers([], type).for(file).parse(file);
const letters = (text) => text.replace(/\P{L}/gu, '');

test.each([
  ['adr', 'docs/adr/0002-use-postgres.md', markdown],
  ['feature-spec', 'specs/cart/tasks.md', markdown],
  ['project-overview', 'README.md', markdown],
  ['mcp-memory', 'memory.jsonl', memoryFile],
  ['full-doc', 'data.json', mutatedText([jsonLines([MEMORY_FILE[0]])], ['\\u00e9', '//'])],
])('the %s parser finds no empty name or fact, and no false date', (type, path, texts) =>
  fuzz(100, texts, (text) => {
    for (const { date = '2026-01-01', sections } of [type, undefined].map((as) =>
      parse({ path, text }, as),
    )) {
      const facts = sections.flatMap(({ facts = [] }) => facts);
      const words = facts.flatMap(({ content, subject, object }) => [
        content,
        subject?.name,
        object?.name,
      ]);
      expect(
        words.filter((each) => each !== undefined && /^\s*$|undefined|\[object O/.test(each)),
      ).toEqual([]);
      expect(new Date(date).toISOString()).toContain(date);
    }
  }),
);

test('a damaged document is stored and learnt from with no problem', async () => {
  const memory = checkout({});
  const files = fc.tuple(oneOf(['adr/0002-a.md', 'specs/a/tasks.md', 'README.md']), markdown);
  await fuzz(10, fc.tuple(files, memoryFile), async ([[path, text], records]) => {
    memory.write({ [path]: text.replaceAll('\0', ''), 'memory.jsonl': records });
    expect((await memory.load({ path: [path, 'memory.jsonl'] })).problems).toEqual([]);
    expect((await memory.status()).jobs).toMatchObject({ pending: 0, failed: 0 });
  });
});

test("a feature with an empty title takes its file's name", () => {
  const { sections } = parse({ path: 'cart.md', text: '# Feature:\n\nA cart.' }, 'feature-spec');
  expect(sections[0].facts[0].object.name).toBe('cart');
});

test('an outline loses no letter of its Markdown', () =>
  fuzz(150, markdown, (text) => {
    expect(letters(outlineOf({ path: 'a.md', text }).text)).toBe(letters(text));
  }));

test('pieces cover their text in order, and none is too long or splits a character', () => {
  const texts = [
    filler(150),
    `${filler(30)}\n\n`.repeat(5),
    '数😀'.repeat(2_000),
    'a,'.repeat(3_000),
  ];
  return fuzz(50, mutatedText(texts), (given) => {
    let count = 0;
    // Numbered, so that each piece has one place in the text.
    const text = given.toWellFormed().replace(/[^]{1,40}/gu, (part) => `${part}§${count++}§`);
    let covered = 0;
    for (const piece of splitText(text)) {
      const at = text.indexOf(piece, Math.max(0, covered - PIECE_CHARACTERS / 2));
      expect([at >= 0, piece.length <= PIECE_CHARACTERS, piece.isWellFormed()]).not.toContain(
        false,
      );
      expect(text.slice(covered, at).trim()).toBe('');
      covered = at + piece.length;
    }
    expect(text.slice(covered).trim()).toBe('');
  });
});

test('any bytes are decoded to tidy text, or refused with what to do', () => {
  const path = join(scratchFolder(), 'a.txt');
  const text = '\ufeffZoë’s café\r\nhas a naïve menu.\r\n';
  const files = ['utf8', 'utf16le', 'latin1'].map((encoding) => Buffer.from(text, encoding));
  return fuzz(150, mutatedBytes([...files, Buffer.from(text, 'utf16le').swap16()]), (bytes) => {
    let decoded;
    try {
      decoded = readText(save(path, bytes));
    } catch (error) {
      return expect(error.message).toMatch(/Save it as UTF-8/);
    }
    expect(decoded).toBe(
      decoded
        .toWellFormed()
        .normalize()
        .replace(/[\r\0\ufeff]/g, ''),
    );
  });
});

function read(grammar, text, root = process.env.HOME) {
  const file = { absolute: join(root, 'a'), modules: new Modules(root), nameOf: String };
  return readSource({ ...file, grammar, text: withoutPrivateCode(text) });
}

test.each([
  ['typescript', SOURCES.typescript],
  ['javascript', SOURCES.typescript],
  ['python', SOURCES.python],
])('damaged %s gives an outline, and links on lines that it has', (grammar, source) =>
  fuzz(
    30,
    mutatedText([source], ['class ', 'import ', 'export ', '// <private>']),
    async (text) => {
      const { parsed, links } = await read(grammar, text);
      expect(parsed.sections[0].text).not.toBe('');
      for (const { line, target, targetSymbol } of links) {
        expect(line).toBeLessThanOrEqual(text.split('\n').length);
        expect(`${target} ${targetSymbol}`).not.toContain('undefined');
      }
    },
  ),
);

test('a damaged tsconfig.json does not keep an import from being looked for', () => {
  const root = writeFiles(scratchFolder(), { 'src/b.ts': '' });
  const config = {
    extends: ['./tsconfig'],
    references: [{ path: './tsconfig.json' }],
    compilerOptions: { baseUrl: '.', paths: { '@/*': ['src/*'] } },
  };
  return fuzz(30, mutatedJson([config]), (damaged) => {
    writeFiles(root, { 'tsconfig.json': toJson(damaged) });
    expect([undefined, join(root, 'src/b.ts'), join(root, 'tsconfig.json')]).toContain(
      new Modules(root).ofJavaScript(join(root, 'a.ts'), '@/b'),
    );
  });
});

describe('a long Markdown file', () => {
  const headingsOf = (text) =>
    outlineOf({ path: 'a.md', text }).sections.flatMap(({ headings }) => headings);

  test('has the headings that its parts have, wherever it is cut for parsing', () => {
    const part = `A heading\n---\n\n\`\`\`\n\n# code\n\n${filler(9)}\n\`\`\`\n\n- a\n\n  # listed\n\n`;
    expect(headingsOf(part.repeat(1_500))).toEqual(Array(1_500).fill('A heading'));
  });

  test('can hold a block of code that is longer than what is parsed at once', () => {
    expect(headingsOf(`## A\n\`\`\`\n${'# a comment\n'.repeat(30_000)}\`\`\`\n## B`)).toEqual([
      'A',
      'B',
    ]);
  });
});

describe('what is said once is not repeated without bound:', () => {
  const [long, many] = [
    'a'.repeat(15_000),
    (each) => Array.from({ length: 300 }, (_, at) => each(at)),
  ];
  const expectInProportion = (result) =>
    expect(JSON.stringify(result).length).toBeLessThan(600_000);

  test("an entity's name", () => {
    const entity = { ...MEMORY_FILE[0], name: long, observations: many(String) };
    expectInProportion(parse({ path: 'a.jsonl', text: toJson(entity) }, 'mcp-memory'));
  });

  test("a feature's title", () => {
    const text = `---\ntitle: ${long}\n---\n## Tasks\n${many((at) => `- T${at} Pay\n`).join('')}`;
    expectInProportion(parse({ path: 'a.md', text }, 'feature-spec'));
  });

  test.each([
    ['a comment', `/* ${long} */ const ${many((at) => `a${at} = 1`)};`],
    ["a class's name", `class ${long} { ${many((at) => `m${at}() {}`).join(' ')} }`],
    ["a module's name", `import { ${many((at) => `a${at}`)} } from '${long}';`],
  ])('%s', async (_, text) => expectInProportion(await read('typescript', text)));
});

test('code that the parser cannot get through is given up, and the next file is read afresh', async () => {
  await expect(read('typescript', '"'.repeat(30_000))).rejects.toThrow('too many syntax errors');
  expect((await read('typescript', 'function f() {}')).parsed).toMatchObject({
    sections: [{ text: 'function f()' }],
    warnings: [],
  });
});

test('a tsconfig.json that extends itself many times over is read once for each depth', () => {
  const config = { extends: Array(100).fill('./tsconfig'), compilerOptions: { baseUrl: 'src' } };
  const root = writeFiles(scratchFolder(), { 'tsconfig.json': toJson(config), 'src/b.ts': '' });
  expect(new Modules(root).ofJavaScript(join(root, 'a.ts'), 'b')).toBe(join(root, 'src/b.ts'));
});
