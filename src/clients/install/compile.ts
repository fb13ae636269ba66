import { readFileSync, writeFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';

/** Writes V8's compiled code beside a script, for this version of Node. bin/threadlore.js reads it. */
export function compileScript(path: string): void {
  // Otherwise only the outermost function would be compiled.
  setFlagsFromString('--no-lazy');
  const script = new Script(readFileSync(path, 'latin1'));
  setFlagsFromString('--lazy');
  writeFileSync(`${path}.cache`, script.createCachedData());
}
