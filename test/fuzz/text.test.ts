import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { splitIntoPassages } from '../../src/archive/passages.js';
import { redact, redactFields } from '../../src/archive/redact.js';
import { errorIn, invocationOf, taskOf } from '../../src/learn/commands.js';
import { compress } from '../../src/learn/compress.js';
import { extract } from '../../src/learn/extract.js';
import { highlightsOfSpeech } from '../../src/learn/highlights.js';
import { ownSentences } from '../../src/learn/own-words.js';
import { toStatement } from '../../src/learn/statement.js';
import { excerpt } from '../../src/recall/excerpt.js';
import { comparable } from '../../src/recall/literals.js';
import { analyseQuery } from '../../src/recall/query.js';
import { fillTemplate } from '../../src/recall/template.js';
import { datesIn } from '../../src/recall/time/question.js';
import { sentenceSpans } from '../../src/text/sentences.js';
import { termsOf } from '../../src/text/terms.js';
import { countTokens } from '../../src/text/tokens.js';
import { scratchMemory } from '../support/memory.js';
import { fuzz, mutatedJson, mutatedText, oneOf } from './mutation.js';
import { MARKDOWN, QUERIES, SPEECH } from './samples.js';

const speech = mutatedText(SPEECH, [' not ', ' and ', ' because ', ' I ', ' Redis ', '. ', ' to ']);
const prose = mutatedText([SPEECH.join(' '), ...MARKDOWN, ...QUERIES]);
const said = (content, provenance = 'user') => ({ type: 'message', provenance, content });

describe('redaction', () => {
  // In two halves, so that no scanner takes this file for a leak.
  const TOKEN = ['ghp', 'Zq7Kx9WmZq7Kx9WmZq7Kx9Wm'].join('_');
  const settings = mutatedText(
    [
      `DB_PASSWORD=Zq7Kx9Wm\nexport TOKEN="${TOKEN}"\nthe password for staging is Zq7-Kx9!`,
      '{"apiKey": "Zq7Kx9WmZq7K", "pwd": 12345678, "auth": "Wm9xN0t4OVdtWm9x"}',
      'curl -u mira:Zq7Kx9 -H "Authorization: Bearer Zq7Kx9WmZq7Kx9Wm" https://a:Zq7Kx9@host/',
      '| user | password |\n| - | - |\n| mira | Zq7Kx9Wm |\n<private>walrus</private>',
      `-----BEGIN ${'PRIVATE'} KEY-----\nZq7Kx9WmZq7Kx9WmZq7K\n-----END PRIVATE KEY-----`,
    ],
    ['password', 'token: ', '[REDACTED]', ' is '],
  );

  test('gives well-formed text, which masking again leaves alone', () =>
    fuzz(250, settings, (text) => {
      const masked = redact(text);
      expect(redact(masked)).toBe(masked.toWellFormed());
    }));

  test('masks a token and a private part, whatever stands around them', () =>
    fuzz(250, fc.tuple(settings, settings), ([before, after]) => {
      const token = TOKEN.replaceAll('Z', 'Y');
      const masked = redact(`${before} ${token} <private>narwhal</private> ${after}`);
      expect(masked).not.toMatch(/WmYq7K|narwhal/);
    }));

  test('leaves fields as JSON, with no token in any of them', () =>
    fuzz(100, mutatedJson([{ a: [TOKEN, { token: { value: 1 } }], b: { c: TOKEN } }]), (fields) => {
      expect(JSON.stringify(redactFields(fields))).not.toContain(TOKEN);
    }));

  test('finds a column of passwords in a table with Windows line breaks', () => {
    expect(redact('| user | password |\r\n| - | - |\r\n| mira | Zq7Kx9Wm |\r\n')).toBe(
      '| user | password |\r\n| - | - |\r\n| mira | [REDACTED] |\r\n',
    );
  });
});

test('sentences and passages touch, and cover their text', () =>
  fuzz(150, prose, (text) => {
    for (const spans of [sentenceSpans(text), splitIntoPassages(text)])
      expect(spans.map(({ start, end }) => text.slice(start, end)).join('')).toBe(text);
  }));

