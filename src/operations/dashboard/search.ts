import type { CheckedRequest, CountedText, DashboardResults } from '../../api/dashboard.js';
import { REPLY_BYTES } from '../../api/limits.js';
import { threadNamed } from '../../archive/threads.js';
import { findFact } from '../../graph/facts.js';
import { analyseQuery } from '../../recall/query.js';
import { withCorrections } from '../../recall/typos.js';
import { isUnspaced, termsOfWord, wordsOf } from '../../text/terms.js';
import { countTokens } from '../../text/tokens.js';
import { getContext } from '../context.js';
import { search as searchMemory } from '../search.js';
import type { Session } from '../session.js';
import { cardsFor } from './facts.js';
import { titleOf } from './threads.js';

const HITS = 10;
/** Long hits are cut to what matched, as they are for an agent. */
const HIT_BYTES = 13_000;

/** The very search that an agent gets, with its reasons. */
export async function search(
  session: Session,
  { project, query, includeInvalid }: CheckedRequest<'search'>,
): Promise<DashboardResults['search']> {
  const { store } = session;
  const {
    edges = [],
    episodes = [],
    notice,
  } = await searchMemory(
    { ...session, replyBytes: { most: HIT_BYTES, atDefaultLimits: HIT_BYTES } },
    { project, query, limit: HITS, explain: true, searchFilters: { includeInvalid } },
  );
  const { words } = withCorrections(
    store,
    analyseQuery(query, () => false),
  );
  const terms = new Set(words.flatMap(({ spellings }) => spellings.flat()));
  const card = cardsFor(session, project);
  return {
    facts: edges.flatMap(({ uuid, score, explain }) => {
      const fact = findFact(store, uuid);
      if (!fact) return [];
      const shown = card(fact);
      return { ...shown, score, explain, marks: marksIn(shown.fact, terms) };
    }),
    episodes: episodes.map((hit) => {
      const thread = threadNamed(store, hit.sessionId);
      return {
        ...hit,
        thread: thread ? titleOf(store, thread) : '',
        marks: marksIn(hit.content, terms),
      };
    }),
    notice,
  };
}

export async function preview(
  session: Session,
  request: CheckedRequest<'preview'>,
): Promise<CountedText> {
  const { context } = await getContext({ ...session, replyBytes: REPLY_BYTES }, request);
  return { text: context, tokens: countTokens(context) };
}

/** The words of a text that match, as it spells them. */
function marksIn(text: string, terms: ReadonlySet<string>): string[] {
  const marks = wordsOf(text).flatMap((word) => {
    const matching = termsOfWord(word).filter((term) => terms.has(term));
    return isUnspaced(word) || matching.length === 0 ? matching : word;
  });
  return [...new Set(marks)];
}
