import { readSync, writeSync } from 'node:fs';
import { clientNamed, namesOf } from '../clients/clients.js';
import { codeOf } from '../errors.js';
import { runHook } from '../hook.js';
import { decodeText } from '../text/decode.js';

// The entry point of `threadlore hook CLIENT [--home FOLDER]`. It reads and writes by descriptor,
// because Node's streams take several milliseconds to load. Whatever happens, it exits 0.

const LONGEST_WAIT_FOR_INPUT_MS = 1_000;
const MOST_INPUT_BYTES = 64 * 2 ** 20;

const [client = '', ...flags] = process.argv.slice(3);
const home = flags[0] === '--home' ? flags[1] : undefined;

if (clientNamed(client)?.hooks) {
  runHook(client, readInput(), home)
    .then(print)
    .catch(() => {})
    // Winding down in order takes milliseconds, and there is nothing left to wait for.
    .finally(() => process.exit(0));
} else {
  writeSync(2, `threadlore: give the hook its client: ${namesOf('hooks').join(', ')}.\n`);
}

/** Stops at the end of the JSON, in case the client leaves the pipe open. */
function readInput(): string {
  const chunks: Buffer[] = [];
  const deadline = Date.now() + LONGEST_WAIT_FOR_INPUT_MS;
  for (let size = 0, triedAt = 0; size < MOST_INPUT_BYTES;) {
    const chunk = Buffer.allocUnsafe(64 * 1024);
    const length = whenReady(() => readSync(0, chunk), deadline);
    if (length === 0) break;
    chunks.push(chunk.subarray(0, length));
    size += length;
    // While more is on its way, a try for each doubling keeps the cost linear.
    const isDue = length < chunk.length || size >= 2 * triedAt;
    if (!isDue || !/\}\s*$/.test(chunk.toString('latin1', Math.max(0, length - 4), length)))
      continue;
    if (isJson(Buffer.concat(chunks))) break;
    triedAt = size;
  }
  return decodeText(Buffer.concat(chunks));
}

function print(answer: string): void {
  const bytes = Buffer.from(answer && `${answer}\n`);
  const deadline = Date.now() + LONGEST_WAIT_FOR_INPUT_MS;
  for (let at = 0, written = 1; at < bytes.length && written > 0; at += written)
    written = whenReady(() => writeSync(1, bytes, at), deadline);
}

/** A descriptor that does not block fails until it is ready. Returns 0 if it never is. */
function whenReady(transfer: () => number, deadline: number): number {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN' || Date.now() > deadline) return 0;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    }
  }
}

function isJson(bytes: Buffer): boolean {
  try {
    JSON.parse(bytes.toString());
    return true;
  } catch {
    return false;
  }
}
