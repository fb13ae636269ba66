import type { ModelStatus, Usage } from '../api/model-results.js';
import { countStudies } from '../archive/studies.js';
import { ourCommand } from '../config/command.js';
import { ThreadloreError } from '../errors.js';
import type { Tools } from '../learn/model/task.js';
import { pauseOf, spent, type Spending } from '../store/spending.js';
import { formatDay } from '../time.js';
import type { Session } from './session.js';

export const howToTurnOn = (): string =>
  `To turn one on, run "${ourCommand('config set llm claude-cli')}", or codex-cli, openai, anthropic, gemini, azure, ollama or openai-compatible.`;

export async function requireModel({ model }: Session, forWhat: string): Promise<Tools> {
  const tools = await model.tools();
  if (tools) return tools;
  throw noModel(forWhat);
}

export function noModel(forWhat: string): ThreadloreError {
  return new ThreadloreError(
    'CONFIG_ERROR',
    `${forWhat} needs a language model, and THREADLORE_LLM names none. ${howToTurnOn()}`,
  );
}

export function modelStatus({ store, model }: Session): ModelStatus {
  const source = model.source();
  const figures = {
    dailyTokens: model.settings().llmDailyTokens,
    today: usageOf(spent(store, formatDay(Date.now()))),
    total: usageOf(spent(store)),
    pending: countStudies(store, 'waiting'),
    refused: countStudies(store, 'refused'),
  };
  if (!source) return { state: 'off', reason: howToTurnOn(), ...figures };
  const named = { provider: source.provider, model: source.model, ...figures };
  const fault = source.fault ?? pauseOf(store, source.stamp)?.reason;
  if (fault) return { state: 'failed', reason: fault, ...named };
  return model.isCapped()
    ? {
        state: 'capped',
        reason: 'It goes on at midnight, or when llmDailyTokens is raised.',
        ...named,
      }
    : { state: 'on', ...named };
}

export function usageOf({ unpricedTokens, dollars, ...counts }: Spending): Usage {
  return { ...counts, ...(unpricedTokens === 0 && { cost: Math.abs(Number(dollars.toFixed(6))) }) };
}
