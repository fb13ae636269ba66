import { threadIdOf } from '../archive/addresses.js';
import { documentOfThread } from '../archive/documents.js';
import type { Recalled } from '../archive/injections.js';
import { shortThreadName, threadById } from '../archive/threads.js';
import { evidenceOf, importedFrom, isAgentsFact } from '../graph/evidence.js';
import { factsClosedBy, type Fact } from '../graph/facts.js';
import type { Layout, Section } from '../routing/layout.js';
import { Repeats } from '../routing/repeats.js';
import { countTokens } from '../text/tokens.js';
import { factLine, replacedFactLine } from './lines.js';
import type { Search } from './search.js';
import { PACKING } from './weights.js';

const FACTS: Section = { heading: 'Facts:', order: -1 };

/** The facts of a context, each once, with what it replaced beneath it. */
export class FactList {
  readonly shown = new Set<number>();
  /** Those of them that have a line of their own. */
  readonly listed: Recalled[] = [];
  private readonly repeats: Repeats;

  constructor(
    private readonly search: Pick<Search, 'store' | 'files'>,
    private readonly layout: Layout,
    private readonly isKnown: (fact: Fact) => boolean = () => false,
  ) {
    this.repeats = new Repeats(search.store);
  }

  has(fact: Fact): boolean {
    return this.shown.has(fact.id) || this.isKnown(fact);
  }

  /** Adds facts in order until `tokens` are spent. The first is cut to whatever room there is. */
  addAll(facts: readonly Fact[], tokens: number): void {
    const { budget } = this.layout;
    const floor = Math.max(0, budget.tokens - tokens);
    for (const fact of facts) {
      // People say a rule over and over. Two facts with the same words may well differ.
      if (['rule', 'preference'].includes(fact.kind) && !this.repeats.isNew(fact)) continue;
      const isFirst = this.shown.size === 0;
      const room = isFirst
        ? Math.min(
            Math.max(tokens, PACKING.passageTokens.least),
            budget.tokens - PACKING.trimmings.fact,
          )
        : undefined;
      if (!this.add(fact, isFirst ? 0 : floor, room)) return;
    }
  }

  add(fact: Fact, floor = 0, room: number = PACKING.factTokens): boolean {
    const {
      search: { store, files },
      layout,
    } = this;
    if (this.has(fact)) return true;
    const thread = threadById(store, threadIdOf(evidenceOf(store, fact.id, 1)[0] ?? 0));
    const reference =
      thread?.kind === 'conversation'
        ? `thread ${shortThreadName(store, thread.name)}`
        : (importedFrom(store, fact.id) ?? (thread && documentOfThread(store, thread.id)?.path));
    const line = factLine(
      fact,
      Math.max(room, PACKING.leastUsefulTokens),
      reference,
      files.ofFact(fact),
      isAgentsFact(store, fact.id),
    );
    if (layout.budget.tokens - countTokens(line) < floor || !layout.add(FACTS, line)) return false;
    this.shown.add(fact.id);
    this.listed.push({ kind: 'fact', id: fact.id });
    const [replaced] = factsClosedBy(store, fact.id);
    if (replaced && layout.add(FACTS, replacedFactLine(replaced))) this.shown.add(replaced.id);
    return true;
  }
}
