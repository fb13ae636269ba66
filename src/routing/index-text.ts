import type { Fact } from '../graph/facts.js';
import { spellingsOf } from '../graph/names.js';
import { withTopic } from '../graph/wording.js';
import { briefly, requestIn, withoutOccasion } from '../learn/lasting/wording.js';
import type { Size } from '../text/budget.js';
import { clip, clipTokens } from '../text/clip.js';
import { inert } from '../text/frame.js';
import { sharedShare } from '../text/overlap.js';
import { termsOf } from '../text/terms.js';
import { countTokens } from '../text/tokens.js';
import { formatDate } from '../time.js';
import type { Digest } from './digest.js';
import { Layout } from './layout.js';

/** Each section's share of the first pass. What one leaves unused goes to the others in a second. */
const SHARES = {
  /** Before all the others, and on top of their shares. */
  pinned: 0.7,
  user: 0.1,
  rules: 0.3,
  habits: 0.06,
  /** Set aside, and filled when the branch is known. */
  work: 0.26,
  decisions: 0.14,
  notes: 0.06,
  imported: 0.15,
  findings: 0.1,
  topics: 0.07,
} as const;
const ORDER = ['user', ...Object.keys(SHARES)];
type Section = keyof typeof SHARES;

const FACT_TOKENS = 55;
const MOST_SUBJECTS = 10;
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
    ['habits', '', habitsLine(digest.habits)],
    [
      'decisions',
      'Decisions:',
      digest.decisions.map((fact) => `- ${factText(fact)} (${formatDate(fact.validAt)})`),
    ],
    ['notes', 'Worth knowing:', digest.notes.map((fact) => `- ${factText(fact)}`)],
    [
      'imported',
      "Preferences, from an agent's own memory:",
      digest.imported.map((fact) => `- ${factText(fact)}`),
    ],
    [
      'findings',
      'The agent found or decided:',
      digest.findings.map((fact) => `- ${factText(fact)}`),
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
    for (const section of waiting) fill(section, 1, digest.subjects.length > 0 ? SHARES.topics : 0);
    addSubjects(layout, digest);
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
    ...digest.imported,
    ...digest.findings,
    ...digest.habits,
  ];
  const { tokens, bytes } = layout.budget;
  return {
    text,
    gap: { tokens, bytes, at: layout.placeOf(ORDER.indexOf('work')) },
    factIds: facts
      .filter((fact) =>
        text.includes(
          inert(
            requestIn(fact.text) ?? withoutSubject(withoutOccasion(fact.text).slice(0, size.bytes)),
          ),
        ),
      )
      .map(({ id }) => id),
  };
}

function factText(fact: Fact): string {
  const whole = withTopic(fact);
  const text = clipTokens(inert(briefly(whole) ?? whole.slice(0, 2_000)), FACT_TOKENS);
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

function habitsLine(facts: readonly Fact[]): string[] {
  const requests = facts.map(({ text }) => `"${inert(requestIn(text) ?? text)}"`);
  return requests.length > 0 ? [`The user often asks: ${requests.join(', ')}.`] : [];
}

/** Names only what the lines above have not, and nothing twice. */
function addSubjects(layout: Layout, { subjects }: Digest): void {
  const said = ` ${termsOf(layout.toString()).join(' ')} `;
  const line = (names: readonly string[]): string => `Ask about: ${names.join(', ')}`;
  const fits = (text: string): boolean =>
    countTokens(text) + 2 <= layout.budget.tokens &&
    Buffer.byteLength(JSON.stringify(text)) + 2 <= layout.budget.bytes;
  const names = subjects
    .filter(
      (entity) =>
        !spellingsOf(entity).some((spelling) => said.includes(` ${termsOf(spelling).join(' ')} `)),
    )
    .filter(({ name }, at, all) =>
      all.slice(0, at).every((other) => sharedShare(termsOf(name), termsOf(other.name)) < 1),
    )
    .slice(0, MOST_SUBJECTS)
    .map(({ name }) => inert(clip(name, LONGEST_NAME)));
  while (names.length > 0 && !fits(line(names))) names.pop();
  if (names.length > 0) layout.add({ order: ORDER.length }, line(names));
}
