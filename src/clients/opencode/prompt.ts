import { items, object } from '../json.js';

/** What /init and /review stand for. Our plugin marks such a text, but older sessions have no mark. */
const BUILT_IN_COMMAND =
  /^(?:Create or update `AGENTS\.md` for this repository\.|Please analyze this codebase and create an AGENTS\.md|You are a code reviewer\. Your job is to review code changes)/;

/** `opencode run` starts a session in which the agent may neither ask nor plan. */
export function typistOf(permission: unknown): 'script' | undefined {
  const denied = items(permission)
    .map(object)
    .flatMap((rule) => (rule.action === 'deny' ? [rule.permission] : []));
  return denied.includes('question') && denied.includes('plan_enter') ? 'script' : undefined;
}

/** `run` puts quotation marks around an argument that has a space, and what is piped in on the next line. */
export function asTyped(prompt: string, typist: 'script' | undefined): string {
  if (BUILT_IN_COMMAND.test(prompt) || /^\/[\w:-]+\s*$/.test(prompt)) return '';
  const lead = /^(?:\/[\w:-]+ )?(?=")/.exec(prompt)?.[0];
  if (!typist || lead === undefined) return prompt;
  const after = prompt.slice(lead.length + 1);
  const end = after.search(/(?<!\\)"|"$/);
  const [quoted, rest] = [after.slice(0, end), after.slice(end + 1)];
  const isWhole = end > 0 && quoted.includes(' ') && (rest === '' || rest.startsWith('\n'));
  return isWhole ? lead + quoted.replaceAll('\\"', '"') + rest : prompt;
}