test('terms are well-formed and hold no space or quotation mark, which the index would misread', () =>
  fuzz(150, prose, (text) => {
    expect(termsOf(text).filter((term) => !term.isWellFormed() || /^$|[\s"]/.test(term))).toEqual(
      [],
    );
  }));

test('a text has no more tokens than bytes, and its lines count as much apart as together', () =>
  fuzz(100, fc.tuple(prose, prose), ([a, b]) => {
    const lines = [`- ${a}\n`, `- ${b}\n`];
    expect(countTokens(lines.join(''))).toBe(countTokens(lines[0]) + countTokens(lines[1]));
    expect(countTokens(a)).toBeLessThanOrEqual(Buffer.byteLength(a));
  }));

describe('a query', () => {
  const NOW = Date.UTC(2026, 5);
  const queries = mutatedText(QUERIES, [' ago', ' last ', ' to ', ' years', '31', '/', ' NEAR ']);

  test('gives words with weights, literals that it holds, and periods that run forwards', () =>
    fuzz(250, queries, async (text) => {
      const { words, literals, dates } = analyseQuery(text, () => false, await datesIn(text, NOW));
      expect(words.filter(({ emphasis }) => !(emphasis > 0 && emphasis < Infinity))).toEqual([]);
      expect(literals.filter((literal) => !comparable(text).includes(literal))).toEqual([]);
      expect(dates.periods.filter(({ from, to }) => !(from <= to))).toEqual([]);
    }));

  test('is answered by a real store within the budget', async () => {
    const memory = scratchMemory();
    for (const text of [...SPEECH, ...QUERIES]) await memory.say(text, '2026-05-29');
    await fuzz(30, queries, async (query) => {
      const context = await memory.context(query, { asOf: '2026-06-01', maxTokens: 200 });
      expect(countTokens(context)).toBeLessThanOrEqual(200);
    });
  });
});

test('a template is filled within its budget, or refused with the reason', () => {
  const templates = [
    'Facts:\n%{edges limit=5 types=[USES, IS]}\n%{entities}%{user_summary limit=1}.',
  ];
  return fuzz(150, mutatedText(templates, ['%{', '%{episodes}']), (template) => {
    let filled;
    try {
      filled = fillTemplate(template, { tokens: 80, bytes: 300 }, () => [...SPEECH]);
    } catch (error) {
      return expect(error.code).toMatch(/INVALID_ARGUMENT|LIMIT_EXCEEDED/);
    }
    expect(countTokens(filled)).toBeLessThanOrEqual(80);
    expect(Buffer.byteLength(filled)).toBeLessThanOrEqual(300);
  });
});

test('whatever is said, each fact read from it is a sentence between two named ends', () =>
  fuzz(500, fc.tuple(speech, oneOf(['user', 'user', 'assistant', 'data'])), ([content, by]) => {
    for (const reading of extract(said(content, by))) {
      const { text, source, target, mentions } = toStatement(reading, { name: 'shop' });
      expect(text).toMatch(/^(?![^]*(?:undefined|native code))[^]+[.!?。]["”]?$/);
      expect([source, target, ...mentions].map(({ name }) => name.trim())).not.toContain('');
    }
  }));

test('observations are never empty, cite their own episodes, and keep to their share', () => {
  const commands = mutatedText(['cd app && CI=1 npm test 2>&1 | tail', 'python -m pytest "a b"']);
  return fuzz(50, fc.tuple(speech, prose, commands), ([request, reply, command]) => {
    const run = (exitCode) => ({ ...said(reply, 'tool'), toolCall: { command, exitCode } });
    const episodes = [said(request), run(1), run(0), said(reply, 'assistant')].map(
      (episode, id) => ({ ...episode, id, saidAt: id, tokens: countTokens(episode.content) }),
    );
    const observations = compress(episodes);
    for (const { summary, episodeIds } of observations) {
      expect(summary.trim()).not.toBe('');
      expect([0, 1, 2, 3]).toEqual(expect.arrayContaining(episodeIds));
    }
    // What was changed is told whatever it costs.
    const budgeted = observations.filter(({ category }) => category !== 'changed');
    const [kept, all] = [budgeted, episodes].map((each) =>
      countTokens(each.map(({ summary, content }) => summary ?? content).join(' ')),
    );
    // A short thread may have 150 tokens and a long one a tenth, before the sentences are joined.
    expect(kept).toBeLessThan(1.25 * Math.max(150, all / 10));
  });
});

// At these sizes a quadratic would outlast the test's timeout many times over.
describe('a million characters are no trouble as', () => {
  const million = (unit) => unit.repeat(1e6 / unit.length);

  test('accents on one letter', () => {
    expect(termsOf(`cafe${million('\u0301\u0316')} menu`)).toEqual(['cafe', 'menu']);
  });

  test("a program's name", () => {
    expect(taskOf(invocationOf(million('a')))).toBeUndefined();
    expect(errorIn(`${million('a')}\nfatal: no`)).toBe('fatal: no');
  });

  test("a field's name, over a long list", () => {
    const [masked] = Object.values(
      redactFields({ [`${million('a')}_token`]: Array(5e4).fill('Zq7Kx9Wm') }),
    );
    expect(new Set(masked)).toEqual(new Set(['[REDACTED]']));
  });

  test('opening quotation marks', () => {
    expect(ownSentences(`Never push.\n\n${million(' “')}`)).toEqual(['Never push.']);
  });

  test('the tiny sentences of one passage', () => {
    const text = 'Go on.\n'.repeat(143_000);
    expect(excerpt(text, { start: 0, end: text.length }, [], 6)).toBe('Go on. Go on. …');
  });
});

// A transcript's line or a document can hold a run that overflows the stack of V8's patterns.
describe('an unbroken run of ten million characters', () => {
  test.each(['sk-ant-', 'Cookie: a=', `-----BEGIN ${'PRIVATE'} KEY-----\n`])(
    'after %j is masked',
    (start) => {
      expect(redact(start + 'a'.repeat(1e7)).slice(0, 30)).toContain('[REDACTED]');
    },
  );

  test('is counted and observed', () => {
    const content = `Read all of ${'я'.repeat(1e7)}`;
    expect(countTokens(content)).toBeGreaterThan(1e7);
    expect(highlightsOfSpeech(said(content, 'assistant'))).toMatchObject([{ category: 'noted' }]);
  });
});
