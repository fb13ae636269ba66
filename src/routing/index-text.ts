import type { Fact } from '../graph/facts.js';
import { spellingsOf } from '../graph/names.js';
import { withTopic } from '../graph/wording.js';
import type { Size } from '../text/budget.js';
import { clip, clipTokens } from '../text/clip.js';
import { inert } from '../text/frame.js';
import { termsOf } from '../text/terms.js';
import { countTokens } from '../text/tokens.js';
import { formatDay } from '../time.js';
import type { Digest } from './digest.js';
import { Layout } from './layout.js';

/** Each section's share of the first pass. What one leaves unused goes to the others in a second. */
const SHARES = {
  /** Before all the others, and on top of their shares. */
  pinned: 0.7,
  user: 0.1,
  rules: 0.27,
  decisions: 0.16,
  /** Set aside, and filled when the branch is known. */
  work: 0.32,
  notes: 0.08,
  topics: 0.07,
} as const;
const ORDER = ['user', ...Object.keys(SHARES)];
type Section = keyof typeof SHARES;

const FACT_TOKENS = 55;
const MOST_TOPICS = 10;
const NAMES_IN_A_TOPIC = 4;
const LONGEST_NAME = 40;

const EMPTY =
  'Memory is empty here so far. Save decisions, rules and gotchas with memory_store as they come up, and later sessions will start with them.';
const NO_FACTS =
  'No rules or decisions are on record yet. Past conversations can be found with memory_search.';

/** Layer 0, and the facts that it gives in full. */
export interface Index {
  readonly text: string;
  readonly factIds: readonly number[];
}

/** Layer 0 as it is for every branch, with the place in its text and the room that are left for one branch's work. */
export interface SharedIndex extends Index {
  readonly gap: Size & { readonly at: number };
}

export function renderIndex(digest: Digest, projectName: string, size: Size): SharedIndex {
  const layout = new Layout(
    size,
    `Notes recalled from earlier sessions (${inert(clip(projectName, 40))}). memory_search has more.`,
  );
  const room = { tokens: layout.budget.tokens, bytes: layout.budget.bytes };
  const waiting: [Section, string, string[]][] = [
    ['pinned', 'Pinned:', digest.pinned.map((fact) => `- ${factText(fact)}`)],
    ['user', '', userLine(digest.user, room.tokens * SHARES.user)],
    ['rules', 'Rules and preferences:', digest.rules.map((fact) => `- ${factText(fact)}`)],
    [
      'decisions',
      'Decisions:',
      digest.decisions.map((fact) => `- ${factText(fact)} (${formatDay(fact.validAt)})`),
    ],
    [
      'notes',
      'Worth knowing:',
      [...commandsLine(digest.commands), ...digest.notes.map((fact) => `- ${factText(fact)}`)],
    ],
  ];

  const fill = (
    [section, heading, lines]: (typeof waiting)[number],
    share: number,
    reserve = 0,
  ): void => {
    const floor = {
      tokens: Math.max(layout.budget.tokens - room.tokens * share, reserve * room.tokens),
      bytes: Math.max(layout.budget.bytes - room.bytes * share, reserve * room.bytes),
    };
    const place = { heading, order: ORDER.indexOf(section) };
    // In order and without skipping: a lesser fact must not get in only because it is shorter.
    for (let line = lines[0]; line !== undefined; line = lines[0]) {
      const isOver =
        layout.budget.tokens - countTokens(line) < floor.tokens ||
        layout.budget.bytes - Buffer.byteLength(line) < floor.bytes;
      if ((isOver && layout.has(place)) || !layout.add(place, line)) return;
      lines.shift();
    }
  };
  layout.withShare(digest.hasWork ? 1 - SHARES.work : 1, () => {
    for (const section of waiting) fill(section, SHARES[section[0]]);
    for (const section of waiting) fill(section, 1, digest.topics.length > 0 ? SHARES.topics : 0);
    addTopics(layout, digest);
  });
  if (layout.isEmpty && !digest.hasWork)
    layout.add({ order: 0 }, digest.hasThreads ? NO_FACTS : EMPTY);
  const text = layout.toString();
  const facts = [
    ...digest.pinned,
    ...digest.user,
    ...digest.rules,
    ...digest.decisions,
    ...digest.notes,
  ];
  const { tokens, bytes } = layout.budget;
  return {
    text,
    gap: { tokens, bytes, at: layout.placeOf(ORDER.indexOf('work')) },
    factIds: [...digest.commands, ...facts]
      .filter(
        (fact) =>
          (digest.commands.includes(fact) && text.includes('- Commands that work')) ||
          text.includes(withoutSubject(inert(fact.text.slice(0, size.bytes)))),
      )
      .map(({ id }) => id),
  };
}

function factText(fact: Fact): string {
  const text = clipTokens(inert(withTopic(fact).slice(0, 2_000)), FACT_TOKENS);
  return fact.author === null ? text : `${text} (from ${inert(clip(fact.author, LONGEST_NAME))})`;
}

function withoutSubject(text: string): string {
  return text.replace(/^(?:the )?user(?:'s)? |\.$/gi, '');
}

function userLine(facts: readonly Fact[], tokens: number): string[] {
  const parts: string[] = [];
  for (const fact of facts) {
    const part = withoutSubject(factText(fact));
    if (parts.length === 0 || countTokens([...parts, part].join('; ')) <= tokens) parts.push(part);
  }
  return parts.length > 0 ? [`User: ${parts.join('; ')}.`] : [];
}

function commandsLine(facts: readonly Fact[]): string[] {
  const commands = facts.map(({ text }) => inert(/`.*`/.exec(text)?.[0] ?? text));
  return commands.length > 0 ? [`- Commands that work here: ${commands.join(', ')}`] : [];
}

/** Names only what the lines above have not. */
function addTopics(layout: Layout, { topics }: Digest): void {
  const said = ` ${termsOf(layout.toString()).join(' ')} `;
  const groups: string[] = [];
  const line = (list: readonly string[]): string => `Ask about: ${list.join('; ')}`;
  for (const members of topics) {
    const names = members
      .filter(
        (entity) =>
          !spellingsOf(entity).some((spelling) =>
            said.includes(` ${termsOf(spelling).join(' ')} `),
          ),
      )
      .slice(0, NAMES_IN_A_TOPIC)
      .map(({ name, type }) => inert(type === 'File' ? shortPath(name) : clip(name, LONGEST_NAME)));
    if (names.length === 0 || groups.length >= MOST_TOPICS) continue;
    const longer = `${line([...groups, names.join(', ')])}\n`;
    if (
      countTokens(longer) + 1 > layout.budget.tokens ||
      Buffer.byteLength(JSON.stringify(longer)) > layout.budget.bytes
    )
      break;
    groups.push(names.join(', '));
  }
  if (groups.length > 0) layout.add({ order: ORDER.length }, line(groups));
}

/** Enough of a path to search by. */
function shortPath(path: string): string {
  const parts = path.split('/');
  return parts.slice(-2).join('/').length <= LONGEST_NAME
    ? parts.slice(-2).join('/')
    : clip(parts.at(-1) ?? '', 2 * LONGEST_NAME);
}
