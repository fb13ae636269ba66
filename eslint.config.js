import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** From the top down. A module imports from its own tier and from those below it. */
const TIERS = [
  ['cli', 'mcp', 'http', 'dashboard', 'agents', 'index'],
  ['memory', 'hook', 'operations'],
  ['clients', 'documents', 'learn', 'recall', 'routing', 'sync', 'transfer'],
  ['archive', 'graph'],
  ['store', 'models'],
  ['api', 'config', 'text', 'errors', 'time', 'package'],
];

/** Surfaces reach the layers through a facade only. `clients` and `models` know nothing of what is stored. */
const BEHIND_THE_FACADE = ['operations', ...TIERS.slice(2, 5).flat()].filter(
  (name) => name !== 'clients' && name !== 'models',
);

function importDirection(name, tier) {
  const forbidden = tier === 0 ? BEHIND_THE_FACADE : TIERS.slice(0, tier).flat();
  const patterns = [
    {
      regex: `^(\\.\\./)+(${forbidden.join('|')})(/|\\.js$)`,
      message: 'Imports point one way: see docs/architecture.md.',
    },
  ];
  const sdk = { group: ['@modelcontextprotocol/*'], message: 'The SDK stays inside src/mcp.' };
  if (name !== 'mcp') patterns.push(sdk);
  const fromTopLevel = { ...patterns[0], regex: `^\\./(${forbidden.join('|')})(/|\\.js$)` };
  const restrict = (list) => ({ 'no-restricted-imports': ['error', { patterns: list }] });
  return [
    { files: [`src/${name}/**/*.{ts,tsx}`], rules: restrict(patterns) },
    { files: [`src/${name}.ts`], rules: restrict([fromTopLevel, sdk]) },
  ];
}

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['test/support/browser.js'], languageOptions: { globals: globals.browser } },
  { files: ['bin/*.js'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  {
    files: ['src/**/*.{ts,tsx}'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
      // The server's stdout carries only the protocol.
      'no-console': 'error',
    },
  },
  TIERS.flatMap((names, tier) => names.flatMap((name) => importDirection(name, tier))),
);
