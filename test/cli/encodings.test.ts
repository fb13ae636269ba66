import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { writeConfig } from '../../src/config/config-file.js';
import { findKey } from '../../src/config/keys.js';
import { loadSettings } from '../../src/config/settings.js';
import { Exclusions } from '../../src/operations/exclusions.js';
import { scratchMemory } from '../support/memory.js';
import { run } from '../support/processes.js';
import { bytesUnder, scratchFolder } from '../support/scratch.js';
import { save } from '../support/transcripts.js';

const home = () => join(process.env.HOME, '.threadlore');
const bytes = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const configure = (...parts) => save(join(home(), 'config.json'), bytes(...parts));
const excluding = (word) => configure('{\n  "exclude": ["~/work/', word, '"]\n}\n');

/** Node only decodes these, so each letter is looked for among all bytes and pairs. */
function encode(text, encoding) {
  const decoder = new TextDecoder(encoding);
  const find = (letter) => {
    for (let code = 1; code < 0x1_00_00; code++) {
      const tried = code < 0x100 ? [code] : [code >> 8, code & 0xff];
      if (decoder.decode(Buffer.from(tried)) === letter) return tried;
    }
    throw new Error(`${encoding} has no ${letter}`);
  };
  return Buffer.from([...text].flatMap(find));
}

describe.each([
  ['gbk', '客户项目'],
  ['gbk', 'app组'],
  // These three are valid UTF-8 by chance.
  ['gbk', '图片'],
  ['gbk', '目录'],
  ['gbk', '学习'],
  ['euc-kr', '고객'],
  ['big5', '機密'],
  // The last byte of this is a backslash, and the second bytes of the next are ASCII letters.
  ['shift_jis', '予定表'],
  ['shift_jis', 'テスト'],
  ['shift_jis', 'app表test'],
  ['windows-1251', 'клиент'],
  ['windows-1251', 'я'],
  ['windows-1251', '1С'],
  ['koi8-r', 'архив'],
  ['windows-1253', 'έργο'],
  ['windows-1250', 'Łódź'],
])('in %s, %s', (encoding, word) => {
  test('is refused in a setting, with the file and the line', () => {
    const path = excluding(encode(word, encoding));
    expect(() => loadSettings(home())).toThrow(`${path}: line 2 is not in UTF-8`);
  });

  test('does no harm in a comment', async () => {
    configure('// ', encode(word, encoding), '\n{"exclude": ["secret"]}');
    expect(loadSettings(home()).exclude).toEqual(['secret']);
    save(join(home(), '.env'), bytes('# ', encode(word, encoding), '\r\nA_KEY=abc\r\n'));
    expect(await findKey(home(), ['A_KEY'])).toBe('abc');
  });
});

test.each([
  // These look like Windows-1252.
  ['windows-1250', 'účet'],
  ['windows-1251', 'Clientд'],
  ['windows-1251', 'и'],
  ['windows-1253', 'betaδ'],
  ['windows-1254', 'satış'],
  ['windows-1257', 'įmonė'],
  ['koi8-r', 'planб'],
  ['gbk', 'app数'],
  ['shift_jis', 'app組'],
  // These look like UTF-8.
  ['gbk', '图'],
  ['gbk', '模'],
  ['euc-kr', '책'],
  ['windows-1251', 'Ні'],
])('an exclusion in %s that passes for another encoding still holds: %s', (encoding, word) => {
  configure('{"exclude": ["', encode(word, encoding), '"]}');
  for (const isRewritten of [false, true]) {
    if (isRewritten) writeConfig(home(), 'tools', 'all');
    const exclusions = new Exclusions(loadSettings(home()).exclude);
    expect(exclusions.coversPath(`/work/${word}/a.md`)).toBe(true);
    expect(exclusions.coversProject([word])).toBe(true);
    expect(exclusions.coversPath('/work/其他/a.md')).toBe(false);
  }
});

test.each([
  'crème',
  'café à go',
  'São João',
  'INFORMAÇÃO',
  'Größe',
  'Ñandú',
  'l’été',
  '«été» – 5€',
  '1ª',
  'Þórður þýðing',
  'C:\\José\\cœur',
])('Windows-1252 is read: %s', (word) => {
  const json = JSON.stringify({ project: word, exclude: [word] });
  const signs = { '’': '\x92', '–': '\x96', '€': '\x80', œ: '\x9c' };
  const saved = [...json].map((letter) => signs[letter] ?? letter).join('');
  configure(Buffer.from(saved, 'latin1'));
  expect(loadSettings(home())).toMatchObject({ project: word, exclude: [word] });
});

