import { poorAnswer } from '../../models/language-model.js';
import { clipTokens, oneLine } from '../../text/clip.js';
import type { Gateway } from './gateway.js';
import { numbered } from './numbering.js';
import { RERANK } from './prompts.js';

const MOST_TOKENS = { question: 400, text: 150 } as const;

/** A score from 0 to 1 for each text, in one call. */
export async function scoreByModel(
  gateway: Gateway,
  question: string,
  texts: readonly string[],
): Promise<number[]> {
  const each = Math.min(MOST_TOKENS.text, gateway.roomBeside(RERANK.system) / texts.length);
  const user = [
    `Question: ${clipTokens(oneLine(question), MOST_TOKENS.question)}`,
    numbered(texts.map((text) => clipTokens(oneLine(text), each))),
  ].join('\n');
  const { scores } = await gateway.ask({ ...RERANK, user, isUrgent: true });
  if (!scores.some(({ text }) => texts[text - 1] !== undefined))
    throw poorAnswer('The language model scored none of the hits');
  return texts.map((_, at) =>
    Math.min(1, Math.max(0, (scores.find(({ text }) => text === at + 1)?.score ?? 0) / 10)),
  );
}
