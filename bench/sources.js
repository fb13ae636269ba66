import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

/** For what the package does not export: bundles a module whose imports start in src/, and loads it. */
export async function loadSources(contents, plugins = []) {
  const outfile = fileURLToPath(
    new URL(`../node_modules/.cache/bench-${process.pid}/sources.mjs`, import.meta.url),
  );
  await build({
    stdin: { contents, resolveDir: fileURLToPath(new URL('../src', import.meta.url)) },
    bundle: true,
    packages: 'external',
    format: 'esm',
    platform: 'node',
    define: { 'import.meta.url': JSON.stringify(new URL('../dist/index.js', import.meta.url)) },
    outfile,
    plugins,
  });
  return import(outfile).finally(() => rmSync(join(outfile, '..'), { recursive: true }));
}
