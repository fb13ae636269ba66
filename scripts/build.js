// Builds dist/. Prints nothing on success: npx may run it just before the server takes stdout.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { copyBinaries } from './binaries.js';
import { buildFunctionWords } from './function-words.js';
import { buildVocabulary } from './vocabulary.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

// npx runs this before every command in a clone, perhaps while a server is running from dist/.
const stamp = fingerprint();
if (existsSync('dist/stamp') && readFileSync('dist/stamp', 'utf8') === stamp) process.exit(0);
rmSync('dist', { recursive: true, force: true });

// Bundled, the server starts in half the time. What `import()` loads is still run only when needed.
const COMMON = {
  bundle: true,
  platform: 'node',
  target: 'node20',
  mainFields: ['module', 'main'],
  // Its Node variant loads node:crypto, for random bytes that we never ask it for.
  alias: { '@noble/hashes/crypto': './node_modules/@noble/hashes/esm/crypto.js' },
  // pg can do without its native part.
  external: ['pg-native'],
  metafile: true,
  logLevel: 'warning',
};

// Large, and seldom needed. Each gets a file of its own, which costs start-up nothing.
const APART = [
  'openai',
  'undici',
  're2js',
  'markdown-it',
  'yaml',
  'hono',
  '@hono/node-server',
  'pg',
  'fzstd',
  'chrono-node/en',
];
const fileOf = (name) => name.replace('@', '').replace('/', '-');
const { metafile: apart } = await build({
  ...COMMON,
  entryPoints: {
    ...Object.fromEntries(APART.map((name) => [fileOf(name), name])),
    stemmers: 'scripts/stemmers.js',
  },
  outdir: 'dist',
  outExtension: { '.js': '.cjs' },
  format: 'cjs',
  minifyWhitespace: true,
  legalComments: 'none',
});
COMMON.supported = { 'dynamic-import': false };
COMMON.plugins = [
  {
    name: 'apart',
    // Through a module that only requires it, since a bundle's own imports are all run at its start.
    setup(bundler) {
      bundler.onResolve({ filter: new RegExp(`^(${APART.join('|')})$`) }, ({ path }) => ({
        path,
        namespace: 'apart',
      }));
      bundler.onLoad({ filter: /./, namespace: 'apart' }, ({ path }) => {
        // The same from bin/ and from dist/.
        const file = `require('../dist/${fileOf(path)}.cjs')`;
        return { contents: `module.exports = ${file}${path === 'markdown-it' ? '.default' : ''};` };
      });
      bundler.onResolve({ filter: /./, namespace: 'apart' }, ({ path }) => ({
        path,
        external: true,
      }));
    },
  },
  {
    name: 'only what is used',
    // Its formatter fills tables as it loads, though hooks only ever parse.
    setup(bundler) {
      bundler.onResolve(
        { filter: /^\.\/(?:impl\/)?(?:edit|format|string-intern)$/ },
        ({ path, resolveDir }) =>
          resolveDir.includes('jsonc-parser')
            ? { path: join(resolveDir, `${path}.js`), sideEffects: false }
            : undefined,
      );
    },
  },
];

await build({
  ...COMMON,
  entryPoints: ['src/index.ts'],
  outfile: 'dist/index.js',
  format: 'esm',
  banner: {
    js: "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);",
  },
});
await build({
  ...COMMON,
  entryPoints: ['src/agents/index.ts'],
  outfile: 'dist/agents.js',
  format: 'esm',
});
const inputs = [
  ...(await buildPage()),
  ...Object.keys(apart.inputs),
  ...copyBinaries(),
  ...(await buildScript('src/cli/main.ts', 'dist/cli.script')),
  // Short names load faster, and nobody sees a hook's stack.
  ...(await buildScript('src/cli/hook-main.ts', 'dist/hook.script', { minify: true })),
];

writeFileSync('dist/o200k-whole.bin', buildVocabulary(Infinity));
writeFileSync('dist/o200k-head.bin', buildVocabulary(30_000));
writeFileSync('dist/function-words.txt', buildFunctionWords());
writeFileSync('dist/THIRD-PARTY-LICENSES.txt', licences(inputs));

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '--noCheck'], { stdio: ['ignore', 2, 2] });
writeFileSync('dist/stamp', stamp);

function fingerprint() {
  const sources = ['src', 'scripts', 'bin'].flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
  );
  const files = [
    ...sources.filter((file) => /\.(?:[jt]sx?|css|html|sh)$/.test(file)).sort(),
    'package.json',
    'package-lock.json',
    'tsconfig.json',
  ];
  const hash = createHash('sha256');
  for (const file of files.filter(existsSync)) hash.update(file).update(readFileSync(file));
  return hash.digest('hex');
}

/** A script, since bin/threadlore.js can cache its compiled code. Node 20 caches none for modules. */
async function buildScript(entry, outfile, options) {
  const { metafile } = await build({
    ...COMMON,
    entryPoints: [entry],
    outfile,
    format: 'cjs',
    minifyWhitespace: true,
    legalComments: 'none',
    lineLimit: 200,
    define: { 'import.meta.url': 'scriptPath' },
    banner: { js: "(function (require, scriptPath) { 'use strict';" },
    footer: { js: '})' },
    ...options,
  });
  // As pure ASCII it needs no decoding. What esbuild leaves unescaped is in patterns, where this means the same.
  const escape = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  writeFileSync(outfile, readFileSync(outfile, 'utf8').replace(/[\x80-\uffff]/g, escape));
  return Object.keys(metafile.inputs);
}

/** The dashboard's page. It fetches nothing but these three files. */
async function buildPage() {
  const folder = 'src/dashboard/page';
  const { metafile } = await build({
    entryPoints: [
      { in: `${folder}/main.tsx`, out: 'app' },
      { in: `${folder}/styles/index.css`, out: 'app' },
      { in: `${folder}/index.html`, out: 'index' },
    ],
    outdir: 'dist/dashboard',
    loader: { '.html': 'copy' },
    bundle: true,
    minify: true,
    target: ['chrome123', 'firefox120', 'safari17.5'],
    legalComments: 'none',
    metafile: true,
    logLevel: 'warning',
  });
  return Object.keys(metafile.inputs);
}

function licences(files) {
  const bundled = files.flatMap(
    (file) => file.match(/.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? [],
  );
  return [...new Set([...bundled, 'node_modules/gpt-tokenizer', 'node_modules/stopword'].sort())]
    .map((folder) => {
      const { name, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
      const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
      return `${name}\n\n${file ? readFileSync(join(folder, file), 'utf8') : license}`;
    })
    .join('\n\n----\n\n');
}