test.each([
  '图片',
  'клиент',
  'мʼясо',
  '«été»',
  'Łódź',
  'έργο',
  'שָׁלוֹם',
  'مشروع',
  'e\u0301te\u0301',
  '20°é',
  'Ελλάδα-Россия',
])('UTF-8 is read as it is, also beside a stray byte: %s', (word) => {
  excluding(word);
  expect(loadSettings(home()).exclude).toEqual([`~/work/${word}`]);
  configure(`{"exclude": ["${word}"]} // don`, [0x92], 't');
  expect(loadSettings(home()).exclude).toEqual([word]);
});

test.each([
  ['a value', ['{"exclude": ["客户', [0xe9], '"]}']],
  ['a value of ASCII', ['{"exclude": ["secret', [0xa0], '"]}']],
  ['a key', ['{"exclude', [0xa0], '": ["secret"]}']],
  ['the space between', ['{"exclude":', [0xa0], '["secret"]}']],
])('a stray byte in %s is refused', (_, parts) => {
  configure(...parts);
  expect(() => loadSettings(home())).toThrow('line 1 is not in UTF-8');
});

test('a file that cannot be read whole is not written again', () => {
  const path = configure('// ', encode('客户项目', 'gbk'), '\n{}');
  const before = readFileSync(path);
  expect(run(['config', 'set', 'tools', 'all'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Save it as UTF-8'),
  });
  expect(readFileSync(path)).toEqual(before);
});

test('while the settings are refused, nothing is captured, and doctor says why', async () => {
  const cwd = scratchFolder('客户');
  const running = scratchMemory({ home: home() });
  const prompt = (text) =>
    run(['hook', 'claude-code'], {
      input: JSON.stringify({
        hook_event_name: 'UserPromptSubmit',
        session_id: 's',
        cwd,
        prompt: text,
      }),
    });
  prompt('A narwhal.');
  configure('{"exclude": ["', encode('客户', 'gbk'), '"]}');
  expect(prompt('A walrus.')).toMatchObject({ status: 0, stdout: '' });
  await expect(running.ingest({ path: save(join(cwd, 'a.md'), 'A walrus.') })).rejects.toThrow(
    'UTF-8',
  );
  expect(bytesUnder(home())).toContain('narwhal');
  expect(bytesUnder(home())).not.toContain('walrus');
  expect(run(['doctor']).stdout).toContain('config.json: line 1 is not in UTF-8');
});

test('a stray byte hides neither a key in .env nor a line of .gitignore', async () => {
  save(join(home(), '.env'), bytes('\ufeffA_KEY=abc\n# ', [0x92, 0x20, 0x93]));
  expect(await findKey(home(), ['A_KEY'])).toBe('abc');
  const memory = scratchMemory();
  save(join(memory.project, '.gitignore'), bytes('privé/\n# don', [0x92], 't\n'));
  save(join(memory.project, 'privé', 'a.md'), 'A walrus hides.');
  save(join(memory.project, 'b.md'), 'A walrus shows.');
  await memory.ingest({ path: memory.project });
  expect(await memory.found('walrus')).toEqual([expect.stringContaining('shows')]);
});

test('a key with a stray byte is refused, and .env is named', async () => {
  configure(
    '{"embeddings": "openai-compatible", "embeddingsModel": "m", "embeddingsBaseUrl": "http://127.0.0.1:9"}',
  );
  save(join(home(), '.env'), bytes('THREADLORE_EMBEDDINGS_API_KEY=ab', [0x96], 'c'));
  expect(run(['embed']).stderr).toMatch(/no key has.*\.env/);
});

test('an exclusion matches an accent however it is composed', () => {
  for (const [pattern, name] of [
    ['caf\u00e9', 'cafe\u0301'],
    ['cafe\u0301', 'caf\u00e9'],
  ]) {
    const exclusions = new Exclusions([pattern]);
    expect([exclusions.coversPath(`/work/${name}/a`), exclusions.coversProject([name])]).toEqual([
      true,
      true,
    ]);
  }
});
