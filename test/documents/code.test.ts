import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkout } from '../support/files.js';
import { bytesUnder } from '../support/scratch.js';

const SCRIPTS = {
  'tsconfig.json': '{ "extends": "./base", /* shared */ }',
  'base.json': '{ "compilerOptions": { "paths": { "@/*": ["./src/*"] } } }',
  'src/money.ts': `/** Adds in cents, so that nothing is rounded. */\nexport function sum(a: number, b: number) { return walrus(a + b); }\nexport default class Ledger { post() { this.check(); } check() {} }\nexport interface Priced {}`,
  'src/cart.ts': `import Ledger, { sum as add, type Priced } from './money.js';\nimport * as z from 'zod/v4';\nexport class Cart extends Ledger<string> implements Priced {\n  total() { return add(1, z.int()); }\n}`,
  'src/view.tsx': `import * as money from '@/money';\nexport const View = () => <b>{money.sum(1, 2)}</b>;`,
  'src/index.ts': `export * from './cart';`,
  'tools/old.cjs': `const { sum } = require('../src/money');\nasync function main() { sum(); await import('../src'); }`,
};

test('what depends on a TypeScript or JavaScript file is known, with what was decided about it', async () => {
  const memory = checkout(SCRIPTS);
  expect(await memory.load({ code: true })).toMatchObject({ problems: [], warnings: [] });
  await memory.store({
    content: 'Amounts are integers.',
    kind: 'decision',
    files: ['src/money.ts'],
  });
  const { dependents, facts } = await memory.explore({ file: 'money.ts' });
  expect(dependents).toEqual([
    {
      name: 'src/cart.ts',
      imports: ['Ledger', 'Priced', 'sum'],
      calls: ['Cart.total → sum'],
      extends: ['Cart → Ledger'],
      implements: ['Cart → Priced'],
    },
    { name: 'src/view.tsx', calls: ['View → sum'] },
    { name: 'tools/old.cjs', imports: ['sum'], calls: ['main → sum'] },
    { name: 'src/index.ts', through: 'src/cart.ts' },
  ]);
  expect(facts).toMatchObject([{ fact: 'Amounts are integers.' }]);
  expect((await memory.explore({ file: 'src/cart.ts' })).dependencies).toMatchObject([
    { name: 'src/money.ts' },
    { name: 'zod', external: true },
  ]);
  expect(await memory.explore({ name: 'Ledger' })).toMatchObject({
    file: 'src/money.ts',
    dependents: [{ name: 'src/cart.ts', extends: ['Cart → Ledger'] }],
    dependencies: [{ calls: ['Ledger.post → Ledger.check'] }],
  });
});

test('the same holds for Python', async () => {
  const memory = checkout({
    'src/shop/__init__.py': '',
    'src/shop/money.py':
      '"""Sums."""\nclass Ledger:\n    pass\n\n@cache\ndef total(a):\n    """Adds in cents."""\n    return a\n',
    'src/shop/cart.py':
      'import json\nfrom .money import Ledger as Base, total\n\nclass Cart(Base, metaclass=Meta):\n    def price(self):\n        return total(json.loads("1"))\n',
    'src/shop/json.py': '',
    'tests/test_money.py':
      'import shop.money\nfrom shop import money as m\n\ndef test_one():\n    shop.money.total(1)\n    m.Ledger()\n',
  });
  await memory.load({ code: true });
  expect((await memory.explore({ file: 'shop/money.py' })).dependents).toEqual([
    {
      name: 'src/shop/cart.py',
      imports: ['Ledger', 'total'],
      calls: ['Cart.price → total'],
      extends: ['Cart → Ledger'],
    },
    { name: 'tests/test_money.py', calls: ['test_one → total', 'test_one → Ledger'] },
  ]);
  expect((await memory.explore({ file: 'shop/json.py' })).dependents).toEqual([]);
  expect((await memory.found('cents'))[0]).toContain('def total(a) — Adds in cents.');
});

test("a file's outline is searched, but its bodies are not kept and it stays out of the index", async () => {
  const memory = checkout(SCRIPTS);
  await memory.load({ code: true });
  expect(await memory.context('why is nothing rounded?')).toMatch(
    /src\/money.ts: .*function sum\(a: number, b: number\) — Adds in cents/,
  );
  expect(await memory.index()).not.toMatch(/\.ts/);
  await memory.close();
  expect(bytesUnder(memory.home)).not.toContain('walrus');
});

test('links follow a file that changes, and go with one that is deleted or forgotten', async () => {
  const memory = checkout(SCRIPTS);
  await memory.load({ code: true });
  memory.write({ 'src/view.tsx': 'export const View = () => <b />;' });
  rmSync(join(memory.root, 'tools/old.cjs'));
  await memory.forget({ threadId: 'shop:src/index.ts' });
  expect((await memory.load({ code: true })).documents).toMatchObject({ imported: 1, removed: 1 });
  expect((await memory.explore({ file: 'src/money.ts' })).dependents).toMatchObject([
    { name: 'src/cart.ts' },
  ]);
});

test('broken and minified source is named, and source without --code is refused', async () => {
  const memory = checkout({
    'a.js': "import './b.js';\n\nfunction ( this is not code at all {{{",
    'b.js': 'x=1;'.repeat(5000),
  });
  expect((await memory.load({ code: true })).warnings.map(({ problem }) => problem)).toEqual([
    expect.stringMatching(/^Line 3 could not be parsed/),
    expect.stringContaining('minified'),
  ]);
  expect((await memory.explore({ file: 'b.js' })).dependents).toEqual([{ name: 'a.js' }]);
  expect((await memory.load({ path: 'a.js' })).problems[0].problem).toContain('--code');
});

test('a name is traced to its own definition, however it is exported', async () => {
  const memory = checkout({
    'tsconfig.json': '{ "references": [{ "path": "./tsconfig.app.json" }] }',
    'tsconfig.app.json': '{ "compilerOptions": { "paths": { "@/*": ["./*"] } } }',
    'a.ts':
      'const OPEN = "<private>";\nexport default function real() {}\nexport function parse() {}\nconst END = "</private>";\n// <private>\nexport function hidden() {}\n// </private>',
    'b.js': 'exports.parse = function (text) {};\nclass Pump { go = () => 1; }',
    'one.ts': "import other, { parse } from '@/a';",
    'two.ts': "import { parse } from './b'; import { parse as read } from 'yaml';",
  });
  await memory.load({ code: true });
  for (const name of ['real', 'parse'])
    expect((await memory.explore({ name })).dependents).toMatchObject([{ name: 'one.ts' }]);
  expect((await memory.explore({ file: 'b.js' })).evidence[0].content).toBe(
    'b.js\n\nexports.parse = function (text)\nclass Pump\nPump: go = ()',
  );
  expect(await memory.found('hidden')).toEqual([]);
});
