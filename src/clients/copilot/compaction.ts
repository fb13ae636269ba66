import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { embedded, object } from '../json.js';

/** Nearly every turn is shorter, and the user waits while this is read. */
const TAIL_BYTES = 2 ** 20;
const COMPACTED = '{"type":"session.compaction_complete"';

/** Whether the session was compacted since its last prompt or start. No hook can answer a compaction itself. */
export function isJustCompacted(transcript: string): boolean {
  const tail = tailOf(transcript);
  if (!tail.includes(COMPACTED)) return false;
  const last = tail
    .toString('utf8', tail.indexOf(COMPACTED))
    .split('\n')
    .map(embedded)
    .findLast(({ type, data, agentId }) => {
      const { success, hookType } = object(data);
      const isCompaction = type === 'session.compaction_complete' && success === true;
      return !agentId && (isCompaction || type === 'user.message' || hookType === 'sessionStart');
    });
  return last?.type === 'session.compaction_complete';
}

function tailOf(path: string): Buffer {
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    const { size } = fstatSync(file);
    const tail = Buffer.allocUnsafe(Math.min(size, TAIL_BYTES));
    return tail.subarray(0, readSync(file, tail, 0, tail.length, size - tail.length));
  } catch {
    // There is none before the first prompt.
    return Buffer.alloc(0);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}
