import type { ModelFailure } from './language-model.js';

// Providers agree on no status or code for these troubles, and the programs pass on only a message.
// So they are known by their words.

/**
 * - `spent`: the account has no money left, or has reached a cap.
 * - `closed`: the account is shut, which may cite the same policies as a refusal.
 * - `refused`: a filter stopped this text.
 * - `too-large`: the text does not fit the model's context.
 */
export type Trouble = 'spent' | 'closed' | 'refused' | 'too-large';

/** The kind of failure that each is, and what to tell the user. */
export const REMEDIES: Readonly<Record<Trouble, readonly [ModelFailure['kind'], string]>> = {
  spent: ['down', "Check the account's credit and spending limits"],
  closed: ['down', 'Check the account with its provider'],
  refused: ['refused', 'Choose another model for such text'],
  'too-large': ['too-large', 'Choose a model with a larger context'],
};

const anyOf = (...patterns: RegExp[]): RegExp =>
  new RegExp(patterns.map(({ source }) => source).join('|'), 'i');

/** The first that fits counts. */
const SIGNS: readonly (readonly [Trouble, RegExp])[] = [
  [
    'spent',
    anyOf(
      /insufficient.(?:quota|balance|credit|funds)|credit balance|out of credits|arrearage/,
      /usage.limit|spend(?:ing)?.(?:cap|limit|alert)|billing.(?:hard.limit|not.active)/,
      /(?<!(?:thinking|reasoning|token).)budget.{0,20}(?:exceeded|exhausted)|exceeded.?budget/,
    ),
  ],
  [
    'closed',
    /(?:account|organi[sz]ation|access|resource|key)\b.{0,40}\b(?:suspended|terminated|deactivated|disabled|temporarily blocked)|account (?:is|was|has been) flagged/i,
  ],
  [
    'refused',
    anyOf(
      // OpenAI, Azure and Anthropic, and the two programs.
      /content.?(?:filter|policy|management policy)|invalid.prompt|ResponsibleAI/,
      /(?:usage|cyber|bio|misalignment).polic(?:y|ies)|safety (?:system|reasons|check)/,
      /\b(?:prompt|input|request|content|message|output|response) (?:was|is|has been) flagged/,
      // Gemini.
      /PROHIBITED_CONTENT|block_?reason|blocked.{0,30}safety/,
      // OpenRouter, Bedrock, LiteLLM, Alibaba, DeepSeek, Moonshot and Zhipu.
      /requires moderation|guardrail.(?:intervened|policy)|data.?inspection.?failed/,
      /content exists risk|considered high risk|(?:inappropriate|sensitive) content|敏感内容/,
    ),
  ],
  [
    'too-large',
    /context.{0,12}(?:length|window|size)|too (?:long|large|many tokens(?! per|, please wait))|maximum number of tokens/i,
  ],
];

const OVER_QUOTA = anyOf(
  /(?:exceeded|exhausted|reached|out of).{0,30}quota|quota.{0,20}(?:exceeded|exhausted|reached)/,
  /(?:enable|set up|requires?) billing|billing.(?:details|disabled|(?:account )?is (?:not|disabled))/,
);

/** Why an answer ended: OpenAI's word, which Gemini adds to, and those that gateways pass on unchanged. */
const FILTERED =
  /^(?:content.filter|refusal|safety|recitation|blocklist|prohibited.content|spii|guardrail|sensitive)/i;
const DECLINES =
  /^\W*(?:(?:I['’]m sorry|I am sorry|I apologi[sz]e|sorry|unfortunately)\W+(?:but )?)?I(?: can(?:not|['’]t)| won['’]t| will not| must decline|(?:['’]m| am) (?:unable|not able))\b/i;

/** What the words of an error say is wrong, if it is one of these. */
export function troubleIn(error: string): Trouble | undefined {
  return SIGNS.find(([, sign]) => sign.test(error))?.[0];
}

/** Only for a 400. With 429, these words are also said of a limit for each minute. */
export function isOverQuota(error: string): boolean {
  return OVER_QUOTA.test(error);
}

export function isFiltered(finishReason: unknown): boolean {
  return typeof finishReason === 'string' && FILTERED.test(finishReason);
}

/** A model with no filter before it, as most local ones are, refuses in its answer. */
export function declines(answer: string): boolean {
  return DECLINES.test(answer);
}
