import { quote, ThreadloreError } from '../errors.js';
import { Budget, jsonBytes, type Size } from '../text/budget.js';
import { countTokens } from '../text/tokens.js';

export const PLACEHOLDERS = [
  'edges',
  'entities',
  'episodes',
  'observations',
  'user_summary',
] as const;
export type Placeholder = (typeof PLACEHOLDERS)[number];

/** The lines for a placeholder, best first, limited to some types if any are given. */
export type Supplier = (
  placeholder: Placeholder,
  limit: number,
  types: readonly string[],
) => string[];

const PLACEHOLDER = /%\{([^{}]{0,300})\}/g;
const SYNTAX = /^\s*(\w+)((?:\s+(?:limit=\d{1,3}|types=\[[^\]]*\]))*)\s*$/;
const DEFAULT_LIMIT = 10;
const MOST_PLACEHOLDERS = 20;

/** Fills `%{edges limit=5 types=[USES]}` and its like. The lists take turns at the room there is. */
export function fillTemplate(template: string, size: Size, supply: Supplier): string {
  const specs = [...template.matchAll(PLACEHOLDER)].map(([, spec = '']) => spec);
  if (specs.length > MOST_PLACEHOLDERS) {
    throw new ThreadloreError(
      'LIMIT_EXCEEDED',
      `A template takes at most ${MOST_PLACEHOLDERS} placeholders. Remove some.`,
    );
  }
  const lists = specs.map((spec) => ({ waiting: linesFor(spec, supply), taken: [] as string[] }));
  const render = (): string => {
    let at = 0;
    return template.replace(PLACEHOLDER, () => lists[at++]?.taken.join('\n') ?? '');
  };
  const fits = (text: string): boolean =>
    countTokens(text) <= size.tokens && jsonBytes(text) <= size.bytes;
  if (!fits(render())) {
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      `The template alone is over ${size.tokens} tokens. Shorten it, or raise maxTokens.`,
    );
  }

  const budget = new Budget({
    tokens: size.tokens - countTokens(render()),
    bytes: size.bytes - jsonBytes(render()),
  });
  const order: string[][] = [];
  while (lists.some(({ waiting }) => waiting.length > 0)) {
    for (const { waiting, taken } of lists) {
      const line = waiting.shift();
      if (line === undefined || !budget.spend(line)) continue;
      taken.push(line);
      order.push(taken);
    }
  }
  // The caller's text can join a line's first or last token, so the whole is counted once more.
  while (!fits(render())) order.pop()?.pop();
  return render();
}

function linesFor(spec: string, supply: Supplier): string[] {
  const [, name, options = ''] = SYNTAX.exec(spec) ?? [];
  const placeholder = PLACEHOLDERS.find((known) => known === name);
  if (!placeholder) {
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      `The template's ${quote(`%{${spec}}`)} is not understood. Use one of ${PLACEHOLDERS.join(', ')}, as in %{edges limit=5 types=[USES]}.`,
    );
  }
  const types = /types=\[(.*?)\]/.exec(options)?.[1]?.match(/\w+/g) ?? [];
  return supply(placeholder, Number(/limit=(\d+)/.exec(options)?.[1] ?? DEFAULT_LIMIT), types);
}
