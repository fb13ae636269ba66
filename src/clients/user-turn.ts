import type { Provenance } from '../archive/episodes.js';
import { withoutPrivate } from '../archive/redact.js';
import { around, elementsIn, inside, isPaste, type Element } from '../text/elements.js';

// Much of what stands in the user's turn is not the user's. This tells the parts apart by their shape.

export interface TurnPart {
  readonly provenance: Provenance;
  readonly content: string;
}

/** What clients put around or instead of the user's words, and is of no use later. */
const WRAPPER =
  /^(?:threadlore|system[-_](?:reminder|instructions?)|(?:local-command|bash|ide)[-_].+|command-message|.+[-_]hook|environment_context|user_(?:instructions|info|shell_command)|turn_aborted|attached_files|additional_data)$/;
/** The client tells the agent that something has finished. What follows it is the client's too. */
const NOTICE = /[-_](?:notification|notice)$/;
const FROM_AN_AGENT = /(?:teammate|agent|peer|session)[-_]message$/;
const AROUND_THE_PROMPT = /^user[-_](?:query|request|prompt|message|input)$/;
/** No HTML element has such a name. */
const MADE_UP_NAME = /[-_]|^(?:heartbeat|automation|channel|tick|skill|notification|reminder)$/;

const NOT_A_PROMPT =
  /^(?:\[Request interrupted[^\]]*\]$|# AGENTS\.md instructions|Caveat: The messages below)/;
/** Codex's editor extension and its app list files, selections and comments first. */
const EDITOR_PREAMBLE = /^# [^]*?^## My request(?: for \w+)?:/m;
const PLAN = /^(?:please )?implement (?:the following|this) plan:\s*\n/i;
const PLAN_TRAILER = /\n+If you need specific details from before exiting plan mode/;
const PLAN_FEEDBACK = /\n+User feedback on this plan: */;
const SUMMARY = /^This session is being continued from.*\n?/;
const SUMMARY_TRAILER =
  /\n+(?:If you need specific details from before compaction|Please continue the conversation|Continue the conversation from where)[^]*/;

/** The parts of a user turn that are worth keeping. The first is what the turn is, the rest came with it. */
export function partsOfTurn(written: string): TurnPart[] {
  const text = withoutWrappers(written);
  if (SUMMARY.test(text)) return part('summary', summaryIn(text));
  if (PLAN.test(text)) {
    const [plan = '', feedback = ''] = text.replace(PLAN, '').split(PLAN_FEEDBACK);
    return [...part('plan', plan.split(PLAN_TRAILER)[0] ?? ''), ...part('user', feedback)];
  }

  const elements = elementsIn(text, (name) => MADE_UP_NAME.test(name));
  const gaps = around(text, elements).map((gap) => gap.trim());
  const [first] = elements;
  // One line may announce it, as in "Another session sent a message:".
  if (first && isSent(first) && /^(?:[^\n]{0,120}:)?$/.test(gaps[0] ?? ''))
    return part('subagent', elements.flatMap(wordsOfAgent).join('\n\n'));

  // In the middle of a prompt, an element is something that the user shows.
  const [firstTyped, lastTyped] = [gaps.findIndex(Boolean), gaps.findLastIndex(Boolean)];
  const added = elements.filter(
    ({ name }, at) =>
      NOTICE.test(name) ||
      (!isPaste(name) && !AROUND_THE_PROMPT.test(name) && (at < firstTyped || at >= lastTyped)),
  );
  const rest = around(text, added).join('').trim();
  const [prompt] = elementsIn(rest, (name) => AROUND_THE_PROMPT.test(name));
  const isWrapped = prompt?.start === 0 && prompt.end === rest.length;
  const kept = added.filter(({ name }) => !NOTICE.test(name));
  return [
    ...part('user', isWrapped ? prompt.body : rest),
    ...part('system', kept.map(({ start, end }) => text.slice(start, end)).join('\n')),
  ];
}

/** A user turn without what is private, and without what its client is known to add. */
export function withoutWrappers(written: string): string {
  const visible = withoutPrivate(written);
  const wrappers = elementsIn(visible, (name) => WRAPPER.test(name));
  let text = around(visible, wrappers).join('').trim();
  // A slash command is kept in the form that it was typed in, which is also how hooks report it.
  const command = text.startsWith('<command-') ? inside(text, 'command-name') : undefined;
  const args = inside(text, 'command-args');
  if (command !== undefined) text = args ? `${command.replace(/^\/?/, '/')} ${args}` : '';
  if (text.startsWith('# ') && text.includes('## My request'))
    text = text.replace(EDITOR_PREAMBLE, '').trim();
  return NOT_A_PROMPT.test(text) ? '' : text;
}

/** A compaction summary, without the reasoning before it and the orders after it. */
export function summaryIn(text: string): string {
  const body = text.replace(SUMMARY, '').replace(SUMMARY_TRAILER, '');
  return body.slice(Math.max(0, body.search(/^Summary:$/m))).replace(/^Summary:/, '');
}

function isSent({ name, attributes }: Element): boolean {
  return (
    NOTICE.test(name) || FROM_AN_AGENT.test(name) || /\s(?:from|sender)[\w-]*=/.test(attributes)
  );
}

/** Agents also send each other bare signals, as JSON. */
function wordsOfAgent({ name, body }: Element): string[] {
  return NOTICE.test(name) || /^\{[^]*\}$/.test(body) ? [] : [body];
}

function part(provenance: Provenance, text: string): TurnPart[] {
  const content = text.trim();
  return content ? [{ provenance, content }] : [];
}
