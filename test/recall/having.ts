import { scratchMemory } from '../support/memory.js';

/** A memory that was told these, each in a thread of its own. A pair is a text and its date. */
export async function having(...said) {
  const memory = scratchMemory();
  for (const [text, date] of said.map((each) => [each].flat())) await memory.say(text, date);
  return memory;
}
