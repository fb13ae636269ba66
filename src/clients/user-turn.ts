import type { Provenance } from '../archive/episodes.js';
import { withoutPrivate } from '../archive/redact.js';
import { around, elementsIn, inside, isPaste, type Element } from '../text/elements.js';
import { dropElements } from '../text/frame.js';

// Much of what stands in the user's turn is not the user's. This tells the parts apart by their shape.

export interface TurnPart {
  readonly provenance: Provenance;
  readonly content: string;
}

/** One of our MCP prompts, as the user typed it. */
export interface TypedCommand {
  readonly name: string;
  readonly words: string;
}

/** Clients put the server's name before the prompt's, each in its own way. */
const OUR_COMMAND =
  /^\/[\w.:-]{0,40}threadlore[_.:]{1,2}(recall|remember|forget|handoff)(?: \(MCP\))?(?:\s|$)/;
/** What clients put around or instead of the user's words, and is of no use later. */
const WRAPPER =
  /^(?:threadlore|system[-_](?:reminder|instructions?)|(?:local-command|bash|ide)[-_].+|command-message|.+[-_]hook|(?:hook|loaded)_context|environment_context|user_(?:instructions|info|shell_command)|turn_aborted|attached_files|additional_data)$/;
/** The client tells the agent that something has finished. What follows it is the client's too. */
const NOTICE = /[-_](?:notification|notice)$/;
const FROM_AN_AGENT = /(?:teammate|agent|peer|session)[-_]message$/;
const AROUND_THE_PROMPT = /^user[-_](?:query|request|prompt|message|input)$/;
/** No HTML element has such a name. */
const MADE_UP_NAME = /[-_]|^(?:heartbeat|automation|channel|tick|skill|notification|reminder)$/;
/** As in "Another session sent a message:". Any other line that ends in a colon is the user's lead-in. */
const ANNOUNCES = /\b(?:sent|arrived|completed|finished|message from)\b/i;
/** What a page's components have, and no client's wrapper. */
const MARKUP_ATTRIBUTE = /\s(?:(?:class|className|style|slot)=|xmlns|v-|[:@([])/;

/** Gemini CLI and Qwen Code put quotation marks around an MCP prompt, and only those are left of ours. */
const NOT_A_PROMPT =
  /^(?:""$|\[Request interrupted[^\]]*\]$|# AGENTS\.md instructions|Caveat: The messages below)/;
/** Codex's editor extension and its app list files, selections and comments first. */
const END_OF_PREAMBLE = /^## My request(?: for \w+)?:/m;
const PLAN = /^(?:please )?implement (?:the following|this) plan:\s*\n/i;
const PLAN_TRAILER = /\nIf you need specific details from before exiting plan mode/;
const PLAN_FEEDBACK = /\nUser feedback on this plan: */;
const SUMMARY = /^This session is being continued from.*\n?/;
const SUMMARY_TRAILER =
  /\n(?:If you need specific details from before compaction|Please continue the conversation|Continue the conversation from where)[^]*/;

/** The parts of a user turn that are worth keeping. The first is what the turn is, the rest came with it. */
export function partsOfTurn(written: string): TurnPart[] {
  const text = withoutWrappers(written);
  if (SUMMARY.test(text)) return part('summary', summaryIn(text));
  if (PLAN.test(text)) {
    const [plan = '', feedback = ''] = text.replace(PLAN, '').split(PLAN_FEEDBACK);
    return [...part('plan', plan.split(PLAN_TRAILER)[0] ?? ''), ...part('user', feedback)];
  }

  const elements = outsideCode(
    text,
    elementsIn(text, () => true).filter(
      ({ name, attributes }) => MADE_UP_NAME.test(name) && !isMarkup(attributes),
    ),
  );
  const gaps = around(text, elements).map((gap) => gap.trim());
  const [first] = elements;
  if (first && isSent(first) && isAnnounced(first, gaps[0] ?? ''))
    return part('subagent', elements.flatMap(wordsOfAgent).join('\n\n'));

  // In the middle of a prompt or after a lead-in, an element is something that the user shows.
  const [firstTyped, lastTyped] = [gaps.findIndex(Boolean), gaps.findLastIndex(Boolean)];
  const added = elements.filter(({ name }, at) => {
    const before = gaps[Math.min(at, lastTyped)] ?? '';
    if (/[:：]/.test(before.slice(-1)) || isPaste(name) || AROUND_THE_PROMPT.test(name))
      return false;
    return NOTICE.test(name) || at < firstTyped || at >= lastTyped;
  });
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
  const wrappers = outsideCode(
    visible,
    elementsIn(visible, (name) => WRAPPER.test(name)),
  );
  // Our own notes go wherever they stand.
  let text = dropElements(around(visible, wrappers).join(''), 'threadlore').trim();
  // A slash command is kept in the form that it was typed in, which is also how hooks report it.
  const command = text.startsWith('<command-') ? inside(text, 'command-name') : undefined;
  const args = inside(text, 'command-args');
  if (command !== undefined) text = args ? `${command.replace(/^\/?/, '/')} ${args}` : '';
  const request = text.startsWith('# ') ? END_OF_PREAMBLE.exec(text) : null;
  if (request) text = text.slice(request.index + request[0].length).trim();
  return NOT_A_PROMPT.test(text) || OUR_COMMAND.test(text) ? '' : text;
}

export function typedCommandIn(prompt: string): TypedCommand | undefined {
  const [typed, name] = OUR_COMMAND.exec(prompt) ?? [];
  return typed && name ? { name, words: prompt.slice(typed.length).trim() } : undefined;
}

/** A compaction summary, without the reasoning before it and the orders after it. */
export function summaryIn(text: string): string {
  const body = text.replace(SUMMARY, '').replace(SUMMARY_TRAILER, '');
  return body.slice(Math.max(0, body.search(/^Summary:$/m))).replace(/^Summary:/, '');
}

/** Those that are neither between backticks nor in a block of code that is closed. */
function outsideCode(text: string, elements: readonly Element[]): Element[] {
  const gaps = around(text, elements);
  const fences = gaps.map((gap) => gap.match(/^ {0,8}(?:```|~~~)/gm)?.length ?? 0);
  const lastFenced = fences.findLastIndex(Boolean);
  let passed = 0;
  return elements.filter((_, at) => {
    passed += fences[at] ?? 0;
    const isInline = gaps[at]?.endsWith('`') && gaps[at + 1]?.startsWith('`');
    return !isInline && (passed % 2 === 0 || at >= lastFenced);
  });
}

function isMarkup(attributes: string): boolean {
  return MARKUP_ATTRIBUTE.test(attributes.replace(/"[^"]*"|'[^']*'/g, ''));
}

/** Whether nothing stands before a message but the line with which a client hands it on. */
function isAnnounced({ name }: Element, before: string): boolean {
  if (before === '') return true;
  return /^[^\n]{0,120}:$/.test(before) && (FROM_AN_AGENT.test(name) || ANNOUNCES.test(before));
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
