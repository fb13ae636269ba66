import { cpSync } from 'node:fs';

const SYSTEMS = ['linux', 'linuxmusl', 'darwin', 'win32'];
const PROCESSORS = ['x64', 'arm64'];
const GRAMMARS = ['typescript', 'tsx', 'javascript', 'python'];

/** Copies SQLite's binaries and tree-sitter into dist/, and returns where they came from. */
export function copyBinaries() {
  const copies = [...sqlite(), ...treeSitter()];
  for (const [from, to] of copies) cpSync(`node_modules/${from}`, `dist/${to}`);
  return copies.map(([from]) => `node_modules/${from}`);
}

/** src/store/sqlite/binaries.ts finds them there. */
function* sqlite() {
  for (const system of SYSTEMS) {
    const [platform, libc] = system === 'linuxmusl' ? ['linux', 'musl'] : [system, 'glibc'];
    for (const processor of PROCESSORS) {
      yield [
        `better-sqlite3/prebuilds/${system}-${processor}.node`,
        `sqlite/${system}/better-sqlite3-${processor}.node`,
      ];
      yield [
        `@photostructure/sqlite/prebuilds/${platform}-${processor}/@photostructure+sqlite.${libc}.node`,
        `sqlite/${system}/photostructure-${processor}.node`,
      ];
    }
  }
}

/** A sixth of the package, which has a dozen other languages. */
function* treeSitter() {
  const folder = '@vscode/tree-sitter-wasm/wasm';
  yield [`${folder}/tree-sitter.js`, 'tree-sitter/tree-sitter.cjs'];
  for (const name of ['tree-sitter', ...GRAMMARS.map((grammar) => `tree-sitter-${grammar}`)])
    yield [`${folder}/${name}.wasm`, `tree-sitter/${name}.wasm`];
}
