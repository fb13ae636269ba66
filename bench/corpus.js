// Text for speed benchmarks, made from a seed so that every run has the same.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const SYLLABLES = [
  'ka',
  'lo',
  'mi',
  'ren',
  'tu',
  'vas',
  'ep',
  'or',
  'shi',
  'dan',
  'ul',
  'bre',
  'co',
  'fi',
  'gam',
  'nes',
];
const OPENINGS = ['Please fix the', 'Why does the', 'Check whether the', 'Now update the'];

export function* threads(messageCount, messagesPerThread = 100) {
  let state = 1;
  const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
  // Word frequencies fall off as they do in real text.
  const word = () =>
    [...Math.floor(60_000 ** random()).toString(16)]
      .map((digit) => SYLLABLES[parseInt(digit, 16)])
      .join('');
  const words = (count) => Array.from({ length: count }, word).join(' ');

  const message = (at) => {
    const createdAt = new Date(Date.UTC(2025, 0) + at * 60_000).toISOString();
    if (at % 2 === 1)
      return { role: 'assistant', content: `${words(30)}. Updated the ${words(30)}.`, createdAt };
    const lasting = {
      0: `Always run ${words(4)}.`,
      50: `We chose Redis for ${words(2)} because ${words(5)}.`,
    }[at % 100];
    return {
      role: 'user',
      content: lasting ?? `${OPENINGS[(at / 2) % 4]} ${words(12)} in src/${word()}.ts.`,
      createdAt,
    };
  };
  for (let first = 0; first < messageCount; first += messagesPerThread) {
    yield {
      threadId: `thread-${first}`,
      messages: Array.from({ length: messagesPerThread }, (_, at) => message(first + at)),
    };
  }
}

/** The same text as Claude Code's transcripts, in a new folder. */
export function writeTranscripts(folder, count) {
  mkdirSync(folder);
  for (const { threadId, messages } of threads(count)) {
    const lines = messages.map(({ role, content, createdAt }, at) =>
      JSON.stringify({
        type: role,
        uuid: `${threadId}-${at}`,
        sessionId: threadId,
        timestamp: createdAt,
        message: { role, content },
      }),
    );
    writeFileSync(join(folder, `${threadId}.jsonl`), `${lines.join('\n')}\n`);
  }
  return folder;
}
