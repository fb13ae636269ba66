const fs = require('node:fs');
const { basename, dirname, join } = require('node:path');
const { setFlagsFromString } = require('node:v8');
const { Script } = require('node:vm');

/** Enough for two Nodes that take turns, as they do where each project picks its own. */
const CACHES_KEPT = 2;

/** Compiles a script, and saves V8's code for the next start if the folder can be written to. */
exports.compileAndCache = (source, filename, cache) => {
  const draft = `${cache}.${process.pid}`;
  let script;
  try {
    const file = fs.openSync(draft, 'w');
    try {
      script = compileWhole(source, filename);
      fs.writeFileSync(file, script.createCachedData());
      // V8 would not notice what a power cut has left of it.
      fs.fsyncSync(file);
    } finally {
      fs.closeSync(file);
    }
    fs.renameSync(draft, cache);
    removeOldCaches(filename);
  } catch {
    // It only starts more slowly.
    fs.unlink(draft, () => {});
  }
  return script ?? new Script(source, { filename });
};

function compileWhole(source, filename) {
  // Otherwise only the outermost function would be compiled.
  setFlagsFromString('--no-lazy');
  const script = new Script(source, { filename });
  setFlagsFromString('--lazy');
  return script;
}

function removeOldCaches(program) {
  const caches = fs
    .readdirSync(dirname(program))
    .filter((name) => name.startsWith(`${basename(program)}.`))
    .map((name) => join(dirname(program), name))
    .sort((a, b) => fs.statSync(b).mtimeMs - fs.statSync(a).mtimeMs);
  for (const path of caches.slice(CACHES_KEPT)) fs.rmSync(path);
}
